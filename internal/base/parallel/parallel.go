// Package parallel runs loops on several goroutines. None is left running for more than a moment
// after a loop, so the cores are free for a C library's threads.
package parallel

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
)

// Run calls work once for each worker, and waits. A worker's panic is raised in the caller.
func Run(workers int, work func(worker int)) {
	if workers <= 1 {
		work(0)
		return
	}
	countLoops(1)
	defer countLoops(-1)
	l, number := &loop{work: work}, loopsBegun.Load()+1
	l.waiting.Store(int32(workers))
	l.unfinished.Store(int32(workers))
	l.done.Add(workers)
	for worker := 1; worker < workers; worker++ {
		go func() {
			l.run(worker)
			l.spinUntil(func() bool { return loopsBegun.Load() > number })
		}()
	}
	announceLoop()
	l.run(0)
	l.spinUntil(func() bool { return l.unfinished.Load() == 0 })
	if l.done.Wait(); l.panicked != nil {
		panic(l.panicked)
	}
}

// loop is one call of Run.
type loop struct {
	work                func(worker int)
	waiting, unfinished atomic.Int32
	done                sync.WaitGroup
	once                sync.Once
	panicked            any
}

func (l *loop) run(worker int) {
	defer func() {
		if cause := recover(); cause != nil {
			l.once.Do(func() { l.panicked = cause })
		}
		l.done.Done()
		l.unfinished.Add(-1)
	}()
	l.waiting.Add(-1)
	l.work(worker)
}

// Each hands the tasks 0 to n−1, in order, to whichever worker is free.
func Each(workers, n int, task func(worker, i int)) {
	var next atomic.Int64
	Run(min(workers, n), func(worker int) {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			task(worker, i)
		}
	})
}

// Ranges splits 0 to n into one range per worker, the same on every call.
func Ranges(workers, n int, work func(worker, from, to int)) {
	Run(workers, func(worker int) { work(worker, n*worker/workers, n*(worker+1)/workers) })
}

// Balance returns parts+1 boundaries that split n items into ranges of about equal weight.
func Balance(parts, n int, weight func(i int) int) []int {
	total := 0
	for i := range n {
		total += weight(i)
	}
	bounds := make([]int, parts+1)
	i, sum := 0, 0
	for part := 1; part < parts; part++ {
		for ; i < n && sum < total*part/parts; i++ {
			sum += weight(i)
		}
		bounds[part] = i
	}
	bounds[parts] = n
	return bounds
}

// Workers returns the number asked for, or for 0 that of the cores.
func Workers(asked int) int { return cmp.Or(asked, runtime.GOMAXPROCS(0)) }

// Worth lowers a number of workers to what a loop can keep busy, given about how many
// multiply-adds it is worth. Starting one takes as long as some thousands.
func Worth(workers, operations int) int {
	const perWorker = 25_000
	return max(1, min(workers, operations/perWorker))
}
