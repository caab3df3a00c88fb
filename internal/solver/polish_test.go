package solver

import (
	"math"
	"math/rand/v2"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// inAWideBody is a disc of target in a square, under beams with scatter. It is large enough for rough products.
func inAWideBody(seed uint64) *problem.Problem {
	const side, beams, perBeam = 90, 7, 40
	random, rows := rand.New(rand.NewPCG(seed, 6)), make([][]float64, side*side)
	var target []int32
	for i := range rows {
		x, y := float64(i%side)/side-0.5, float64(i/side)/side-0.5
		for j := range beams * perBeam {
			sin, cos := math.Sincos(2 * math.Pi * float64(j/perBeam) / beams)
			across := (x*cos+y*sin)*2*perBeam - float64(j%perBeam-perBeam/2)
			rows[i] = append(rows[i], math.Exp(x*sin-y*cos)*(math.Exp(-across*across)+0.01*random.Float64()))
		}
		if math.Hypot(x, y) < 0.17+0.005*float64(seed) {
			target = append(target, int32(i))
		}
	}
	a := sparse.FromRows(rows)
	return &problem.Problem{Beamlets: a.Cols, MaxFluence: 200, Structures: []problem.Structure{
		{Name: "Target", Matrix: a, Rows: target, Goal: fuzzy.Triangle(40, 60, 70), Weight: 10 / float64(len(target))},
		{Name: "Body", Matrix: a, Goal: fuzzy.AtMost(20, 90), Weight: 1.0 / side / side},
	}}
}

func TestAPolishProvesAPointThatIsFarFromStationary(t *testing.T) {
	for name, change := range map[string]func(*problem.Problem){
		"plain":    func(*problem.Problem) {},
		"smoothed": func(p *problem.Problem) { p.Smoothing, p.SmoothingWeight = chainSmoothing(p.Beamlets), 1e-5 },
		"bounded":  func(p *problem.Problem) { p.MaxFluence = 5 },
		"with a mean": func(p *problem.Problem) {
			row := make([]float64, p.Beamlets)
			for j := range row {
				row[j] = 0.01
			}
			p.Structures = append(p.Structures, problem.Structure{Matrix: sparse.FromRows([][]float64{row}), Goal: fuzzy.Any(), MeanFrom: 9, MeanWeight: 0.01})
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := inAWideBody(6)
			change(p)
			var last solution.Iteration
			result := mustSolve(t, p, Options{Threads: 2, Progress: func(it solution.Iteration) { last = it }}, solution.Optimal)
			if gap := result.Objective - result.LowerBound; last.DualResidual < 3*gap {
				t.Errorf("the error in stationarity is %v beside a gap of %v, so the steps made the proof", last.DualResidual, gap)
			}
			if !testing.Short() {
				expectOptimum(t, result, objectiveOf(p, mustSolve(t, p, Options{Tolerance: 1e-10, Precision: double}, solution.Optimal).Fluence))
			}
		})
	}
}
