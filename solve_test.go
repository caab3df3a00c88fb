package fuzzyrt

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/phantom"
)

func smallCase() *Case { return newCase(source.Input{Case: phantom.Small(1)}) }

func TestOneCaseServesSolvesAtOnce(t *testing.T) {
	c := smallCase()
	var solves sync.WaitGroup
	for range 2 {
		solves.Go(func() {
			var last Iteration
			plan, err := Solve(t.Context(), c, nil, Options{Tolerance: 1e-4, Progress: func(it Iteration) { last = it }})
			if err != nil {
				t.Error(err)
				return
			}
			if plan.Status() != Optimal || plan.Gap() > 1e-4 || plan.LowerBound() > plan.Objective() ||
				len(plan.Fluence()) != c.Beamlets() || last.Number != plan.Iterations() {
				t.Errorf("%s with gap %g after %d iterations, the last being %+v", plan.Status(), plan.Gap(), plan.Iterations(), last)
			}
		})
	}
	solves.Wait()
}

func TestCancellingGivesThePlanSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	plan, err := Solve(ctx, smallCase(), nil, Options{Progress: func(Iteration) { cancel() }})
	if err != nil || plan.Status() != Stopped {
		t.Fatalf("got %+v, %v; want a stopped plan", plan, err)
	}
	dir := t.TempDir()
	if err := plan.Write(dir); err != nil {
		t.Fatal(err)
	}
	if text, err := os.ReadFile(filepath.Join(dir, "fluence.txt")); err != nil || strings.Count(string(text), "\n") != len(plan.Fluence()) {
		t.Errorf("fluence.txt has %d bytes, error %v", len(text), err)
	}
}

func TestAConflictIsAVerdictAndNotAnError(t *testing.T) {
	p, err := ParseProtocol("[[structure]]\nname = 'larynx'\nat_least = [1e6, 2e6]")
	if err != nil {
		t.Fatal(err)
	}
	plan, err := Solve(t.Context(), smallCase(), p, Options{})
	if err != nil || plan.Status() != Infeasible || plan.Fluence() != nil || !slices.Equal(plan.Conflict(), []string{"Larynx"}) {
		t.Errorf("got %+v, %v; want the larynx in conflict", plan, err)
	}
}

func TestTheCallersMistakesMatchErrInput(t *testing.T) {
	_, noFile := Open(t.Context(), filepath.Join(t.TempDir(), "absent.mat"))
	_, noProtocol := ReadProtocol("absent")
	_, noCase := Solve(t.Context(), nil, nil, Options{})
	_, noGoals := Solve(t.Context(), smallCase(), &Protocol{}, Options{})
	_, noBackend := Solve(t.Context(), smallCase(), nil, Options{Backend: "abacus"})
	for i, err := range []error{noFile, noProtocol, noCase, noGoals, noBackend} {
		if !errors.Is(err, ErrInput) {
			t.Errorf("mistake %d: got %v, want an input error", i, err)
		}
	}
}

func TestABugWhileLoadingIsAnError(t *testing.T) {
	c := smallCase()
	c.data.Structures[1].Load = nil
	if _, err := Solve(t.Context(), c, nil, Options{Threads: 2}); err == nil || errors.Is(err, ErrInput) {
		t.Errorf("got %v, want an internal error", err)
	}
}
