package solver

import (
	"math"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

func TestSmoothingMustBeConvex(t *testing.T) {
	for _, c := range []struct {
		rows    [][]float64
		refusal string
	}{
		{[][]float64{{1, -2}, {-2, 4}}, ""},
		{[][]float64{{1, 2}, {2, 1}}, "semi-definite"},
		{[][]float64{{0, 1}, {1, 0}}, "semi-definite"},
		{[][]float64{{-1, 0}, {0, 1}}, "semi-definite"},
		{[][]float64{{2, 1}, {0, 2}}, "symmetric"},
	} {
		_, err := Solve(t.Context(), &problem.Problem{
			Beamlets: 2, MaxFluence: 10, Smoothing: sparse.FromRows(c.rows), SmoothingWeight: 1,
			Structures: []problem.Structure{{Matrix: sparse.FromRows([][]float64{{1, 1}}), Goal: fuzzy.AtLeast(1, 2), Weight: 1}},
		}, Options{})
		if (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%v gave %v", c.rows, err)
		}
	}
}

func TestASingularSmoothingMatrixInSinglePrecisionIsSolved(t *testing.T) {
	// The square of a chain's Laplacian spares a flat fluence. Rounded, it pays for one.
	p := phantomProblem(t)
	chain, rows := chainSmoothing(p.Beamlets), make([][]float64, p.Beamlets)
	for i := range rows {
		unit := make([]float64, p.Beamlets)
		unit[i] = 1
		rows[i] = chain.Affine(chain.Affine(unit, nil), nil)
		for j, v := range rows[i] {
			rows[i][j] = float64(float32(v * 0.1 / 3))
		}
	}
	p.Smoothing, p.SmoothingWeight = sparse.FromRows(rows), 1
	if lift, err := checkSmoothing(t.Context(), p, Options{}); err != nil || lift == 0 {
		t.Fatalf("the matrix needs a lift of %v, and %v", lift, err)
	}
	result, sharper := mustSolve(t, p, Options{}, solution.Optimal), mustSolve(t, p, Options{Tolerance: 1e-9}, solution.Optimal)
	if want := objectiveOf(p, result.Fluence); math.Abs(result.Objective-want) > 1e-9*want || result.LowerBound > objectiveOf(p, sharper.Fluence) || result.Warnings != nil {
		t.Errorf("the objective is %v, but the result %v with the bound %v and %q", want, result.Objective, result.LowerBound, result.Warnings)
	}
	p.Structures[0].Goal.C++ // a plateau has no curvature to lend
	if lifted := mustSolve(t, p, Options{}, solution.Optimal); len(lifted.Warnings) != 1 || !strings.Contains(lifted.Warnings[0], "diagonal") {
		t.Errorf("the warnings are %q", lifted.Warnings)
	}
}
