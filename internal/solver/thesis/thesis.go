// Package thesis is Algorithm 4 of Huaccha Neyra (2021), as published but for three misprints.
// Names and equation numbers are the thesis's; docs/thesis.md maps one to the other.
package thesis

import (
	"context"
	"errors"
	"math"

	"fuzzyrt/internal/solver/ipm"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/presolve"
	"fuzzyrt/internal/solver/proof"
	"fuzzyrt/internal/solver/solution"
)

// The parameters (4.32).
const (
	MaxIterations = 1000
	tolerance     = 1e-4
	tau           = 0.99995
)

type algorithm struct {
	model  *presolve.Model
	judge  *proof.Judge
	system ipm.System

	lower, upper []side
	pairs, sigma float64 // 2(N + TP) and σ

	point, direction *variables
	r                [14][]float64 // r[k] is the thesis's r_k

	objective                            float64
	slope, curvature, dBar, voxelScratch []float64
	gradient, dX, rx                     []float64
	multipliers                          []float64
}

func newAlgorithm(m *presolve.Model, judge *proof.Judge, system ipm.System, centering ipm.Centering) *algorithm {
	a := &algorithm{model: m, judge: judge, system: system, multipliers: make([]float64, len(m.Ramps))}
	a.lower, a.upper = sidesOf(m)
	n, voxels, lower, upper := m.Matrix.Cols(), m.Matrix.Rows, len(a.lower), len(a.upper)
	a.pairs = float64(2*n + lower + upper)
	if centering != ipm.None {
		a.sigma = 1 / (2 * math.Sqrt(a.pairs/2))
	}
	a.point, a.direction = newVariables(n, voxels, lower, upper), newVariables(n, voxels, lower, upper)
	for k, size := range [...]int{1: n, voxels, n, lower, upper, n, lower, upper, voxels, n, n, lower, upper} {
		a.r[k] = make([]float64, size)
	}
	for _, v := range []*[]float64{&a.slope, &a.curvature, &a.dBar, &a.voxelScratch} {
		*v = make([]float64, voxels)
	}
	a.gradient, a.dX, a.rx = make([]float64, n), make([]float64, n), make([]float64, n)
	return a
}

// Run iterates from options.Start until the thesis's criteria are met, or the judge has a proof.
func Run(ctx context.Context, m *presolve.Model, judge *proof.Judge, system ipm.System, options ipm.Options) (solution.Verdict, error) {
	a := newAlgorithm(m, judge, system, options.Centering)
	a.start(options.Start)
	var verdict solution.Verdict
	var primalStep, dualStep float64
	for ; ; verdict.Iterations++ {
		a.examine()
		a.findResiduals()
		criteria := a.criteria()
		if verdict.Iterations > 0 {
			options.Progress(solution.Iteration{
				Number: verdict.Iterations, PrimalResidual: criteria[1], DualResidual: criteria[4], Criterion: worst(criteria),
				Complementarity: a.gap() / a.pairs, PrimalStep: primalStep, DualStep: dualStep,
			})
		}
		verdict.Status, verdict.Thesis = solution.Stopped, a.describe(criteria)
		switch {
		case judge.Proven(options.Tolerance):
			verdict.Status = solution.Optimal
		case judge.Infeasible():
			verdict.Status = solution.Infeasible
			verdict.Conflict, _ = judge.Conflict()
		case worst(criteria) <= tolerance:
			verdict.Reason = solution.Unproven
		case verdict.Iterations >= options.MaxIterations:
			verdict.Reason = solution.IterationLimit
		default:
			switch err := a.findDirection(ctx); {
			case ctx.Err() != nil:
				verdict.Reason = solution.ReasonFor(ctx)
			case errors.Is(err, newton.ErrBreakdown):
				verdict.Reason = solution.Stalled
			case err != nil:
				return verdict, err
			default:
				primalStep, dualStep = a.step()
				continue
			}
		}
		return verdict, nil
	}
}

func (a *algorithm) describe(criteria [6]float64) *solution.Thesis {
	return &solution.Thesis{
		Criteria: criteria, Objective: a.objective, MeanXi: a.model.MeanDoses(a.point.xi), MeanDose: a.model.MeanDoses(a.judge.AX),
	}
}
