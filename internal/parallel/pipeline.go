package parallel

import (
	"runtime"
	"sync/atomic"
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

// Wait returns true once the counter has reached a value. It spins, since waits are far shorter
// than a sleeping thread takes to wake.
func (p *Pipeline) Wait(counter *atomic.Int32, value int) bool {
	for spins := 1; int(counter.Load()) < value; spins++ {
		if spins%512 == 0 {
			if p.aborted.Load() {
				return false
			}
			runtime.Gosched()
		}
	}
	return true
}
