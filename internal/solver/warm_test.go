package solver

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/solver/tuning"
)

func TestAGuessSavesIterations(t *testing.T) {
	p := phantomProblem(t)
	before := mustSolve(t, p, Options{}, solution.Optimal).Fluence
	p.Structures[3].Goal.C *= 0.95
	cold := mustSolve(t, p, Options{}, solution.Optimal)
	p.Guess = before
	warm := mustSolve(t, p, Options{}, solution.Optimal)
	if math.Abs(warm.Objective-cold.Objective) > 2e-6*cold.Objective || 4*warm.Iterations > 3*cold.Iterations {
		t.Errorf("%v in %d iterations with a guess, and %v in %d without", warm.Objective, warm.Iterations, cold.Objective, cold.Iterations)
	}
	p.Guess = warm.Fluence
	if stopped, err := Solve(t.Context(), p, Options{MaxIterations: 1}); err != nil || stopped.Objective > warm.Objective {
		t.Errorf("%v, and a plan worse than the guess: %+v", err, stopped)
	}
}

// The guess touches hard limits, and is just beyond the knee of a steep ramp: its objective is small, and its dual residual is not.
func TestASteepRampDoesNotJamAWarmStart(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a large matrix")
	}
	p, o := inAWideBody(5), Options{Threads: 2, Tolerance: 0.02}
	withBindingLimits(p, &o)
	p.Guess = mustSolve(t, p, o, solution.Optimal).Fluence
	steep := p.Structures[0]
	steep.Goal, steep.Linear, steep.Weight = fuzzy.AtLeast(-inf, 59.6), true, 100
	p.Structures = append(p.Structures, steep)
	firstStep := func(pull float64) (step float64) {
		o.tuning, o.MaxIterations = tuning.Default(), 1
		o.tuning.WarmPull, o.Progress = pull, func(it solution.Iteration) { step = min(it.PrimalStep, it.DualStep) }
		mustSolve(t, p, o, solution.Stopped)
		return step
	}
	if with, without := firstStep(tuning.Default().WarmPull), firstStep(0); with < 2*without {
		t.Errorf("the first step is %v, and %v if the dual residual is ignored", with, without)
	}
}

func TestAGuessThatIsEnoughTakesNoIteration(t *testing.T) {
	p := phantomProblem(t)
	p.Guess = mustSolve(t, p, Options{Tolerance: 0.1}, solution.Optimal).Fluence
	result := mustSolve(t, p, Options{
		Enough:   func([]float64, map[*sparse.Matrix][]float64) bool { return true },
		Progress: func(it solution.Iteration) { t.Errorf("iteration %d is reported", it.Number) },
	}, solution.Stopped)
	if result.Reason != solution.Enough || result.Iterations != 0 {
		t.Errorf("stopped for %q after %d iterations", result.Reason, result.Iterations)
	}
}

func TestAnyGuessLeadsToTheOptimum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		p, witness := randomProblem(seed)
		cold, random := solveRandom(t, p), rand.New(rand.NewPCG(seed, 1))
		p.Guess = slices.Clone([][]float64{witness, cold.Fluence}[random.IntN(2)])
		floats.Scale([]float64{1, 1, 1, 0.95, 1.05, 0, -1, 1e9}[random.IntN(8)], p.Guess)
		if random.IntN(3) == 0 {
			p.Guess[random.IntN(p.Beamlets)] = 0
		}
		if warm := solveRandom(t, p); warm.LowerBound > cold.Objective || cold.LowerBound > warm.Objective {
			t.Fatalf("the optimum is from %v to %v with a guess, and from %v to %v without", warm.LowerBound, warm.Objective, cold.LowerBound, cold.Objective)
		}
	})
}

func solveRandom(t *rapid.T, p *problem.Problem) *solution.Result {
	t.Helper()
	result, err := Solve(t.Context(), p, Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != solution.Optimal || result.Gap > 1e-6 {
		t.Fatalf("%s (%s) after %d iterations, with a gap of %v", result.Status, result.Reason, result.Iterations, result.Gap)
	}
	return result
}

func TestWhatCannotBeStatedIsRefused(t *testing.T) {
	a := sparse.FromRows([][]float64{{1}, {2}})
	goal := func(n fuzzy.Number, rows ...int32) problem.Structure {
		return problem.Structure{Matrix: a, Rows: rows, Goal: n, Weight: 1}
	}
	target := goal(fuzzy.Triangle(1, 2, 9))
	for refusal, c := range map[string]struct {
		method     string
		guess      []float64
		structures []problem.Structure
	}{
		"ramps that end": {thesisMethod, nil, []problem.Structure{goal(fuzzy.AtLeast(-inf, 2))}},
		"cannot cost":    {thesisMethod, nil, []problem.Structure{{Matrix: a, Rows: []int32{0}, MeanFrom: 1, MeanWeight: 1}}},
		"needs one row":  {auto, nil, []problem.Structure{{Matrix: a, MeanFrom: 1, MeanWeight: 1}}},
		"a number for":   {auto, []float64{math.NaN()}, []problem.Structure{target}},
	} {
		_, err := Solve(t.Context(), &problem.Problem{Beamlets: 1, MaxFluence: 10, Guess: c.guess, Structures: c.structures}, Options{Method: c.method})
		if err == nil || !strings.Contains(err.Error(), refusal) {
			t.Errorf("got %v, want %q", err, refusal)
		}
	}
}

func TestACallerEndsTheSolveWhenAPlanIsEnough(t *testing.T) {
	p := phantomProblem(t)
	var shown [][]float64
	result := mustSolve(t, p, Options{Enough: func(fluence []float64, doses map[*sparse.Matrix][]float64) bool {
		if s := p.Structures[0]; !floats.EqualApprox(doses[s.Matrix], s.Matrix.Affine(fluence, s.Offset), 1e-9) {
			t.Error("the doses are not those of the fluence")
		}
		shown = append(shown, fluence)
		return len(shown) == 2
	}}, solution.Stopped)
	if result.Reason != solution.Enough || !slices.Equal(result.Fluence, shown[1]) || !(objectiveOf(p, shown[1]) < objectiveOf(p, shown[0])) {
		t.Errorf("stopped for %q after %d plans", result.Reason, len(shown))
	}
}
