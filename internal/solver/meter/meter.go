// Package meter accounts for the time and the work of each phase of a solve.
package meter

import (
	"context"
	"runtime/pprof"
	"runtime/trace"
	"time"
)

// Phase is a kind of work.
type Phase int

// The phases of a solve. Time outside every other phase is Rest.
const (
	Assembly Phase = iota
	Factorisation
	Triangular
	Products
	Setup
	Rest
	Phases // the number of phases
)

func (p Phase) String() string {
	return [Phases]string{"assembly", "factorisation", "triangular", "products", "setup", "rest"}[p]
}

// Work is what a phase has cost. Bytes counts the matrix data streamed.
type Work struct {
	Time         time.Duration
	Flops, Bytes float64
}

// Totals holds the work of every phase.
type Totals [Phases]Work

// Since returns the work done after an earlier reading.
func (t Totals) Since(earlier Totals) Totals {
	for p, e := range earlier {
		t[p] = Work{t[p].Time - e.Time, t[p].Flops - e.Flops, t[p].Bytes - e.Bytes}
	}
	return t
}

// Meter charges each moment to one phase, which it also shows to Go's profiler as the label
// "phase" and to its tracer as a region. It belongs to one goroutine.
type Meter struct {
	totals  Totals
	current Phase
	since   time.Time
	caller  context.Context
	labels  [Phases]context.Context
	region  *trace.Region
}

// Start returns a meter that is in the Setup phase.
func Start(ctx context.Context) *Meter {
	m := &Meter{current: Setup, since: time.Now(), caller: ctx}
	for p := range Phases {
		m.labels[p] = pprof.WithLabels(ctx, pprof.Labels("phase", p.String()))
	}
	m.Enter(Setup)
	return m
}

// Enter switches to a phase and returns the one before it, to suit
//
//	defer m.Enter(m.Enter(meter.Products))
func (m *Meter) Enter(p Phase) (previous Phase) {
	m.Read()
	previous, m.current = m.current, p
	if m.region != nil {
		m.region.End()
	}
	m.region = trace.StartRegion(m.caller, p.String())
	pprof.SetGoroutineLabels(m.labels[p])
	return previous
}

// Count adds work to the current phase.
func (m *Meter) Count(flops, bytes float64) {
	m.totals[m.current].Flops += flops
	m.totals[m.current].Bytes += bytes
}

// Read returns the totals up to now.
func (m *Meter) Read() Totals {
	now := time.Now()
	m.totals[m.current].Time += now.Sub(m.since)
	m.since = now
	return m.totals
}

// Stop gives the goroutine its own labels back.
func (m *Meter) Stop() {
	m.region.End()
	pprof.SetGoroutineLabels(m.caller)
}
