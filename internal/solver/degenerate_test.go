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

// pinched adds two structures to a random problem. One limits a few doses from below, and the other
// their mean or each of them from above, all at the dose that the witness gives them.
func pinched(seed uint64, goals func(dose float64) (lower, upper fuzzy.Number)) (*problem.Problem, []float64) {
	p, witness := randomProblem(seed)
	random := rand.New(rand.NewPCG(seed, 2))
	rows, mean, dose := make([][]float64, 1+random.IntN(3)), make([]float64, p.Beamlets), 1+60*random.Float64()
	for i := range rows {
		rows[i] = make([]float64, p.Beamlets)
		for j := range rows[i] {
			if j == i%p.Beamlets || random.IntN(2) == 0 {
				rows[i][j] = 0.01 + random.Float64()
			}
		}
		floats.Scale(dose/floats.Dot(rows[i], witness), rows[i])
		floats.AddScaled(mean, 1/float64(len(rows)), rows[i])
	}
	below := sparse.FromRows(rows)
	above := []*sparse.Matrix{below, sparse.FromRows(rows), sparse.FromRows([][]float64{mean})}[random.IntN(3)]
	lower, upper := goals(dose)
	p.Structures = append(p.Structures, problem.Structure{Matrix: below, Goal: lower, Weight: 1}, problem.Structure{Matrix: above, Goal: upper, Weight: 1})
	return p, witness
}

func meeting(dose float64) (lower, upper fuzzy.Number) {
	return fuzzy.AtLeast(dose, dose), fuzzy.AtMost(dose, dose)
}

func touching(dose float64) (lower, upper fuzzy.Number) {
	return fuzzy.AtLeast(dose, 1.5*dose), fuzzy.AtMost(dose/3, dose)
}

func TestHardLimitsWithNoInteriorAreMet(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, witness := pinched(rapid.Uint64().Draw(t, "seed"), meeting)
		result := solveRandom(t, p)
		if want := objectiveOf(p, result.Fluence); !(math.Abs(result.Objective-want) <= 1e-10*(1+want)) || result.LowerBound > objectiveOf(p, witness)*(1+1e-9) {
			t.Fatalf("the objective is %v, and reported as %v with the bound %v", want, result.Objective, result.LowerBound)
		}
		if result.HardExcess > 1e-7 || (result.HardExcess > 0) != (len(result.Warnings) > 0) {
			t.Fatalf("an excess of %v Gy, with the warnings %q", result.HardExcess, result.Warnings)
		}
	})
}

func TestAStallBetweenHardLimitsIsOvercome(t *testing.T) {
	for _, seed := range []uint64{2239, 0xa731e2f34aee} {
		p, _ := pinched(seed, meeting)
		if result, err := Solve(t.Context(), p, Options{Threads: 1}); err != nil || result.Status != solution.Optimal {
			t.Errorf("seed %d: %v, with %+v", seed, err, result)
		}
	}
}

func TestSupportsThatOnlyTouchConflict(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, _ := pinched(rapid.Uint64().Draw(t, "seed"), touching)
		result, err := Solve(t.Context(), p, Options{Threads: 1, NoWidening: true})
		if err != nil {
			t.Fatal(err)
		}
		if result.Status != solution.Infeasible || !slices.Contains(result.Conflict, len(p.Structures)-1) && !slices.Contains(result.Conflict, len(p.Structures)-2) {
			t.Fatalf("%s (%s) after %d iterations, with the conflict %v", result.Status, result.Reason, result.Iterations, result.Conflict)
		}
	})
}
