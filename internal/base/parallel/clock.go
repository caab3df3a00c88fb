package parallel

import (
	"sync"
	"time"
)

// clock adds up the time during which some loop runs on several workers.
var clock struct {
	sync.Mutex
	loops int
	since time.Time
	total time.Duration
}

func countLoops(change int) time.Duration {
	clock.Lock()
	defer clock.Unlock()
	now := time.Now()
	if clock.loops > 0 {
		clock.total += now.Sub(clock.since)
	}
	clock.loops, clock.since = clock.loops+change, now
	return clock.total
}

// Elapsed is how long the process has spent in loops on several workers.
func Elapsed() time.Duration { return countLoops(0) }
