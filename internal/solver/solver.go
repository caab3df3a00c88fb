// Package solver takes a problem to a result with the chosen method and backend.
package solver

import (
	"context"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/backend"
	"fuzzyrt/internal/solver/ipm"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/presolve"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/proof"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/solver/thesis"
)

// run is one solve.
type run struct {
	options Options
	result  *solution.Result
	model   *presolve.Model
	judge   *proof.Judge
	meter   *meter.Meter
	began   time.Time

	matrix  *backend.Matrix
	system  *newton.System
	hessian presolve.Hessian

	iterations    int // under bounds that have since been raised
	end           context.CancelCauseFunc
	offered       float64 // the objective of the last plan shown to Enough
	reportedWork  meter.Totals
	reportedSteps int
}

// Solve minimises the problem. When ctx ends it returns the best plan so far, and no error.
func Solve(ctx context.Context, p *problem.Problem, o Options) (*solution.Result, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	r, err := solve(ctx, p, o)
	if err != nil {
		return nil, err
	}
	if r.result.Status == solution.Infeasible && !o.NoWidening && !p.IsCoupled() {
		r.widen(ctx)
	}
	return r.result, nil
}

func solve(ctx context.Context, p *problem.Problem, o Options) (*run, error) {
	if o = o.withDefaults(); o.session == nil {
		o.session = &Session{}
		defer o.session.Close()
	}
	config := o.kernels()
	r := &run{options: o, began: time.Now(), offered: math.Inf(1), meter: meter.Start(ctx), result: &solution.Result{
		Method: o.Method, Centering: o.Centering, Start: o.Start, Tolerance: o.Tolerance, Precision: o.Precision,
		Backend: chosen(o.Backend, string(backend.Go)), ISA: string(config.ISA), Threads: config.Threads,
	}}
	defer r.meter.Stop()
	ctx, r.end = context.WithCancelCause(ctx)
	defer r.end(nil)
	if err := checkProblem(p, o); err != nil {
		return nil, err
	}
	lift, err := checkSmoothing(ctx, p, o)
	if err != nil {
		return nil, err
	}
	r.model = o.session.surveyor.Prepare(p, config.Threads)
	if lift > 0 {
		r.makeConvex(ctx, lift)
	}
	if err := r.checkQuadratics(ctx); err != nil {
		return nil, err
	}
	r.judge = proof.NewJudge(r.model, config.Threads, r.meter)
	verdict, err := r.iterate(ctx)
	if err != nil {
		return nil, err
	}
	r.finish(verdict)
	return r, nil
}

func (r *run) iterate(ctx context.Context) (solution.Verdict, error) {
	if r.model.Conflict == nil && r.judge.Proven(r.options.Tolerance) {
		return solution.Verdict{Status: solution.Optimal}, nil
	}
	level, guess := r.judge.TryFirst(), r.model.Problem.Guess
	switch {
	case r.model.Conflict != nil:
		return solution.Verdict{Status: solution.Infeasible, Conflict: r.model.Conflict}, nil
	case guess != nil && r.judge.Proven(r.options.Tolerance):
		return solution.Verdict{Status: solution.Optimal}, nil
	}
	err := r.openSystem(ctx)
	if ctx.Err() != nil {
		return solution.Verdict{Status: solution.Stopped, Reason: solution.ReasonFor(ctx)}, nil
	}
	if err != nil {
		return solution.Verdict{}, err
	}
	options := ipm.Options{
		Tolerance: r.options.Tolerance, MaxIterations: r.options.MaxIterations,
		Centering: ipm.Centering(r.options.Centering), Start: r.startingFluence(ctx, level), Guess: guess, Hessian: r.hessian, Level: level, Progress: r.report,
		Tuning: r.options.tuning,
	}
	r.meter.Enter(meter.Rest)
	for {
		verdict, err := r.runMethod(ctx, options)
		r.iterations += verdict.Iterations
		if verdict.Iterations = r.iterations; err != nil || !r.freeBound(verdict) {
			return verdict, err
		}
		options.Guess, options.MaxIterations = r.model.Expand(r.judge.Best), r.options.MaxIterations-r.iterations
	}
}

func (r *run) runMethod(ctx context.Context, options ipm.Options) (solution.Verdict, error) {
	if r.options.Method == thesisMethod {
		return thesis.Run(ctx, r.model, r.judge, r.system, options)
	}
	return ipm.Run(ctx, r.model, r.judge, r.system, options)
}

// freeBound raises a loose bound that has decided a verdict, and reports whether it did.
func (r *run) freeBound(v solution.Verdict) bool {
	if v.Status == solution.Optimal {
		return r.judge.FreeOptimum(r.options.Tolerance)
	}
	// The default method frees a conflict as it goes.
	return v.Status == solution.Infeasible && r.options.Method == thesisMethod && r.judge.FreeConflict()
}

// report completes a method's account of an iteration, and passes it on.
func (r *run) report(it solution.Iteration) {
	if r.options.Enough != nil && r.judge.Objective < r.offered {
		if r.offered = r.judge.Objective; r.options.Enough(r.model.Expand(r.judge.Best), r.judge.BestDoses()) {
			r.end(solution.ErrEnough)
		}
	}
	if r.options.Progress == nil || it.Number == 0 { // the start is no iteration, but its plan may be enough
		return
	}
	work, steps := r.meter.Read(), r.system.Steps()
	it.Number += r.iterations
	it.Objective, it.LowerBound, it.Gap = r.judge.Objective, r.judge.LowerBound, r.judge.Gap()
	it.FactorSize, it.CGSteps = r.system.FactorSize(), steps-r.reportedSteps
	it.Elapsed, it.Work = time.Since(r.began), work.Since(r.reportedWork)
	r.reportedWork, r.reportedSteps = work, steps
	r.options.Progress(it)
}

func (r *run) finish(v solution.Verdict) {
	result := r.result
	result.Status, result.Reason, result.Iterations, result.Conflict = v.Status, v.Reason, v.Iterations, v.Conflict
	result.LeftOut, result.StartDoses, result.Thesis, result.Work = r.model.LeftOut, r.judge.FirstDoses, v.Thesis, r.meter.Read()
	result.MaxFluence = r.model.MaxFluence
	if v.Status == solution.Infeasible {
		result.Objective, result.LowerBound, result.Gap = math.Inf(1), math.Inf(1), math.NaN()
		return
	}
	r.judge.StepInside(r.options.Tolerance)
	if excess := r.judge.HardExcess; excess > 0 && !math.IsInf(r.judge.Objective, 1) {
		result.HardExcess = excess
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"a hard limit leaves no room, and is passed by %.1g Gy; up to %g of a limit counts as rounding", excess, fuzzy.HardTolerance))
	}
	result.Pressure = r.judge.Pressure()
	result.Fluence = r.model.Expand(r.judge.Best)
	if derived := r.model.Problem.MaxFluence; floats.Norm(result.Fluence, math.Inf(1)) > derived {
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"some beamlets need more than the max_fluence of %.4g that was derived from the case, so it was raised to %.4g; if the machine has a limit, set max_fluence in the protocol",
			derived, result.MaxFluence))
	}
	result.Objective, result.LowerBound, result.Gap = r.judge.Objective, r.judge.LowerBound, r.judge.Gap()
}
