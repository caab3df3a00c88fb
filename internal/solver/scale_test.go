package solver

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

func scaleWeights(p *problem.Problem, factor float64) {
	p.SmoothingWeight *= factor
	for i := range p.Structures {
		p.Structures[i].Weight *= factor
		p.Structures[i].MeanWeight *= factor
	}
}

// scaleColumn changes the unit of one beamlet.
func scaleColumn(p *problem.Problem, column int, factor float64) {
	blocks, _ := p.Blocks()
	for _, block := range blocks {
		_, values := block.Column(column)
		floats.Scale(factor, values)
	}
}

func expectSameOptimum(t interface{ Fatalf(string, ...any) }, got, want *solution.Result, factor float64) {
	if math.Abs(got.Objective/factor-want.Objective) > 1e-5*(1+want.Objective) {
		t.Fatalf("the objective is %v, want %v", got.Objective, factor*want.Objective)
	}
}

func TestVerdictsAreFreeOfTheScaleOfWeights(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, _ := randomProblem(rapid.Uint64().Draw(t, "seed"))
		want, factor := solveRandom(t, p), rapid.SampledFrom([]float64{1e-30, 1e-9, 1e-3, 1e4}).Draw(t, "factor")
		scaleWeights(p, factor)
		expectSameOptimum(t, solveRandom(t, p), want, factor)
	})
}

func TestVerdictsAreFreeOfTheUnitOfDose(t *testing.T) {
	build := func(gray float64) *problem.Problem {
		p := phantomProblem(t)
		p.MaxFluence *= gray
		p.Structures[1].Goal, p.Structures[1].Weight = fuzzy.AtMost(0, inf), 1e-2/gray/gray
		p.Structures[2].Goal, p.Structures[2].MeanWeight = fuzzy.AtMost(30, 30), 1/gray
		for i := range p.Structures {
			n := &p.Structures[i].Goal
			*n = fuzzy.Number{A: n.A * gray, B: n.B * gray, C: n.C * gray, D: n.D * gray}
		}
		return p
	}
	want := mustSolve(t, build(1), Options{}, solution.Optimal)
	for _, gray := range []float64{1e-9, 1e9} {
		expectSameOptimum(t, mustSolve(t, build(gray), Options{}, solution.Optimal), want, 1)
	}
}

func TestALightGoalBesideAHeavyOneStillCounts(t *testing.T) {
	row := func() *sparse.Matrix { return sparse.FromRows([][]float64{{1}}) }
	result := mustSolve(t, &problem.Problem{Beamlets: 1, MaxFluence: 100, Structures: []problem.Structure{
		{Matrix: row(), Goal: fuzzy.AtMost(50, 60), Weight: 1},
		{Matrix: row(), Goal: fuzzy.Triangle(0, 10, 20), Weight: 1e-9},
	}}, Options{}, solution.Optimal)
	if math.Abs(result.Fluence[0]-10) > 0.02 {
		t.Errorf("the fluence is %v", result.Fluence)
	}
}

// spoilBound scales one column, or else shrinks the bound, of a problem without smoothing.
func spoilBound(p *problem.Problem, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 3))
	if factor := math.Pow(10, float64(random.IntN(17)-10)); factor == 1 {
		p.MaxFluence /= 1e5
	} else {
		scaleColumn(p, random.IntN(p.Beamlets), factor)
	}
}

func TestALooseBoundNeverDecides(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		p, _ := randomProblem(seed)
		p.LooseBound, p.Smoothing = true, nil
		want := solveRandom(t, p)
		spoilBound(p, seed)
		got := solveRandom(t, p)
		expectSameOptimum(t, got, want, 1)
		if slices.Max(got.Fluence) > got.MaxFluence {
			t.Fatalf("a fluence of %v under the bound %v", slices.Max(got.Fluence), got.MaxFluence)
		}
	})
}

func TestALooseBoundCausesNoConflictAndHidesNone(t *testing.T) {
	for _, method := range []string{auto, thesisMethod} {
		p := &problem.Problem{Beamlets: 2, MaxFluence: 1000, LooseBound: true, Structures: []problem.Structure{
			{Matrix: sparse.FromRows([][]float64{{1, 0}, {0, 1e-5}}), Goal: fuzzy.Triangle(20, 50, 55), Weight: 1},
		}}
		if result, err := Solve(t.Context(), p, Options{Method: method}); err != nil || result.Status == solution.Infeasible {
			t.Errorf("%s: %v, with the result %+v", method, err, result)
		}
	}
	p := phantomProblem(t)
	p.Structures[3].Goal = fuzzy.AtMost(1, 3)
	fixed := mustSolve(t, p, Options{NoWidening: true}, solution.Infeasible)
	p.LooseBound = true
	if loose := mustSolve(t, p, Options{NoWidening: true}, solution.Infeasible); loose.Iterations >= 2*fixed.Iterations {
		t.Errorf("the proof takes %d iterations, and %d under a fixed bound", loose.Iterations, fixed.Iterations)
	}
}
