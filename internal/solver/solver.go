// Package solver takes a problem to a result with the chosen method and backend.
package solver

import (
	"context"
	"math"
	"time"

	"fuzzyrt/internal/backend"
	"fuzzyrt/internal/ipm"
	"fuzzyrt/internal/meter"
	"fuzzyrt/internal/model"
	"fuzzyrt/internal/newton"
	"fuzzyrt/internal/outcome"
	"fuzzyrt/internal/problem"
	"fuzzyrt/internal/thesis"
)

// run is one solve.
type run struct {
	options Options
	result  *outcome.Result
	model   *model.Model
	judge   *model.Judge
	meter   *meter.Meter
	began   time.Time

	matrix  *backend.Matrix
	backend newton.Backend
	system  *newton.System

	reportedWork  meter.Totals
	reportedSteps int
}

// Solve minimises the problem. When ctx ends it returns the best plan so far, and no error.
func Solve(ctx context.Context, p *problem.Problem, o Options) (*outcome.Result, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	result, err := solve(ctx, p, o)
	if err == nil && result.Status == outcome.Infeasible {
		widen(ctx, p, o, result)
	}
	return result, err
}

func solve(ctx context.Context, p *problem.Problem, o Options) (*outcome.Result, error) {
	o = o.withDefaults()
	config := o.kernels()
	r := &run{options: o, began: time.Now(), meter: meter.Start(ctx), result: &outcome.Result{
		Method: o.Method, Centering: o.Centering, Start: o.Start, Tolerance: o.Tolerance, Precision: o.Precision,
		Backend: chosen(o.Backend, string(backend.Go)), ISA: string(config.ISA), Threads: config.Threads,
	}}
	defer r.meter.Stop()
	if err := checkProblem(ctx, p, o); err != nil {
		return nil, err
	}
	r.model = model.New(p, config.Threads)
	r.judge = model.NewJudge(r.model, config.Threads, r.meter)
	verdict, err := r.iterate(ctx)
	if err != nil {
		return nil, err
	}
	return r.finish(verdict), nil
}

func (r *run) iterate(ctx context.Context) (outcome.Verdict, error) {
	switch {
	case r.model.Conflict != nil:
		return outcome.Verdict{Status: outcome.Infeasible, Conflict: r.model.Conflict}, nil
	case r.judge.Gap() <= r.options.Tolerance:
		return outcome.Verdict{Status: outcome.Optimal}, nil
	}
	level := r.judge.TryUniform()
	err := r.openSystem(ctx)
	if r.backend != nil {
		defer func() { r.backend.Close() }()
	}
	if ctx.Err() != nil {
		return outcome.Verdict{Status: outcome.Stopped, Reason: outcome.ReasonFor(ctx)}, nil
	}
	if err != nil {
		return outcome.Verdict{}, err
	}
	options := ipm.Options{
		Tolerance: r.options.Tolerance, MaxIterations: r.options.MaxIterations,
		Centering: ipm.Centering(r.options.Centering), Start: r.startingFluence(ctx, level), Level: level, Progress: r.report,
	}
	r.meter.Enter(meter.Rest)
	if r.options.Method == thesisMethod {
		return thesis.Run(ctx, r.model, r.judge, r.system, options)
	}
	return ipm.Run(ctx, r.model, r.judge, r.system, options)
}

// report completes a method's account of an iteration, and passes it on.
func (r *run) report(it outcome.Iteration) {
	if r.options.Progress == nil {
		return
	}
	work, steps := r.meter.Read(), r.system.Steps()
	it.Objective, it.LowerBound, it.Gap = r.judge.Objective, r.judge.LowerBound, r.judge.Gap()
	it.FactorSize, it.CGSteps = r.system.FactorSize(), steps-r.reportedSteps
	it.Elapsed, it.Work = time.Since(r.began), work.Since(r.reportedWork)
	r.reportedWork, r.reportedSteps = work, steps
	r.options.Progress(it)
}

func (r *run) finish(v outcome.Verdict) *outcome.Result {
	result := r.result
	result.Status, result.Reason, result.Iterations, result.Conflict = v.Status, v.Reason, v.Iterations, v.Conflict
	result.LeftOut, result.StartDoses, result.Thesis, result.Work = r.model.LeftOut, r.judge.FirstDoses, v.Thesis, r.meter.Read()
	if v.Status == outcome.Infeasible {
		result.Objective, result.LowerBound, result.Gap = math.Inf(1), math.Inf(1), math.NaN()
		return result
	}
	result.Fluence = r.model.Expand(r.judge.Best)
	result.Objective, result.LowerBound, result.Gap = r.judge.Objective, r.judge.LowerBound, r.judge.Gap()
	return result
}
