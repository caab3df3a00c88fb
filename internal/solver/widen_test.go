package solver

import (
	"math/rand/v2"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

func TestAConflictIsAnnouncedAndWidenedWithOneCopyOfEachEdgesRows(t *testing.T) {
	// Per unit of the two beamlets, the target's coldest voxel gets 1 Gy and the organ's hottest 0.5 Gy.
	random, rows := rand.New(rand.NewPCG(4, 4)), make([][]float64, 6000)
	var target, organ []int32
	for i := range rows {
		if share, more := random.Float64(), 0.1*random.Float64(); i%2 == 0 {
			rows[i], target = []float64{(1 + more) * share, (1 + more) * (1 - share)}, append(target, int32(i))
		} else {
			rows[i], organ = []float64{(0.5 - 4*more) * share, (0.5 - 4*more) * (1 - share)}, append(organ, int32(i))
		}
	}
	a := sparse.FromRows(rows)
	p := &problem.Problem{Beamlets: 2, MaxFluence: 1000, Structures: []problem.Structure{
		{Name: "Target", Matrix: a, Rows: target, Goal: fuzzy.Triangle(40, 46, 50), Weight: 1},
		{Name: "Organ", Matrix: a, Rows: organ, Goal: fuzzy.AtMost(2, 5), Weight: 1},
	}}
	var search []solution.Iteration
	result := mustSolve(t, p, Options{Progress: func(it solution.Iteration) {
		if it.Stage != "" {
			search = append(search, it)
		}
	}}, solution.Infeasible)
	if len(search) < 2 || search[0].Number != 0 || !strings.Contains(search[0].Stage, "Target and Organ") {
		t.Errorf("the search was reported as %+v", search)
	}
	if w := result.Widening; len(w) != 1 || w[0].Structure != 1 || w[0].Goal.D < 19.9 || w[0].Goal.D > 20.3 {
		t.Errorf("the widening is %v", w)
	}
	if copied := newWidening(p, p.MaxFluence, 2).size().Voxels; copied != 2*len(target)+len(organ) {
		t.Errorf("the search copies %d rows of %d", copied, a.Rows)
	}
}
