package fuzzyrt

import (
	"context"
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

	// Progress, if set, is called after each iteration, and the solve waits for it.
	Progress func(Iteration)
}

// Iteration is the state of a solve after one step.
type Iteration struct {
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
	plan, err := planning.Job{Goals: goals, SkipOthers: o.SkipOtherStructures, Options: o.internal()}.Solve(ctx, c.data)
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
				Number: it.Number, Objective: it.Objective, LowerBound: it.LowerBound, Gap: it.Gap,
				Step: it.PrimalStep, Elapsed: it.Elapsed,
			})
		}
	}
	return options
}
