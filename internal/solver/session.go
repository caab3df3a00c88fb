package solver

import (
	"context"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/backend"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/presolve"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/kernels"
)

// Session solves problems one after another. While they have the same matrices, which it tells by
// their addresses, it keeps the analysis, the ordering and the copied rows. So a matrix must not change
// once it has been solved with. The zero value is ready, and serves one goroutine at a time.
type Session struct {
	surveyor  presolve.Surveyor
	matrix    *backend.Matrix
	backend   newton.Backend
	name      backend.Name
	precision backend.Precision
}

// Solve is the package's Solve.
func (s *Session) Solve(ctx context.Context, p *problem.Problem, o Options) (*solution.Result, error) {
	o.session = s
	return Solve(ctx, p, o)
}

// Close frees what the session has kept. It may be used again.
func (s *Session) Close() {
	s.release()
	s.matrix, s.surveyor = nil, presolve.Surveyor{}
}

// release frees all but the analysis.
func (s *Session) release() {
	if s.closeBackend(); s.matrix != nil {
		s.matrix.Release()
	}
}

func (s *Session) closeBackend() {
	if s.backend != nil {
		s.backend.Close()
		s.backend = nil
	}
}

// analyse returns the analysis of a matrix, which is the kept one if that is of the same matrix.
func (s *Session) analyse(a *sparse.Stack, config kernels.Config) (_ *backend.Matrix, fresh bool) {
	if m := s.matrix; m != nil && m.Config == config && m.Whole.Is(a) {
		return m, false
	}
	s.release()
	s.matrix = nil // so that the old one can be collected meanwhile
	s.matrix = backend.Analyse(a, config)
	return s.matrix, true
}

// open returns a backend for the matrix last analysed. It stays the session's to close.
func (s *Session) open(name backend.Name, precision backend.Precision) (_ newton.Backend, err error) {
	if s.backend == nil || s.name != name || s.precision != precision {
		s.closeBackend()
		if s.backend, err = s.matrix.Open(name, precision); err != nil {
			return nil, err
		}
		s.name, s.precision = name, precision
	}
	return s.backend, nil
}
