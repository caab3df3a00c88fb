package backend_test

import (
	"context"
	"sync"
	"testing"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/backend"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/phantom"
)

func smallProblem(t *testing.T) *problem.Problem {
	return loadProblem(t, phantom.Small(1), protocol.Builtin("thesis"))
}

func loadProblem(t *testing.T, c *dataset.Case, goals *protocol.Protocol) *problem.Problem {
	setup, err := planning.NewSetup(source.Input{Case: c}, goals)
	if err == nil {
		err = setup.Load(t.Context(), 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	return &setup.Problem
}

func solve(ctx context.Context, t *testing.T, p *problem.Problem, o solver.Options, want solution.Status) *solution.Result {
	t.Helper()
	result, err := solver.Solve(ctx, p, o)
	if err != nil {
		t.Error(err)
		return &solution.Result{}
	}
	if result.Status != want || result.Backend != o.Backend {
		t.Errorf("%s (%s) on %s, want %s on %s", result.Status, result.Reason, result.Backend, want, o.Backend)
	}
	return result
}

func TestEveryBackendProvesTheSameOptimum(t *testing.T) {
	p := smallProblem(t)
	want := solve(t.Context(), t, p, solver.Options{Backend: "go", Tolerance: 1e-8}, solution.Optimal)
	backend.EachBackend(t, func(t *testing.T, name backend.Name, precision string) {
		got := solve(t.Context(), t, p, solver.Options{Backend: string(name), Precision: precision}, solution.Optimal)
		if got.LowerBound > want.Objective || got.Objective < want.LowerBound || got.Iterations > want.Iterations+5 {
			t.Errorf("[%v, %v] in %d iterations, want [%v, %v] in about %d",
				got.LowerBound, got.Objective, got.Iterations, want.LowerBound, want.Objective, want.Iterations)
		}
	})
}

func TestSolvesRunSideBySide(t *testing.T) {
	p := smallProblem(t)
	var solves sync.WaitGroup
	for _, name := range backend.Names() {
		for threads := 1; threads <= 2 && backend.Check(name) == nil; threads++ {
			solves.Go(func() {
				solve(t.Context(), t, p, solver.Options{Backend: string(name), Threads: threads}, solution.Optimal)
			})
		}
	}
	solves.Wait()
}
