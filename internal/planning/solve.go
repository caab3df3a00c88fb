// Package planning takes a case and a protocol to a plan, and the plan to its files.
package planning

import (
	"context"
	"math"
	"time"

	"fuzzyrt/internal/dataset"
	"fuzzyrt/internal/outcome"
	"fuzzyrt/internal/protocol"
	"fuzzyrt/internal/solver"
)

// readingGrace is how long reading goes on after a stop. A case that is read by then gets a real
// plan with its doses, instead of an empty one.
const readingGrace = time.Second

// Solve plans an open case under a protocol, or the default one for nil.
// When ctx ends it returns the best plan so far, and no error.
func Solve(ctx context.Context, c *dataset.Case, p *protocol.Protocol, o solver.Options) (*Plan, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	r := begin(ctx, o, readingGrace)
	defer r.end()
	return r.solve(c, p)
}

// run is one solve, from its first read to its plan.
type run struct {
	ctx     context.Context
	reading context.Context // ends a grace period after ctx
	end     func()
	options solver.Options
	began   time.Time
}

func begin(ctx context.Context, o solver.Options, grace time.Duration) *run {
	reading, cancel := context.WithCancel(context.WithoutCancel(ctx))
	release := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return &run{ctx: ctx, reading: reading, end: func() { release(); cancel() }, options: o, began: time.Now()}
}

func (r *run) solve(c *dataset.Case, p *protocol.Protocol) (*Plan, error) {
	setup, err := NewSetup(c, p)
	if err != nil {
		return nil, err
	}
	if err := r.options.CheckMemory(setup.Size()); err != nil {
		return nil, err
	}
	err = setup.Load(r.reading, r.options.Threads)
	if err == nil && r.options.NeedsStart() {
		err = setup.loadStart(r.reading)
	}
	if err != nil {
		if r.reading.Err() == nil {
			return nil, err
		}
		plan := r.stoppedReading("stopped while reading the matrices, so the plan is no fluence at all")
		plan.Fluence = make([]float64, c.Beamlets)
		plan.describe(setup)
		return plan, nil
	}
	loadTime := time.Since(r.began)
	result, err := solver.Solve(r.ctx, &setup.Problem, r.options)
	if err != nil {
		return nil, err
	}
	plan := &Plan{Result: *result, LoadTime: loadTime, SolveTime: time.Since(r.began) - loadTime}
	plan.describe(setup)
	plan.TotalTime = time.Since(r.began)
	return plan, nil
}

// stoppedReading is the plan of a run that never reached the solver.
func (r *run) stoppedReading(warning string) *Plan {
	elapsed := time.Since(r.began)
	return &Plan{LoadTime: elapsed, TotalTime: elapsed, Result: outcome.Result{
		Status: outcome.Stopped, Reason: outcome.ReasonFor(r.ctx), Warnings: []string{warning},
		Objective: math.NaN(), LowerBound: math.Inf(-1), Gap: math.Inf(1),
		Backend: "none", ISA: "none", Precision: "none", Threads: threadCount(r.options.Threads),
	}}
}
