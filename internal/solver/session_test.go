package solver

import (
	"testing"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

func expectAsAlone(t *testing.T, s *Session, p *problem.Problem, o Options) {
	t.Helper()
	got, err := s.Solve(t.Context(), p, o)
	if err != nil || got.Status != solution.Optimal {
		t.Fatalf("the session gave %+v, %v", got, err)
	}
	expectOptimum(t, got, mustSolve(t, p, o, solution.Optimal).Objective)
}

func TestSessionKeepsItsAnalysisOnlyForTheSameMatrices(t *testing.T) {
	var s Session
	defer s.Close()
	p := phantomProblem(t)
	expectAsAlone(t, &s, p, Options{})
	matrix, tiles := s.matrix, s.backend

	p.Structures[1].Goal = fuzzy.AtMost(9, 38)
	if expectAsAlone(t, &s, p, Options{}); s.matrix != matrix || s.backend != tiles {
		t.Error("a changed goal made the session start anew")
	}
	if expectAsAlone(t, &s, p, Options{Precision: double}); s.matrix != matrix || s.backend == tiles {
		t.Error("another precision should keep the analysis, and not the tiles")
	}
	p.Structures = p.Structures[:2]
	if expectAsAlone(t, &s, p, Options{}); s.matrix == matrix {
		t.Error("the analysis of other matrices was kept")
	}
	s.Close()
	expectAsAlone(t, &s, p, Options{})
}
