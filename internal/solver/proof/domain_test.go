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

// The target wants 60 Gy of two beamlets of at most 20, and the organ allows 10 Gy of the second.
// So the optimum is 30², which a fluence beyond its bounds would beat.
func judgeOfTwoBeamlets(t *testing.T) *Judge {
	model := new(presolve.Surveyor).Prepare(&problem.Problem{Beamlets: 2, MaxFluence: 20, Structures: []problem.Structure{
		{Matrix: sparse.FromRows([][]float64{{1, 1}}), Goal: fuzzy.AtLeast(math.Inf(-1), 60), Weight: 1},
		{Matrix: sparse.FromRows([][]float64{{0, 1}}), Goal: fuzzy.AtMost(10, 10), Weight: 1},
		{Matrix: sparse.FromRows([][]float64{{1, 0}}), Goal: fuzzy.AtMost(900, 900), Weight: 1},
	}}, 1)
	clock := meter.Start(t.Context())
	t.Cleanup(clock.Stop)
	return NewJudge(model, 1, clock)
}

func TestAFluenceBeyondItsBoundsIsNoPlan(t *testing.T) {
	for _, x := range [][]float64{{20, -0.74}, {50, 10}, {math.NaN(), 5}, {math.Inf(1), 0}} {
		judge := judgeOfTwoBeamlets(t)
		if judge.Examine(x, []float64{1, 1, 1}); judge.Objective != 60*60 || judge.Best[0] != 0 || judge.Best[1] != 0 {
			t.Errorf("%v gave the plan %v, with an objective of %v", x, judge.Best, judge.Objective)
		}
	}
}

func TestANegativeMultiplierProvesNothing(t *testing.T) {
	for _, bad := range []float64{-1000, math.NaN(), math.Inf(1)} {
		judge, x, multipliers := judgeOfTwoBeamlets(t), []float64{20, 10}, []float64{0, 0, bad}
		judge.Examine(x, multipliers)
		if judge.ExamineBound(x, multipliers); judge.LowerBound != 0 || judge.Objective != 30*30 {
			t.Errorf("%v proved %v, for an objective of %v", bad, judge.LowerBound, judge.Objective)
		}
		if judge.Objective = math.Inf(1); judge.InfeasibleBy(multipliers) {
			t.Errorf("%v proved a conflict", bad)
		}
	}
}
