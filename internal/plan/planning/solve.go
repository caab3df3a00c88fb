// Package planning takes a case and a protocol to a plan, and the plan to its files.
package planning

import (
	"context"
	"math"
	"time"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/version"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/plan/passes"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
)

// readingGrace is how long reading goes on after a stop. A case that is read by then gets a real
// plan with its doses, instead of an empty one.
const readingGrace = time.Second

// Solve is Run for a case that is open, with no time limit of its own. It writes nothing.
// When ctx ends it returns the best plan so far, and no error.
func (j Job) Solve(ctx context.Context, c source.Input) (*Plan, error) {
	if err := j.Prepare(); err != nil {
		return nil, err
	}
	r := begin(ctx, j, readingGrace)
	defer r.end()
	return r.solve(c)
}

// run is one solve, from its first read to its plan.
type run struct {
	ctx     context.Context
	reading context.Context // ends a grace period after ctx
	end     func()
	job     Job
	began   time.Time
}

func begin(ctx context.Context, job Job, grace time.Duration) *run {
	reading, cancel := context.WithCancel(context.WithoutCancel(ctx))
	release := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return &run{ctx: ctx, reading: reading, end: func() { release(); cancel() }, job: job, began: time.Now()}
}

func (r *run) solve(c source.Input) (*Plan, error) {
	options := r.job.Options
	setup, err := NewSetup(c, r.job.Goals)
	if err != nil {
		return nil, err
	}
	if err := options.CheckMemory(setup.Size()); err != nil {
		return nil, err
	}
	guess, err := r.job.guess(r.reading, setup.Case)
	if err != nil && r.reading.Err() == nil {
		return nil, err
	}
	identify := startIdentifying(r.reading, setup.Case)
	err = setup.Load(r.reading, options.Threads)
	if setup.Problem.Guess = guess; err == nil && options.NeedsStart() {
		err = setup.loadStart(r.reading)
	}
	var plan *Plan
	switch {
	case err == nil:
		if plan, err = r.iterate(setup); err != nil {
			return nil, err
		}
	case r.reading.Err() == nil:
		return nil, err
	default:
		plan = r.stoppedReading("stopped while reading the matrices, so the plan is no fluence at all")
		plan.Fluence = make([]float64, c.Beamlets)
	}
	plan.describe(r.reading, setup, r.job.SkipOthers)
	plan.origin, plan.Warnings = identify(setup, plan.Warnings)
	if len(plan.origin.Inputs) < len(setup.Case.Files) {
		plan.job.Batch = nil // a batch could not tell whether the input has changed
	}
	plan.TotalTime = time.Since(r.began)
	return plan, nil
}

// iterate runs the solver on a problem that is loaded.
func (r *run) iterate(setup *Setup) (*Plan, error) {
	plan := &Plan{job: r.job, LoadTime: time.Since(r.began)}
	options := r.job.Options
	options.Progress = func(it solution.Iteration) {
		plan.History = append(plan.History, it)
		if r.job.Options.Progress != nil {
			r.job.Options.Progress(it)
		}
	}
	result, err := r.optimise(setup, options, plan)
	if err != nil {
		return nil, err
	}
	setup.adoptBound(result.MaxFluence)
	plan.Result, plan.SolveTime = *result, time.Since(r.began)-plan.LoadTime
	return plan, nil
}

// stoppedReading is the plan of a run that never reached the solver.
func (r *run) stoppedReading(warning string) *Plan {
	elapsed := time.Since(r.began)
	return &Plan{
		job: r.job, LoadTime: elapsed, TotalTime: elapsed, appraisal: &dosestats.Appraisal{}, origin: resultfile.Origin{Version: version.String()},
		Result: solution.Result{
			Status: solution.Stopped, Reason: solution.ReasonFor(r.ctx), Warnings: []string{warning},
			Objective: math.NaN(), LowerBound: math.Inf(-1), Gap: math.Inf(1),
			Backend: "none", ISA: "none", Precision: "none", Threads: parallel.Workers(r.job.Options.Threads),
		},
	}
}

// optimise solves the goals, or runs the passes over the criteria and gives the plan their account.
func (r *run) optimise(setup *Setup, options solver.Options, plan *Plan) (*solution.Result, error) {
	if !setup.hasCriteria() {
		return solver.Solve(r.ctx, &setup.Problem, options)
	}
	var session solver.Session
	defer session.Close()
	request, indices := setup.request(r.reading, options, r.job.SkipOthers)
	outcome, err := passes.Run(r.ctx, &session, request)
	if err != nil {
		return nil, err
	}
	plan.passes, plan.obstacles = outcome.Passes, make([]*resultfile.Obstacle, len(setup.Protocol.Criteria))
	for k, i := range indices {
		plan.obstacles[i] = outcome.Obstacles[k]
	}
	return &outcome.Result, nil
}
