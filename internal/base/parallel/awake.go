package parallel

import (
	"sync/atomic"
	"time"
)

// A thread that sleeps takes some 70 µs to wake, which is as long as many of a solve's loops, and
// as the gaps between them. So a worker keeps its thread awake for a moment, for the next loop's.
const moment = 500 * time.Microsecond

var loopsBegun atomic.Uint64

// announceLoop frees the threads that wait for a loop, once its goroutines have been started.
func announceLoop() {
	// The scheduler holds back the newest goroutine from other threads, so that must not be a worker.
	go func() {}()
	loopsBegun.Add(1)
}

// spinUntil waits for a condition, but for no more than a moment, and not while a worker has no thread.
func (l *loop) spinUntil(holds func() bool) {
	for began := time.Now(); l.waiting.Load() == 0 && !holds() && time.Since(began) < moment; {
	}
}
