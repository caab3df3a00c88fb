package solver

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"fuzzyrt/internal/solver/solution"
)

// The least widening is found to these relative gaps. Beyond largeWidening entries, the last percents would take
// several times as long as the proof of the conflict.
const wideningTolerance, largeWideningTolerance, largeWidening = 2e-3, 3e-2, 40_000_000

// widen adds to an infeasible result the least widening of the supports that admits a plan.
// The proof stands whatever happens here, so failures are only warnings.
func (r *run) widen(ctx context.Context) {
	p, result := r.model.Problem, r.result
	options := Options{
		Tolerance: wideningTolerance, Backend: r.options.Backend, ISA: r.options.ISA, Threads: r.options.Threads,
		MaxMemory: max(1, int64(r.options.memoryLimit())-bytesPerEntry*int64(sizeOf(p).Entries)), Progress: r.announceConflict(),
	}
	if sizeOf(p).Entries > largeWidening {
		options.Tolerance = largeWideningTolerance
	}
	r.options.session.release()
	debug.FreeOSMemory()
	search := newWidening(p, result.MaxFluence, result.Threads)
	var least *run
	err := options.CheckMemory(search.size())
	if err == nil {
		least, err = solve(ctx, search.programme(r.model.Expand(r.judge.Best)), options)
	}
	switch {
	case err != nil:
		result.Warnings = append(result.Warnings, fmt.Sprintf("the least widening of the supports was not found: %v", err))
		return
	case least.result.Status != solution.Optimal:
		result.Warnings = append(result.Warnings, fmt.Sprintf("the search for the least widening stopped early (%s), so a smaller one may do", least.result.Reason))
	}
	if least.result.Fluence != nil {
		result.Widening = search.admitting(least.result.Fluence[:p.Beamlets])
	}
}

// announceConflict reports the start of the search, and returns what reports its iterations.
func (r *run) announceConflict() func(solution.Iteration) {
	if r.options.Progress == nil {
		return nil
	}
	var names []string
	for _, b := range r.result.Conflict {
		if name := r.model.Problem.Structures[b].Name; !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	stage := fmt.Sprintf("Proven: no plan fits the supports of %s. Searching for their least widening, in Gy", strings.Join(names, " and "))
	number := 0
	report := func(it solution.Iteration) {
		it.Stage, it.Number, it.Elapsed = stage, number, time.Since(r.began)
		r.options.Progress(it)
		number++
	}
	report(solution.Iteration{Objective: math.Inf(1), Gap: math.Inf(1)})
	return report
}
