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

func TestAFluenceJustBeyondALimitYieldsAPlanJustInside(t *testing.T) {
	dose := sparse.FromRows([][]float64{{2}})
	model := new(presolve.Surveyor).Prepare(&problem.Problem{Beamlets: 1, MaxFluence: 100, Guess: []float64{25.001}, Structures: []problem.Structure{
		{Matrix: dose, Goal: fuzzy.AtLeast(math.Inf(-1), 60), Weight: 1},
		{Matrix: dose, Goal: fuzzy.AtMost(50, 50), Weight: 1},
	}}, 1)
	clock := meter.Start(t.Context())
	defer clock.Stop()
	judge := NewJudge(model, 1, clock)
	judge.TryFirst()
	got := 2 * judge.Best[0]
	if !(got > 49.9 && got < 50) || math.Abs(judge.Objective-(60-got)*(60-got)) > 1e-9 || judge.HardExcess != 0 {
		t.Errorf("the best plan gives %v Gy, with an objective of %v", got, judge.Objective)
	}
}
