package solver

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// inABody is a target amid a line of voxels, with the same total weights however fine those are.
func inABody(voxels int) *problem.Problem {
	const beamlets = 40
	random, rows := rand.New(rand.NewPCG(5, 5)), make([][]float64, voxels)
	var target []int32
	for i := range rows {
		place := float64(i) / float64(voxels)
		for j := range beamlets {
			distance := place - float64(j)/beamlets
			rows[i] = append(rows[i], math.Exp(-300*distance*distance)*(1+0.05*random.Float64()))
		}
		if place > 0.45 && place < 0.55 {
			target = append(target, int32(i))
		}
	}
	a := sparse.FromRows(rows)
	return &problem.Problem{Beamlets: beamlets, MaxFluence: 200, Structures: []problem.Structure{
		{Name: "Target", Matrix: a, Rows: target, Goal: fuzzy.Triangle(40, 60, 70), Weight: 10 / float64(len(target))},
		{Name: "Body", Matrix: a, Goal: fuzzy.AtMost(20, 90), Weight: 1 / float64(voxels)},
	}}
}

func TestAFinerBodyTakesHardlyMoreIterations(t *testing.T) {
	var iterations []int
	for _, voxels := range []int{400, 25_000} {
		r, err := Solve(t.Context(), inABody(voxels), Options{Threads: 3})
		if err != nil || r.Status != solution.Optimal {
			t.Fatalf("%d voxels end as %+v, with the error %v", voxels, r, err)
		}
		iterations = append(iterations, r.Iterations)
	}
	if iterations[1] > iterations[0]+3 {
		t.Errorf("the iterations rise from %d to %d", iterations[0], iterations[1])
	}
}

func TestRowsOutOfOrderAreRefused(t *testing.T) {
	p := inABody(100)
	p.Structures[0].Rows = []int32{50, 49}
	if _, err := Solve(t.Context(), p, Options{}); err == nil || !strings.Contains(err.Error(), `"Target" are not in rising order`) {
		t.Errorf("the error is %v", err)
	}
}
