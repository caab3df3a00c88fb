package planning

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/phantom"
)

func reported(plan *Plan) (names []string) {
	for _, s := range plan.Structures {
		names = append(names, s.Name)
	}
	return names
}

func TestWhatIsOnlyReportedNeverCostsThePlan(t *testing.T) {
	c := paperCase()
	c.Smoothing = func(context.Context) (*sparse.Matrix, error) { return nil, errDamaged }
	c.Structures = append(c.Structures,
		dataset.Structure{Name: "Negative", Voxels: 1, Load: func(context.Context) (dataset.Dose, error) { return dataset.Dose{}, dataset.ErrNotDose }},
		dataset.Structure{Name: "Buggy", Voxels: 1}, dataset.Structure{Name: "Vast", Voxels: 1, Entries: 1 << 30, Load: c.Structures[0].Load})
	plan := must(Job{Goals: goals(target), Options: solver.Options{MaxMemory: 1 << 30}}.Solve(t.Context(), c))
	if plan.Status != solution.Optimal || !slices.Equal(reported(plan), []string{"Target", "Organ"}) {
		t.Errorf("%s with %q", plan.Status, reported(plan))
	}
	for _, want := range []string{"Damaged is not reported: damaged", "Negative is not reported", "Buggy is not reported: internal", "would not fit", "roughness is not"} {
		if !strings.Contains(strings.Join(plan.Warnings, "\n"), want) {
			t.Errorf("%q is not in %q", want, plan.Warnings)
		}
	}
	if plan = must(Job{Goals: goals(target), SkipOthers: true}.Solve(t.Context(), c)); !slices.Equal(reported(plan), []string{"Target"}) {
		t.Errorf("reported %q although told to skip", reported(plan))
	}
}

func TestAStopWhileReadingTheOthersKeepsThePlan(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	c := paperCase()
	c.Structures[0].Load = func(ctx context.Context) (dataset.Dose, error) {
		stop()
		<-ctx.Done()
		return dataset.Dose{}, ctx.Err()
	}
	r := begin(ctx, Job{Goals: goals(target), Options: solver.Options{Threads: 1}}, 0)
	defer r.end()
	if plan := must(r.solve(c)); plan.Status != solution.Optimal || !strings.Contains(fmt.Sprint(plan.Warnings), "not reported: Damaged, Organ") {
		t.Errorf("%s with %q", plan.Status, plan.Warnings)
	}
}

func TestAnEvaluationAgreesWithTheSolver(t *testing.T) {
	c := source.Input{Case: phantom.Small(1)}
	job := Job{Out: t.TempDir(), Open: func(context.Context) (source.Input, error) { return c, nil }, Goals: goals(
		"smoothing = 0.01\nper_structure = true\n[[structure]]\nname = 'PTV 0-46 Gy'\ntriangle = [20, 46, 55]\nweight = 3\n" +
			"[[structure]]\nname = 'larynx'\nmean_weight = 0.1\n[[structure]]\nname = 'spinal cord'\nat_most = [9, 10]\nweight = 0")}
	plan := must(job.Solve(t.Context(), c))
	c.Reference = plan.Fluence
	got := must(job.Evaluate(t.Context(), []string{dosestats.Reference})).Plans[0]
	if math.Abs(float64(got.Objective)/plan.Objective-1) > 1e-12 || fmt.Sprint(got.Structures[0].Statistics) != fmt.Sprint(plan.Structures[0].Statistics) {
		t.Errorf("evaluated %+v, but solved to %v with %+v", got, plan.Objective, plan.Structures[0])
	}
}
