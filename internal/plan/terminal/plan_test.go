package terminal

import (
	"strings"
	"testing"
	"time"

	"fuzzyrt/internal/base/progress"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
)

func TestTheScorecardComesFirst(t *testing.T) {
	r := &resultfile.Result{Status: solution.Unmet, Iterations: 30, Passes: make([]resultfile.Pass, 2), Fluence: &resultfile.Fluence{}, Criteria: []resultfile.Criterion{
		{Structure: "PTV", Require: "D95 > 50", AtLeast: true, Limit: 50, Aim: new(52.0), Priority: 1, Value: 51, Unit: "Gy", Met: new(true), WorstScenario: 3},
		{Structure: "Core", Require: "Max <= 10 Gy", Limit: 10, Priority: 2, Value: 12, Unit: "Gy", Met: new(false), Obstacle: &resultfile.Obstacle{Against: []string{"PTV D95 > 50"}}},
		{Structure: "PTV", Require: "D99% >= 0 Gy", Metric: "D99%", AtLeast: true, Aim: new(60.0), Wish: true, Priority: 3, Value: 48, Unit: "Gy", Met: new(true)},
		{Structure: "Lens", Require: "Max <= 5 Gy", Priority: 3, Value: resultfile.Unknown()},
	}}
	const want = `structure  criterion              aim  priority     value  result       worst scenario
PTV        D95 > 50             52 Gy         1  51.00 Gy  met                       3
Core       Max <= 10 Gy                       2  12.00 Gy  NOT MET
PTV        wish: D99% >= 60 Gy                3  48.00 Gy  not reached
Lens       Max <= 5 Gy                        3         -  skipped
Core Max <= 10 Gy is missed by 2 Gy. No plan was found that meets it together with PTV D95 > 50; one may still exist.

unmet: 1 of 2 criteria met, 0 of 1 wishes reached, 1 skipped (2 passes, 30 iterations, 0.00 s)
`
	if got := Result(r); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestOnlyASlowReadIsTold(t *testing.T) {
	for interval, want := range map[time.Duration]string{0: "reading dij: 25%\n", time.Hour: ""} {
		var text strings.Builder
		show := Reading(&text, interval)
		show(progress.Step{What: "dij", Done: 1, Total: 4})
		if show(progress.Step{What: "dij", Done: 4, Total: 4}); text.String() != want {
			t.Errorf("got %q, want %q", text.String(), want)
		}
	}
}

func TestEachStageGetsAHeading(t *testing.T) {
	var text strings.Builder
	show := Progress(&text)
	for _, stage := range []string{"", "", "pass 1", "pass 1", "pass 2"} {
		show(solution.Iteration{Stage: stage})
	}
	if got := text.String(); !strings.HasPrefix(got, "iter") || strings.Count(got, "iter") != 3 || !strings.Contains(got, "\n\npass 2\niter") {
		t.Errorf("got\n%s", got)
	}
}
