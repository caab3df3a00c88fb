package solver

import (
	"math"
	"slices"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/kernels"
)

func withSmoothing(p *problem.Problem, _ *Options) {
	p.Smoothing, p.SmoothingWeight = chainSmoothing(p.Beamlets), 1e-5
}

func withBindingLimits(p *problem.Problem, _ *Options) {
	floor, ceiling := p.Structures[0], p.Structures[1]
	floor.Goal, ceiling.Goal = fuzzy.AtLeast(59.5, 59.5), fuzzy.AtMost(60.5, 60.5)
	p.Structures = append(p.Structures, floor, ceiling)
}

func asLinearProgramme(p *problem.Problem, _ *Options) {
	p.Structures[0].Goal = fuzzy.AtLeast(57, 57)
	p.Structures[1].Goal, p.Structures[1].MeanWeight = fuzzy.AtMost(64, 64), 1
}

// These problems are large enough for rough products. Between them they reach each level of factor, float64 and the polish.
// A change that moves one out of its band is to be judged on real cases, and then pinned anew.
func TestTheEffortOfLargeSolvesIsPinned(t *testing.T) {
	if testing.Short() || kernels.Available()[0] == kernels.Portable {
		t.Skip("the portable kernels have other costs")
	}
	for seed, pin := range []struct {
		name       string
		change     func(*problem.Problem, *Options)
		iterations int
		gigaflops  float64
	}{
		{"soft goals", func(*problem.Problem, *Options) {}, 11, 0.29},
		{"smoothing", withSmoothing, 11, 0.24},
		{"a bound that binds", func(p *problem.Problem, _ *Options) { p.MaxFluence = 5 }, 12, 0.33},
		{"open ramps", func(p *problem.Problem, _ *Options) {
			p.Structures[0].Goal, p.Structures[1].Goal = fuzzy.Triangle(-inf, 60, inf), fuzzy.AtMost(20, inf)
		}, 8, 0.21},
		{"a mean", func(p *problem.Problem, _ *Options) {
			row := sparse.FromRows([][]float64{slices.Repeat([]float64{0.01}, p.Beamlets)})
			p.Structures = append(p.Structures, problem.Structure{Matrix: row, Goal: fuzzy.Any(), MeanFrom: 9, MeanWeight: 0.01})
		}, 10, 0.23},
		{"limits that bind", withBindingLimits, 18, 1.56},
		{"limits that bind, to 1e-10", func(p *problem.Problem, o *Options) { withBindingLimits(p, o); o.Tolerance = 1e-10 }, 23, 2.10},
		{"a linear programme", asLinearProgramme, 21, 1.04},
		{"a linear programme, to 1e-9", func(p *problem.Problem, o *Options) { asLinearProgramme(p, o); o.Tolerance = 1e-9 }, 27, 1.5},
		{"float64", func(_ *problem.Problem, o *Options) { o.Precision = double }, 10, 6.90},
		{"a loose tolerance", func(p *problem.Problem, o *Options) { withBindingLimits(p, o); o.Tolerance = 0.02 }, 13, 0.8},
		{"a guess", func(p *problem.Problem, o *Options) {
			p.Guess = mustSolve(t, p, *o, solution.Optimal).Fluence
			p.Structures[1].Goal.C *= 0.95
		}, 5, 0.2},
	} {
		p, o := inAWideBody(uint64(seed)), Options{Threads: 2, Backend: "go"}
		pin.change(p, &o)
		result, gigaflops := mustSolve(t, p, o, solution.Optimal), 0.0
		for _, work := range result.Work {
			gigaflops += work.Flops / 1e9
		}
		// Rounding differs between instruction sets, and decides when a factor is made.
		if math.Abs(float64(result.Iterations-pin.iterations)) > 1+0.15*float64(pin.iterations) || math.Abs(math.Log(gigaflops/pin.gigaflops)) > math.Log(1.5) {
			t.Errorf("%s takes %d iterations and %.2f GFLOP, and is pinned at %d and %v", pin.name, result.Iterations, gigaflops, pin.iterations, pin.gigaflops)
		}
	}
}
