package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Pipeline runs tasks that wait for counters which earlier tasks advance.
type Pipeline struct{ aborted atomic.Bool }

// Run is Each for tasks that may wait. It reports whether every task returned true; once one
// fails or panics, the rest are skipped and every Wait gives up.
func (p *Pipeline) Run(workers, n int, task func(worker, i int) bool) bool {
	p.aborted.Store(false)
	Each(workers, n, func(worker, i int) {
		done := false
		defer func() {
			if !done {
				p.aborted.Store(true)
			}
		}()
		done = !p.aborted.Load() && task(worker, i)
	})
	return !p.aborted.Load()
}

// Wait returns true once the counter has reached a value. It spins at first, since most waits are
// far shorter than a thread takes to wake. A long one means that the awaited worker has no core.
func (p *Pipeline) Wait(counter *atomic.Int32, value int) bool {
	const yieldEvery, sleepAfter = 1 << 10, 1 << 19
	for spins := 1; int(counter.Load()) < value; spins++ {
		switch {
		case spins%yieldEvery != 0:
		case p.aborted.Load():
			return false
		case spins < sleepAfter:
			runtime.Gosched()
		default:
			time.Sleep(20 * time.Microsecond)
		}
	}
	return true
}
