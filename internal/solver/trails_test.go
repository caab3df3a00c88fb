package solver

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/ipm"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// disturb changes one thing about a problem, which may leave it with no plan.
func disturb(random *rand.Rand, p *problem.Problem) {
	s := &p.Structures[random.IntN(len(p.Structures))]
	factor := []float64{1, 0.999, 0.95, 1.05, 0.5, 3}[random.IntN(6)]
	switch g := s.Goal; random.IntN(6) {
	case 0:
		s.Goal.B, s.Goal.C = min(max(factor*g.B, g.A), g.D), min(max(factor*g.C, g.A), g.D)
	case 1:
		s.Goal = fuzzy.Number{A: factor * g.A, B: factor * g.B, C: factor * g.C, D: factor * g.D}
	case 2:
		s.Weight, s.MeanWeight = factor*s.Weight, factor*s.MeanWeight
	case 3:
		s.MeanFrom, p.SmoothingWeight = factor*s.MeanFrom, factor*p.SmoothingWeight
	case 4:
		p.MaxFluence *= factor
	case 5:
		s.Weight = 0
	}
}

func TestATrailLeadsToTheSameVerdict(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed, options := rapid.Uint64().Draw(t, "seed"), Options{Threads: 1, NoWidening: true}
		p, _ := randomProblem(seed)
		s, random := Session{KeepsTrails: true}, rand.New(rand.NewPCG(seed, 2))
		defer s.Close()
		for range 4 {
			again, err := s.Solve(t.Context(), p, options)
			if err != nil {
				t.Fatal(err)
			}
			p.Guess = nil
			alone, err := Solve(t.Context(), p, options)
			if err != nil {
				t.Fatal(err)
			}
			if again.Status != alone.Status || again.LowerBound > alone.Objective || alone.LowerBound > again.Objective {
				t.Fatalf("%s from %v to %v with a trail, and %s from %v to %v without",
					again.Status, again.LowerBound, again.Objective, alone.Status, alone.LowerBound, alone.Objective)
			}
			p.Guess = again.Fluence
			disturb(random, p)
		}
	})
}

func TestATrailSavesMoreThanItsFluence(t *testing.T) {
	s, p := Session{KeepsTrails: true}, inAWideBody(6)
	defer s.Close()
	solve := func(o Options) *solution.Result {
		result, err := s.Solve(t.Context(), p, o)
		if err != nil || result.Status != solution.Optimal {
			t.Fatalf("the session gave %+v, %v", result, err)
		}
		return result
	}
	p.Guess = solve(Options{}).Fluence
	p.Structures[1].Goal.C *= 0.98
	resumed, guessed := solve(Options{}), mustSolve(t, p, Options{}, solution.Optimal)
	if resumed.Iterations >= guessed.Iterations || resumed.LowerBound > guessed.Objective || guessed.LowerBound > resumed.Objective {
		t.Errorf("%v in %d iterations with the trail, and %v in %d without", resumed.Objective, resumed.Iterations, guessed.Objective, guessed.Iterations)
	}
	p.Guess = resumed.Fluence
	if same := solve(Options{}); same.Iterations > 1 {
		t.Errorf("the same goals take %d iterations", same.Iterations)
	}
	if solve(Options{MaxMemory: 1 << 30}); len(s.trails) != 3 {
		t.Errorf("three solves and one under a limit on memory have left %d trails", len(s.trails))
	}
}

func TestTheTrailLeastLatelyUsedIsForgotten(t *testing.T) {
	var all trails
	for k := range mostTrails + 2 {
		all.to([]float64{0})
		all.keep([]float64{float64(k)}, &ipm.Trail{})
	}
	var ends []float64
	for _, kept := range all {
		ends = append(ends, kept.end...)
	}
	if want := []float64{5, 0, 4, 3}; !slices.Equal(ends, want) {
		t.Errorf("the trails lead to %v, want %v", ends, want)
	}
}
