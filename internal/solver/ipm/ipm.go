// Package ipm is the default method: a primal-dual interior-point iteration that starts from an
// infeasible point and ends with a proof.
package ipm

import (
	"context"
	"errors"
	"slices"

	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/presolve"
	"fuzzyrt/internal/solver/proof"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/solver/tuning"
)

// System is all that the iteration knows of linear algebra; see newton.System.
type System interface {
	Mul(x, ax []float64)
	MulT(y, aty []float64)
	Update(ctx context.Context, matrix newton.Matrix, forcing float64) error
	Solve(ctx context.Context, rhs, x, ax []float64, want newton.Accuracy) error
	IsRough() bool
	CanEase() bool
	Ease(ctx context.Context, d, shift []float64) error
	Escalate() (bool, error)
}

// Options steer the iteration.
type Options struct {
	Tolerance     float64
	MaxIterations int
	Centering     Centering
	Start         []float64        // a fluence to start near, for the problem's beamlets
	Guess         []float64        // one that is thought to be near the optimum, and is preferred if it is; may be nil
	Hessian       presolve.Hessian // the one that the system was given
	Level         float64          // the size of a typical fluence
	Progress      func(solution.Iteration)
	Tuning        *tuning.Parameters
}

type method struct {
	model   *presolve.Model
	judge   *proof.Judge
	system  System
	options Options
	tuning  *tuning.Parameters

	layout                layout
	border                border
	hinges                []int // their indices among the ramps
	smooth                bool  // whether it has a smooth ramp, a coupling or a quadratic limit
	limited               bool  // whether it has a hard limit
	path                  path
	complementarity       float64 // of the point: the sum over its pairs of slack times multiplier
	point, before         *pairs
	direction, trial      *pairs
	change, accepted      []float64 // per pair
	primalResidual        []float64 // per ramp
	largestResidual       float64
	stiffness             []float64 // per ramp
	dualResidual, barrier []float64 // per beamlet
	reach, rhs            []float64 // per beamlet
	rowWeight, rowScratch []float64

	forcing        float64
	boundedDual    bool    // whether the last direction was of final accuracy
	inset          float64 // the share of a ramp by which the iteration aims inside a hard limit
	regularisation float64 // the compliance that the Newton systems lend a hard limit

	progress           progress
	conflict           conflict
	restarts, polishes int
}

// Run iterates until there is a verdict. The plan and the bound are then the judge's.
func Run(ctx context.Context, problem *presolve.Model, judge *proof.Judge, system System, options Options) (solution.Verdict, error) {
	m := newMethod(problem, judge, system, options)
	m.start(options.Centering == Mehrotra && !problem.Problem.IsCoupled() && slices.ContainsFunc(problem.Ramps, func(r presolve.Ramp) bool { return r.Kneed }))
	var step lengths
	for iteration := 0; ; iteration++ {
		m.examine()
		if err := m.polish(ctx); err != nil {
			return solution.Verdict{}, err
		}
		m.report(iteration, step)
		switch {
		case judge.Proven(options.Tolerance):
			return solution.Verdict{Status: solution.Optimal, Iterations: iteration}, nil
		case m.seekCertificate(step):
			return m.stop(iteration, ""), nil
		case iteration >= options.MaxIterations:
			return m.stop(iteration, solution.IterationLimit), nil
		case ctx.Err() != nil:
			return m.stop(iteration, solution.ReasonFor(ctx)), nil
		}
		hopeful, err := m.review(step)
		if hopeful && err == nil {
			step, err = m.step(ctx)
		}
		if errors.Is(err, newton.ErrBreakdown) {
			hopeful, err = m.climb(restart, restart)
			step = lengths{}
		}
		switch {
		case ctx.Err() != nil:
			return m.stop(iteration, solution.ReasonFor(ctx)), nil
		case err != nil:
			return solution.Verdict{}, err
		case !hopeful:
			return m.stop(iteration, solution.Stalled), nil
		}
	}
}

// examine shows the point to the judge, and linearises at it.
func (m *method) examine() {
	m.judge.Examine(m.point.x, m.point.dual)
	m.weighLimits(m.judge.AX)
	m.linearise()
}

func newMethod(problem *presolve.Model, judge *proof.Judge, system System, options Options) *method {
	beamlets, ramps, rows := problem.Matrix.Cols(), len(problem.Ramps), problem.Matrix.Rows
	vector := func(n int) []float64 { return make([]float64, n) }
	var hinges []int
	for r, ramp := range problem.Ramps {
		if ramp.Kind == presolve.Hinge {
			hinges = append(hinges, r)
		}
	}
	l := layout{beamlets, ramps, problem.Limits, len(hinges)}
	point := func() *pairs { return l.newPairs(len(problem.Couplings)) }
	return &method{
		model: problem, judge: judge, system: system, options: options, tuning: options.Tuning, layout: l, border: newBorder(problem, options.Hessian),
		smooth:  problem.Problem.IsCoupled() || slices.ContainsFunc(problem.Ramps, isSmooth),
		limited: slices.ContainsFunc(problem.Ramps, func(r presolve.Ramp) bool { return r.Kind == presolve.Hard }),
		hinges:  hinges, point: point(), before: point(), direction: point(), trial: point(),
		change: vector(l.pairs()), accepted: vector(l.pairs()),
		primalResidual: vector(ramps), stiffness: vector(ramps),
		dualResidual: vector(beamlets), barrier: vector(beamlets), reach: vector(beamlets), rhs: vector(beamlets),
		rowWeight: vector(rows), rowScratch: vector(rows),
		path: path{weights: vector(l.pairs())},
	}
}

func (m *method) report(iteration int, step lengths) {
	primal, dual := m.residuals()
	m.options.Progress(solution.Iteration{
		Number: iteration, PrimalResidual: primal, DualResidual: dual,
		Complementarity: m.complementarity / float64(len(m.change)), PrimalStep: step.primal, DualStep: step.dual,
	})
}

// stop ends the run short of an optimum, which is a proof all the same if a conflict is known.
func (m *method) stop(iteration int, reason solution.Reason) solution.Verdict {
	if m.conflict.structures != nil {
		return solution.Verdict{Status: solution.Infeasible, Iterations: iteration, Conflict: m.conflict.structures}
	}
	return solution.Verdict{Status: solution.Stopped, Iterations: iteration, Reason: reason}
}
