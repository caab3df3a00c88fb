package solver

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/phantom"
	"fuzzyrt/kernels"
)

// phantomProblem has a target and three organs of a small phantom.
func phantomProblem(t *testing.T) *problem.Problem {
	c := phantom.Small(1)
	p := &problem.Problem{Beamlets: c.Beamlets, MaxFluence: 1000}
	for i, goal := range []fuzzy.Number{fuzzy.Triangle(24, 48, 53), fuzzy.AtMost(11, 38), fuzzy.AtMost(11, 38), fuzzy.AtMost(14, 48)} {
		dose, err := c.Structures[i].Load(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		p.Structures = append(p.Structures, problem.Structure{Name: c.Structures[i].Name, Matrix: dose.Matrix, Goal: goal, Weight: 1})
	}
	return p
}

func mustSolve(t *testing.T, p *problem.Problem, o Options, want solution.Status) *solution.Result {
	t.Helper()
	result, err := Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != want {
		t.Fatalf("%s (%s) after %d iterations with a gap of %v, want %s", result.Status, result.Reason, result.Iterations, result.Gap, want)
	}
	return result
}

func expectOptimum(t *testing.T, result *solution.Result, want float64) {
	t.Helper()
	if math.Abs(result.Objective-want) > 2e-6*(1+want) || result.LowerBound > want+1e-12 {
		t.Errorf("the objective is %v and its bound %v, want %v", result.Objective, result.LowerBound, want)
	}
}

// rearranged has the matrix's rows shuffled, the given columns of it, and its entries scaled.
func rearranged(a *sparse.Matrix, columns []int, scale float64) *sparse.Matrix {
	rows, order := make([][]float64, a.Rows), rand.New(rand.NewPCG(1, 1)).Perm(a.Rows)
	for i := range rows {
		rows[i] = make([]float64, len(columns))
	}
	for k, j := range columns {
		indices, values := a.Column(j)
		for n, i := range indices {
			rows[order[i]][k] = values[n] * scale
		}
	}
	return sparse.FromRows(rows)
}

func TestOptimumIsFreeOfUnitOrderAndRank(t *testing.T) {
	p := phantomProblem(t)
	want := mustSolve(t, p, Options{}, solution.Optimal)
	shuffled := rand.New(rand.NewPCG(2, 2)).Perm(p.Beamlets)
	for name, c := range map[string]struct {
		columns      []int
		scale, bound float64
	}{
		"tiny unit":          {shuffled, 1e-30, 1e33},
		"huge unit":          {shuffled, 1e30, 1e-27},
		"each beamlet twice": {slices.Concat(shuffled, shuffled), 1, 500},
	} {
		t.Run(name, func(t *testing.T) {
			other := &problem.Problem{Beamlets: len(c.columns), MaxFluence: c.bound, Structures: slices.Clone(p.Structures)}
			for i, s := range other.Structures {
				other.Structures[i].Matrix = rearranged(s.Matrix, c.columns, c.scale)
			}
			got := mustSolve(t, other, Options{}, solution.Optimal)
			expectOptimum(t, got, want.Objective)
			if got.Iterations > want.Iterations+5 {
				t.Errorf("%d iterations, against %d", got.Iterations, want.Iterations)
			}
		})
	}
}

func TestEveryOptionFindsTheOptimum(t *testing.T) {
	p := phantomProblem(t)
	want := mustSolve(t, p, Options{Tolerance: 1e-10}, solution.Optimal).Objective
	variants := map[string]Options{
		"double": {Precision: double}, "one thread": {Threads: 1}, "five threads": {Threads: 5},
		"fixed centering": {Centering: "fixed"}, "no centering": {Centering: "none"}, "least squares": {Start: leastSquares},
	}
	for _, isa := range kernels.Available() {
		variants[string(isa)] = Options{ISA: string(isa), Backend: "go"}
	}
	for name, options := range variants {
		t.Run(name, func(t *testing.T) { expectOptimum(t, mustSolve(t, p, options, solution.Optimal), want) })
	}
}

func TestALooseBoundIsStillProven(t *testing.T) {
	p := phantomProblem(t)
	p.MaxFluence = 1e6
	want := mustSolve(t, p, Options{}, solution.Optimal).Objective
	p.MaxFluence = 1e15
	if got := mustSolve(t, p, Options{}, solution.Optimal).Objective; got > want*(1+2e-6) {
		t.Errorf("a looser bound raised the objective from %v to %v", want, got)
	}
}

func TestCasesWorkedOutOnPaper(t *testing.T) {
	goal := func(n fuzzy.Number, rows ...[]float64) problem.Structure {
		return problem.Structure{Matrix: sparse.FromRows(rows), Goal: n, Weight: 1}
	}
	from := func(dose, perGy float64) problem.Structure {
		return problem.Structure{Matrix: sparse.FromRows([][]float64{{1, 1}}), Goal: fuzzy.Any(), MeanFrom: dose, MeanWeight: perGy}
	}
	costing := func(s problem.Structure, perGy float64) problem.Structure { s.MeanWeight = perGy; return s }
	for name, c := range map[string]struct {
		structures []problem.Structure
		objective  float64
		leftOut    []int
		off        []int // beamlets that must be exactly zero
	}{
		"two ramps meet half way": {[]problem.Structure{goal(fuzzy.AtLeast(0, 10), []float64{1, 0}), goal(fuzzy.AtMost(0, 10), []float64{1, 1})}, 2, []int{0, 0}, []int{1}},
		"the bound binds":         {[]problem.Structure{goal(fuzzy.AtLeast(0, 400), []float64{1, 1})}, 1, []int{0}, nil},
		"unreachable, left out":   {[]problem.Structure{goal(fuzzy.Triangle(0, 5, 9), []float64{1, 1}, []float64{0, 0})}, 0, []int{1}, nil},
		"unreachable, counted":    {[]problem.Structure{goal(fuzzy.Triangle(-5, 5, 9), []float64{1, 1}, []float64{0, 0})}, 1, []int{0}, nil},
		"no dose wanted":          {[]problem.Structure{goal(fuzzy.AtMost(1, 2), []float64{1, 1})}, 0, []int{0}, []int{0, 1}},
		"linear programme": {[]problem.Structure{
			goal(fuzzy.AtLeast(6, 6), []float64{1, 2}, []float64{2, 1}), costing(goal(fuzzy.AtMost(9, 9), []float64{1, 1}), 3),
		}, 12, []int{0, 0}, nil},
		"open ramps meet half way":   {[]problem.Structure{goal(fuzzy.AtLeast(-inf, 10), []float64{1, 0}), goal(fuzzy.AtMost(0, inf), []float64{1, 1})}, 50, []int{0, 0}, []int{1}},
		"a mean pulled off its dose": {[]problem.Structure{goal(fuzzy.AtMost(0, inf), []float64{1, 1}), from(7, 4)}, 24, []int{0, 0}, nil},
		"a mean held at its dose":    {[]problem.Structure{goal(fuzzy.AtLeast(-inf, 8), []float64{1, 1}), from(7, 4)}, 1, []int{0, 0}, nil},
		"a limit of zero shuts a beamlet": {[]problem.Structure{
			goal(fuzzy.AtLeast(0, 200), []float64{1, 1}), goal(fuzzy.AtMost(0, 0), []float64{0, 1}),
		}, 1, []int{0, 0}, []int{1}},
	} {
		t.Run(name, func(t *testing.T) {
			result := mustSolve(t, &problem.Problem{Beamlets: 2, MaxFluence: 100, Structures: c.structures}, Options{}, solution.Optimal)
			expectOptimum(t, result, c.objective)
			if !slices.Equal(result.LeftOut, c.leftOut) || slices.ContainsFunc(c.off, func(j int) bool { return result.Fluence[j] != 0 }) {
				t.Errorf("left out %v with the fluence %v", result.LeftOut, result.Fluence)
			}
		})
	}
}

func TestAConflictIsNamedAndWidenedLeast(t *testing.T) {
	// The organ gets half the target's dose, so it is cheapest to let it have 20 Gy.
	p := &problem.Problem{Beamlets: 1, MaxFluence: 1000, Structures: []problem.Structure{
		{Matrix: sparse.FromRows([][]float64{{0.1}}), Goal: fuzzy.AtMost(10, 45), Weight: 1},
		{Matrix: sparse.FromRows([][]float64{{1}}), Goal: fuzzy.Triangle(40, 46, 50), Weight: 1},
		{Matrix: sparse.FromRows([][]float64{{0.5}}), Goal: fuzzy.AtMost(2, 5), Weight: 1},
	}}
	result := mustSolve(t, p, Options{}, solution.Infeasible)
	if !slices.Equal(result.Conflict, []int{1, 2}) {
		t.Errorf("the conflict is %v", result.Conflict)
	}
	if w := result.Widening; len(w) != 1 || w[0].Structure != 2 || w[0].Goal.C != 2 || w[0].Goal.D <= 20 || w[0].Goal.D > 20.2 {
		t.Errorf("the widening is %v", w)
	}
}

func TestAWideningAdmitsAPlan(t *testing.T) {
	for name, spoil := range map[string]func(p *problem.Problem){
		"an organ in the way": func(p *problem.Problem) { p.Structures[3].Goal = fuzzy.AtMost(1, 3) },
		"a hard limit":        func(p *problem.Problem) { p.Structures[3].Goal = fuzzy.AtMost(3, 3) },
		"too low a bound":     func(p *problem.Problem) { p.MaxFluence = 10 },
		"an unreachable target": func(p *problem.Problem) {
			p.Structures[2] = problem.Structure{Matrix: sparse.Zero(3, p.Beamlets), Goal: fuzzy.AtLeast(5, 10), Weight: 1}
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := phantomProblem(t)
			spoil(p)
			for _, widened := range mustSolve(t, p, Options{}, solution.Infeasible).Widening {
				p.Structures[widened.Structure].Goal = widened.Goal
			}
			mustSolve(t, p, Options{}, solution.Optimal)
		})
	}
}

func TestStopsKeepTheBestPlan(t *testing.T) {
	p := phantomProblem(t)
	for _, method := range []string{auto, thesisMethod} {
		limited := mustSolve(t, p, Options{Method: method, MaxIterations: 6}, solution.Stopped)
		ctx, cancel := context.WithCancel(t.Context())
		interrupted, err := Solve(ctx, p, Options{Method: method, Progress: func(it solution.Iteration) {
			if it.Number == 6 {
				cancel()
			}
		}})
		cancel()
		if err != nil || interrupted.Reason != solution.Interrupted || limited.Reason != solution.IterationLimit {
			t.Fatalf("%s: %v, with the reasons %q and %q", method, err, interrupted.Reason, limited.Reason)
		}
		if !slices.Equal(interrupted.Fluence, limited.Fluence) || (limited.Thesis != nil) != (method == thesisMethod) {
			t.Errorf("%s: the two stops differ, or ξ is misreported", method)
		}
		if want := objectiveOf(p, limited.Fluence); limited.Objective != want && math.Abs(limited.Objective-want) > 1e-9*want {
			t.Errorf("%s: the objective is reported as %v, but is %v", method, limited.Objective, want)
		}
	}
}

func TestAStopBeforeTheFirstIterationStillDosesTheTarget(t *testing.T) {
	p := phantomProblem(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := Solve(ctx, p, Options{})
	if err != nil || result.Status != solution.Stopped || slices.Max(result.Fluence) == 0 {
		t.Errorf("%v, with the result %+v", err, result)
	}
}

func TestTheMemoryLimitShrinksTheFactorOrRefuses(t *testing.T) {
	p := phantomProblem(t)
	largestFactor := func(o Options) (largest int) {
		o.Progress = func(it solution.Iteration) { largest = max(largest, it.FactorSize) }
		mustSolve(t, p, o, solution.Optimal)
		return largest
	}
	options := Options{Backend: "go", Tolerance: 1e-4, MaxMemory: mebibyte}
	for ; ; options.MaxMemory += 50_000 {
		_, err := Solve(t.Context(), p, options)
		if err == nil {
			break
		}
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "needs at least") {
			t.Fatal(err)
		}
	}
	tight := largestFactor(options)
	options.MaxMemory = 0
	if free := largestFactor(options); tight >= free {
		t.Errorf("the factor has %d beamlets at the limit, and %d without one", tight, free)
	}
}

func TestAnIterationAllocatesLittle(t *testing.T) {
	var allocated []uint64
	mustSolve(t, phantomProblem(t), Options{Backend: "go", Threads: 2, Progress: func(solution.Iteration) {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		allocated = append(allocated, stats.TotalAlloc)
	}}, solution.Optimal)
	for i := len(allocated) - 1; i > 0; i-- {
		allocated[i] -= allocated[i-1]
	}
	slices.Sort(allocated)
	if median := allocated[len(allocated)/2]; median > 64<<10 {
		t.Errorf("the median iteration allocates %d bytes", median)
	}
}
