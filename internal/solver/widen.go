package solver

import (
	"context"
	"fmt"
	"runtime/debug"

	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// wideningTolerance is the relative gap to which the least widening is found.
const wideningTolerance = 2e-4

// widen adds to an infeasible result the least widening of the supports that admits a plan.
// The proof stands whatever happens here, so failures are only warnings.
func widen(ctx context.Context, p *problem.Problem, o Options, result *solution.Result) {
	debug.FreeOSMemory()
	size := Size{Beamlets: p.Beamlets}
	size.Voxels, size.Entries = wideningSize(p)
	options := Options{
		Tolerance: wideningTolerance, Backend: o.Backend, ISA: o.ISA, Threads: o.Threads,
		MaxMemory: max(1, int64(o.memoryLimit())-bytesPerEntry*int64(sizeOf(p).Entries)),
	}
	var least *solution.Result
	err := options.CheckMemory(size)
	if err == nil {
		least, err = solve(ctx, wideningProgramme(p), options)
	}
	switch {
	case err != nil:
		result.Warnings = append(result.Warnings, fmt.Sprintf("the least widening of the supports was not found: %v", err))
		return
	case least.Status != solution.Optimal:
		result.Warnings = append(result.Warnings, fmt.Sprintf("the search for the least widening stopped early (%s), so a smaller one may do", least.Reason))
	}
	if least.Fluence != nil {
		result.Widening = admitting(p, least.Fluence[:p.Beamlets])
	}
}
