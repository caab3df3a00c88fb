package planning

import (
	"context"
	"time"

	"fuzzyrt/internal/atomicfile"
	"fuzzyrt/internal/dataset"
	"fuzzyrt/internal/protocol"
	"fuzzyrt/internal/solver"
)

// Job is a whole solve, from the names of its inputs to a folder of outputs.
type Job struct {
	Open      func(context.Context) (*dataset.Case, error)
	Protocol  string        // a built-in name or a file; empty for the default
	Out       string        // the folder of outputs
	TimeLimit time.Duration // on reading and solving together; 0 for none
	Options   solver.Options
}

// Run solves and writes the plan, also one that was stopped or is infeasible. It checks all that
// is quick to check before it reads the case, and touches the folder only once it has a plan.
func (j Job) Run(ctx context.Context) (*Plan, error) {
	if err := j.Options.Check(); err != nil {
		return nil, err
	}
	var p *protocol.Protocol
	if j.Protocol != "" {
		var err error
		if p, err = protocol.Load(j.Protocol); err != nil {
			return nil, err
		}
	}
	if err := atomicfile.CheckFolder(j.Out, FluenceFile, ResultFile); err != nil {
		return nil, err
	}
	if j.TimeLimit > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, j.TimeLimit)
		defer cancel()
	}
	r := begin(ctx, j.Options, readingGrace)
	defer r.end()
	plan, err := r.openAndSolve(j.Open, p)
	if err != nil {
		return nil, err
	}
	return plan, plan.Write(j.Out)
}

func (r *run) openAndSolve(open func(context.Context) (*dataset.Case, error), p *protocol.Protocol) (*Plan, error) {
	c, err := open(r.reading)
	if err != nil {
		if r.reading.Err() == nil {
			return nil, err
		}
		return r.stoppedReading("stopped before the case's beamlets were known, so there is no fluence"), nil
	}
	if c.Close != nil {
		defer func() { _ = c.Close() }() // it was only read
	}
	return r.solve(c, p)
}
