// Package planning takes a case and a protocol to a plan, and the plan to its files.
package planning

import (
	"context"
	"math"
	"time"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/version"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/plan/passes"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/plan/segments"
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
	return j.SolveAgain(ctx, c, nil, nil)
}

// SolveAgain is Solve with what an earlier solve of the case has kept, from a fluence. Either may be nil.
func (j Job) SolveAgain(ctx context.Context, c source.Input, kept *Kept, guess []float64) (*Plan, error) {
	if err := j.Prepare(); err != nil {
		return nil, err
	}
	r := begin(ctx, j, readingGrace)
	defer r.end()
	if r.guess = guess; kept != nil && kept.inUse.TryLock() {
		defer kept.inUse.Unlock()
		r.kept = kept
	}
	return r.solve(c)
}

// run is one solve, from its first read to its plan.
type run struct {
	ctx     context.Context
	reading context.Context // ends a grace period after ctx
	end     func()
	job     Job
	began   time.Time
	kept    *Kept
	guess   []float64

	collimator *segments.Collimator // nil unless the job asks for segments
}

func begin(ctx context.Context, job Job, grace time.Duration) *run {
	reading, cancel := context.WithCancel(context.WithoutCancel(ctx))
	release := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return &run{ctx: ctx, reading: reading, end: func() { release(); cancel() }, job: job, began: time.Now()}
}

func (r *run) solve(c source.Input) (*Plan, error) {
	setup, err := r.prepare(c, r.job.Goals)
	if err != nil {
		return nil, err
	}
	identify := startIdentifying(r.reading, setup.Case, setup.knownInputs())
	var plan *Plan
	switch err := r.load(setup); {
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
	r.complete(plan, setup, identify)
	return plan, nil
}

// prepare checks all that can be checked before a matrix is read.
func (r *run) prepare(c source.Input, goals *protocol.Protocol) (*Setup, error) {
	setup, err := NewSetup(c, goals)
	if err != nil {
		return nil, err
	}
	if r.job.Options.NeedsClosedRamps() {
		if setup, err = setup.withClosedRamps(r.reading); err != nil {
			return nil, err
		}
	}
	if r.job.Segments > 0 {
		if r.collimator, err = setup.collimator(); err != nil {
			return nil, err
		}
	}
	if err := r.job.Options.CheckMemory(r.job.sizeOf(setup)); err != nil {
		return nil, err
	}
	if setup.kept = r.kept; r.guess == nil {
		if r.guess, err = r.job.guess(r.reading, setup.Case); err != nil && r.reading.Err() == nil {
			return nil, err
		}
	}
	return setup, nil
}

func (r *run) load(setup *Setup) error {
	err := setup.Load(r.reading, r.job.Options.Threads)
	if setup.Problem.Guess = r.guess; err == nil && r.job.Options.NeedsStart() {
		err = setup.loadStart(r.reading)
	}
	return err
}

// complete measures a plan, and says what it was made from.
func (r *run) complete(plan *Plan, setup *Setup, identify func(*Setup, []string) (resultfile.Origin, []string)) {
	plan.describe(r.reading, setup, r.job.SkipOthers)
	plan.origin, plan.Warnings = identify(setup, plan.Warnings)
	if len(plan.origin.Inputs) < len(setup.Case.Files) {
		plan.job.Batch = nil // a batch could not tell whether the input has changed
	} else if r.kept != nil {
		r.kept.inputs = plan.origin.Inputs
	}
	plan.TotalTime = time.Since(r.began)
}

// iterate solves the goals of a setup that is loaded, or runs the passes over its criteria.
func (r *run) iterate(setup *Setup) (*Plan, error) {
	plan := &Plan{job: r.job, LoadTime: time.Since(r.began)}
	options := r.recording(&plan.History)
	session, done := r.session()
	defer done()
	request := passes.Request{Goals: setup.Problem, Squares: setup.squares(), Options: options}
	if setup.hasCriteria() {
		var indices []int
		request, indices = setup.request(r.reading, options, r.job.SkipOthers)
		outcome, err := passes.Run(r.ctx, session, request)
		if err != nil {
			return nil, err
		}
		plan.adopt(outcome, indices, setup)
	} else {
		result, err := setup.solveGoals(r.ctx, session, options)
		if err != nil {
			return nil, err
		}
		plan.Result = *result
	}
	if r.collimator != nil && plan.Fluence != nil {
		done() // the analysis of the beamlets has served
		r.segment(plan, setup, request)
	}
	setup.adoptBound(plan.MaxFluence)
	plan.SolveTime = time.Since(r.began) - plan.LoadTime
	return plan, nil
}

// recording returns the job's options, with each iteration also added to a history.
func (r *run) recording(history *[]solution.Iteration) solver.Options {
	options := r.job.Options
	options.Progress = func(it solution.Iteration) {
		*history = append(*history, it)
		if r.job.Options.Progress != nil {
			r.job.Options.Progress(it)
		}
	}
	return options
}

func (r *run) session() (session *solver.Session, done func()) {
	if r.kept != nil {
		return &r.kept.session, func() {}
	}
	session = &solver.Session{}
	return session, session.Close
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
