package solver

import (
	"context"

	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// Session solves problems one after another. Its zero value is ready, and it serves one goroutine at a time.
type Session struct{}

// Solve is the package's Solve.
func (*Session) Solve(ctx context.Context, p *problem.Problem, o Options) (*solution.Result, error) {
	return Solve(ctx, p, o)
}

// Close frees what the session has kept.
func (*Session) Close() {}
