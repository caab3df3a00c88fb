package batch

import (
	"cmp"
	"context"
	"runtime"

	"golang.org/x/sync/semaphore"

	"fuzzyrt/internal/base/machine"
)

// Resources are what a batch, or one of its cases, may use.
type Resources struct {
	Cores  int
	Memory int64 // bytes
}

// Machine returns what the cases' processes may use together.
func Machine() Resources { return Resources{runtime.GOMAXPROCS(0), machine.SharedMemory()} }

// pool shares resources among the cases that run at once.
type pool struct {
	total  Resources
	asked  Resources // Cores for each case and Memory for them all; 0 where the user left it open
	jobs   int
	memory *semaphore.Weighted
}

// newPool runs a case per core unless told otherwise, since separate cases scale better than threads.
func newPool(available, asked Resources, jobs, cases int) *pool {
	total := Resources{available.Cores, cmp.Or(asked.Memory, available.Memory)}
	jobs = max(1, min(cases, cmp.Or(jobs, total.Cores/max(1, asked.Cores))))
	return &pool{total, asked, jobs, semaphore.NewWeighted(total.Memory)}
}

// share gives a case one of as many equal parts as leave it ample memory, with a margin for the
// estimate. So when memory lets fewer cases run, each gets more cores.
func (p *pool) share(ample int64) Resources {
	parts := max(1, min(int64(p.jobs), p.total.Memory/max(1, ample+ample/4)))
	return Resources{cmp.Or(p.asked.Cores, max(1, p.total.Cores/int(parts))), p.total.Memory / parts}
}

// reserve waits until a case's share is free.
func (p *pool) reserve(ctx context.Context, ample int64) (_ Resources, release func(), _ error) {
	r := p.share(ample)
	return r, func() { p.memory.Release(r.Memory) }, p.memory.Acquire(ctx, r.Memory)
}
