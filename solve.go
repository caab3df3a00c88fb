package fuzzyrt

import (
	"context"
	"slices"
	"time"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/solution"
)

// Options steer a solve. The zero value of each field is its default, and the names are those of
// the command's flags. For a time limit, give the context a deadline.
type Options struct {
	Tolerance     float64 // on the relative gap; 1e-6 by default
	MaxIterations int
	Threads       int   // every core by default
	MaxMemory     int64 // in bytes

	Method  string // "auto" or "thesis"
	Backend string // "auto", "go", "openblas", "netlib" or "cholmod"
	ISA     string // "auto", "avx512", "avx2" or "portable"

	Precision string // "auto", "mixed" or "double"
	Centering string // "auto", "mehrotra", "fixed" or "none"
	Start     string // "auto", "uniform" or "lsqr"

	SkipOtherStructures bool // neither read nor report the structures that the protocol leaves out

	// Segments, if above 0, is the most step-and-shoot segments that the plan is made of, over all beams.
	// Its fluence, doses and status are then theirs, and that status is never Optimal.
	Segments int

	// StartFrom is a fluence to start from, such as an earlier plan's for goals that have moved a little.
	StartFrom []float64

	// Progress, if set, is called after each iteration, and the solve waits for it.
	Progress func(Iteration)
}

// Iteration is the state of a solve after one step.
type Iteration struct {
	Stage      string // names the pass over criteria, or the widening; Number starts anew in each
	Number     int
	Objective  float64 // of the best plan so far; +Inf until every voxel has a dose that its goal allows
	LowerBound float64 // no plan has a lower objective
	Gap        float64 // as Plan.Gap
	Step       float64 // the share of the Newton step that was taken
	Elapsed    time.Duration
}

// Solve finds the plan that best meets a protocol, or the default protocol for nil.
//
// It is no error that no plan exists, or that ctx or a limit ends the solve early: see Plan.Status.
func Solve(ctx context.Context, c *Case, p *Protocol, o Options) (_ *Plan, err error) {
	defer recoverInto(&err)
	if c == nil || c.data.Case == nil {
		return nil, fault.Inputf("there is no case to solve; get one from Open")
	}
	var goals *protocol.Protocol
	if p != nil {
		goals = &p.goals
	}
	if o.StartFrom != nil && (len(o.StartFrom) != c.Beamlets() || slices.ContainsFunc(o.StartFrom, func(x float64) bool { return !(x >= 0 && x < 1e50) })) {
		return nil, fault.Inputf("StartFrom must have a finite weight of 0 or more for each of the %d beamlets; give a plan's Fluence", c.Beamlets())
	}
	job := planning.Job{Goals: goals, SkipOthers: o.SkipOtherStructures, Segments: o.Segments, Options: o.internal()}
	plan, err := job.SolveAgain(ctx, c.data, c.kept, o.StartFrom)
	if err != nil {
		return nil, err
	}
	return &Plan{*plan}, nil
}

func (o Options) internal() solver.Options {
	options := solver.Options{
		Tolerance: o.Tolerance, MaxIterations: o.MaxIterations, Threads: o.Threads, MaxMemory: o.MaxMemory,
		Method: o.Method, Backend: o.Backend, ISA: o.ISA, Precision: o.Precision, Centering: o.Centering, Start: o.Start,
	}
	if o.Progress != nil {
		options.Progress = func(it solution.Iteration) {
			o.Progress(Iteration{
				Stage: it.Stage, Number: it.Number, Objective: it.Objective, LowerBound: it.LowerBound, Gap: it.Gap,
				Step: it.PrimalStep, Elapsed: it.Elapsed,
			})
		}
	}
	return options
}
