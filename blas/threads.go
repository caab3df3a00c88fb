package blas

import (
	"runtime"
	"sync"
)

// threadControl sets the number of threads of an OpenBLAS.
type threadControl struct {
	get        func() int
	set        func(n int)
	setOpenMP  func(n int) // for the calling thread; nil unless the library follows OpenMP
	maxCallers int         // how many threads may be inside the library at once
}

// admitted describes the calls of Run in progress. There is one for the process, because the
// loaded and the linked OpenBLAS may be the same.
var admitted struct {
	sync.Mutex
	callers, threads int
}

var callerLeft = sync.NewCond(&admitted)

// Run calls work, during which each of the library's routines uses at most the given number of
// threads. OpenBLAS has one such number for the whole process, so calls of Run with the same number
// run together, and one with another waits for them. Work must neither call Run nor wait for
// anything that does.
func (l *Library) Run(threads int, work func()) {
	control := l.threads
	if control == nil {
		work()
		return
	}
	threads = max(1, threads)
	control.enter(threads)
	defer leave()
	if control.setOpenMP != nil {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		control.setOpenMP(threads)
	}
	work()
}

func (c *threadControl) enter(threads int) {
	admitted.Lock()
	defer admitted.Unlock()
	for admitted.callers > 0 && (admitted.threads != threads || admitted.callers >= c.maxCallers) {
		callerLeft.Wait()
	}
	admitted.callers, admitted.threads = admitted.callers+1, threads
	if c.get() != threads {
		c.set(threads)
	}
}

func leave() {
	admitted.Lock()
	defer admitted.Unlock()
	admitted.callers--
	callerLeft.Broadcast()
}
