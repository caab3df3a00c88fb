// Package progress lets whoever starts a long read watch it, through the context.
package progress

import (
	"context"
	"sync"
)

// Large is the size in bytes from which a read is reported.
const Large = 128 << 20

// Step says how far one read has come. Its last has Done equal to Total, unless the read fails.
type Step struct {
	What        string // such as "dij.physicalDose{1}"
	Done, Total int64  // bytes, after any inflating
}

type watcher struct {
	mutex sync.Mutex
	show  func(Step)
}

type key struct{}

// Watch returns a context whose large reads call show at each whole percent, one call at a time.
func Watch(ctx context.Context, show func(Step)) context.Context {
	return context.WithValue(ctx, key{}, &watcher{show: show})
}

// Meter counts the bytes of one read. A nil one is silent.
type Meter struct {
	watcher *watcher
	step    Step
}

// Begin returns nil if the read is small, or nobody watches.
func Begin(ctx context.Context, what string, total int64) *Meter {
	w, watched := ctx.Value(key{}).(*watcher)
	if !watched || total < Large {
		return nil
	}
	return &Meter{w, Step{What: what, Total: total}}
}

// Add is safe for concurrent use.
func (m *Meter) Add(bytes int64) {
	if m == nil {
		return
	}
	m.watcher.mutex.Lock()
	defer m.watcher.mutex.Unlock()
	before := 100 * m.step.Done / m.step.Total
	if m.step.Done = min(m.step.Done+bytes, m.step.Total); 100*m.step.Done/m.step.Total > before {
		m.watcher.show(m.step)
	}
}

// End reports the whole as done.
func (m *Meter) End() {
	if m != nil {
		m.Add(m.step.Total)
	}
}
