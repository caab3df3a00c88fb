package proof

import (
	"math"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/presolve"
	"fuzzyrt/internal/solver/problem"
)

// underALimit wants 60 Gy of a voxel that may have 50, and gets 2 Gy for each unit of fluence.
func underALimit(t *testing.T, guess []float64) *Judge {
	dose := sparse.FromRows([][]float64{{2}})
	model := new(presolve.Surveyor).Prepare(&problem.Problem{Beamlets: 1, MaxFluence: 100, Guess: guess, Structures: []problem.Structure{
		{Matrix: dose, Goal: fuzzy.AtLeast(math.Inf(-1), 60), Weight: 1},
		{Matrix: dose, Goal: fuzzy.AtMost(50, 50), Weight: 1},
	}}, 1)
	clock := meter.Start(t.Context())
	t.Cleanup(clock.Stop)
	judge := NewJudge(model, 1, clock)
	judge.TryFirst()
	return judge
}

func TestAFluenceJustBeyondALimitYieldsAPlanJustInside(t *testing.T) {
	judge := underALimit(t, []float64{25.001})
	got := 2 * judge.Best[0]
	if !(got > 49.9 && got < 50) || math.Abs(judge.Objective-(60-got)*(60-got)) > 1e-9 || judge.HardExcess != 0 {
		t.Errorf("the best plan gives %v Gy, with an objective of %v", got, judge.Objective)
	}
}

func TestAPlanThatRoundingPutBeyondALimitStepsInsideIfItStaysProven(t *testing.T) {
	judge := underALimit(t, nil)
	var optimal []float64 // 20 per Gy on each ramp
	for _, ramp := range judge.model.Ramps {
		optimal = append(optimal, 20/math.Abs(ramp.Slope))
	}
	judge.Examine([]float64{20}, optimal)
	judge.Examine([]float64{25 + 1e-9}, optimal)
	if judge.StepInside(1e-13); judge.HardExcess == 0 {
		t.Fatal("it steps inside at the cost of the proof")
	}
	if judge.StepInside(1e-6); judge.HardExcess != 0 || 2*judge.Best[0] > 50 || !judge.Proven(1e-6) {
		t.Errorf("the plan gives %v Gy, with a gap of %v", 2*judge.Best[0], judge.Gap())
	}
}
