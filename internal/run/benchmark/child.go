package benchmark

import (
	"context"
	"io"
	"time"

	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/run/child"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/source"
)

// request is what a child is to solve. A process's peak memory never falls, so each run has its own.
type request struct {
	Case    Case
	Setting Setting
	Terms   Terms
}

// answer is a child's measurement.
type answer struct {
	Run              Run
	Used             Setting
	Beamlets, Voxels int
	Work             meter.Totals
}

func (s Suite) spawn(ctx context.Context, r request) (a answer, err error) {
	err = child.Run(ctx, s.Child, func(ask func(request) (answer, bool)) { a, _ = ask(r) })
	return a, err
}

// Serve is the child's side of one run. The caller must exit when it returns.
func Serve(in io.Reader, out io.Writer) error { return child.Serve(in, out, request.measure) }

func (r request) measure() (answer, error) {
	ctx := context.Background()
	options := r.Terms.options(r.Setting)
	goals, err := r.Terms.goalsFor(r.Case)
	if err != nil {
		return answer{}, err
	}
	var c source.Input
	if r.Case.Phantom != nil {
		if c.Case, err = generate(ctx, *r.Case.Phantom, options); err != nil {
			return answer{}, err
		}
	}
	job := planning.Job{Goals: goals, Options: options}
	job.LimitProcess()

	began, limited := time.Now(), ctx
	if r.Terms.TimeLimit > 0 {
		var cancel func()
		limited, cancel = context.WithTimeout(ctx, r.Terms.TimeLimit)
		defer cancel()
	}
	if c.Case == nil {
		if c, err = source.Open(ctx, r.Case.Path); err != nil {
			return answer{}, err
		}
		defer func() { _ = c.Release() }() // it was only read
	}
	opening := time.Since(began)
	plan, err := job.Solve(limited, c)
	if err != nil {
		return answer{}, err
	}
	a := answer{Beamlets: c.Beamlets, Work: plan.Work, Used: Setting{plan.Backend, plan.Precision, plan.ISA, plan.Threads}, Run: Run{
		Status: plan.Status, Reason: plan.Reason, Iterations: plan.Iterations,
		Objective: resultfile.Number(plan.Objective), LowerBound: resultfile.Number(plan.LowerBound), Gap: resultfile.Number(plan.Gap),
		Seconds: (opening + plan.LoadTime + plan.SolveTime).Seconds(), LoadSeconds: (opening + plan.LoadTime).Seconds(),
		PeakBytes: peakMemory(),
	}}
	for _, s := range plan.Structures {
		a.Voxels += s.Voxels
	}
	return a, nil
}
