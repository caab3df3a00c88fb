package solver

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/problem"
)

// The defaults of MATLAB's lsqr, which the thesis calls.
const lsqrSteps, lsqrTolerance = 20, 1e-6

// startingFluence returns a fluence for the method to start near.
func (r *run) startingFluence(ctx context.Context, level float64) []float64 {
	p := r.model.Problem
	if p.Guess != nil && r.options.Method == thesisMethod {
		return p.Guess
	}
	if r.options.Start == uniform {
		return r.model.Expand(floats.ScaleTo(make([]float64, len(r.model.Even)), level, r.model.Even))
	}
	fit := p.Start
	if fit == nil || len(fit.Blocks) == 0 {
		r.result.Warnings = append(r.result.Warnings,
			"the case has no initialisation fields, so the least-squares start aims at the goals that need a dose above zero")
		fit = &problem.LeastSquares{}
		for _, s := range p.Structures {
			if s.Goal.WantsDose() {
				fit.Add(s.Matrix.SelectRows(s.Rows), sparse.Gather(s.Offset, s.Rows), s.Goal.B)
			}
		}
	}
	if len(fit.Blocks) == 0 {
		return make([]float64, p.Beamlets)
	}
	return lsqr(ctx, sparse.NewStack(nil, fit.Blocks...), fit.Wanted, lsqrSteps, lsqrTolerance)
}
