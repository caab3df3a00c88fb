package benchmark

import (
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/icycletables"
)

// failed is the status of a case and setting with a run that gave no verdict.
const failed solution.Status = "failed"

// Result is the runs of one case under one setting.
type Result struct {
	Case     string  `json:"case"`
	File     string  `json:"file,omitempty"`
	Phantom  bool    `json:"phantom"`
	Protocol string  `json:"protocol"`
	Group    string  `json:"group,omitempty"`
	Beamlets int     `json:"beamlets,omitempty"`
	Voxels   int     `json:"voxels,omitempty"`
	Asked    Setting `json:"asked"`
	Used     Setting `json:"used,omitzero"` // with each auto resolved

	Status solution.Status `json:"status"` // the worst of any run
	Error  string          `json:"error,omitempty"`
	*Summary
	Thesis *ThesisTime        `json:"thesis,omitempty"`
	ICycle *icycletables.Time `json:"icycle,omitempty"`
	Runs   []Run              `json:"runs"`

	badInput bool
	work     meter.Totals // of all runs
}

// Summary condenses one or more runs.
type Summary struct {
	Seconds    Spread            `json:"seconds"`
	Iterations float64           `json:"iterations"`        // the median
	PeakBytes  int64             `json:"peak_memory_bytes"` // the largest
	Gap        resultfile.Number `json:"relative_gap"`      // the largest
	Phases     []Phase           `json:"phases"`            // over all runs
}

// Run is one solve.
type Run struct {
	Status      solution.Status   `json:"status"`
	Reason      solution.Reason   `json:"reason,omitempty"`
	Seconds     float64           `json:"seconds"`
	LoadSeconds float64           `json:"load_seconds"`
	Iterations  int               `json:"iterations"`
	PeakBytes   int64             `json:"peak_memory_bytes"`
	Objective   resultfile.Number `json:"objective"`
	LowerBound  resultfile.Number `json:"lower_bound"`
	Gap         resultfile.Number `json:"relative_gap"`
	Phases      []Phase           `json:"phases"`
}

// Spread describes a sample.
type Spread struct {
	Median float64 `json:"median"`
	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
}

func spreadOf(runs []Run, value func(Run) float64) Spread {
	values := make([]float64, len(runs))
	for i, run := range runs {
		values[i] = value(run)
	}
	slices.Sort(values)
	n := len(values)
	return Spread{(values[(n-1)/2] + values[n/2]) / 2, values[0], values[n-1]}
}

// Phase is the mean cost of a phase in a run. A kernel that streams a matrix has a share of the
// memory's bandwidth, and any other a share of the GEMM rate.
type Phase struct {
	Name           string  `json:"name"`
	Seconds        float64 `json:"seconds"`
	Flops          float64 `json:"gflop_per_second,omitempty"`
	Bytes          float64 `json:"gb_per_second,omitempty"`
	GemmShare      float64 `json:"share_of_gemm,omitempty"`
	BandwidthShare float64 `json:"share_of_bandwidth,omitempty"`
}

func phasesOf(work meter.Totals, runs int, peak Peak) []Phase {
	phases := make([]Phase, len(work))
	for i, w := range work {
		p, seconds := &phases[i], w.Time.Seconds()
		p.Name, p.Seconds = meter.Phase(i).String(), seconds/float64(runs)
		if seconds == 0 || peak.Gemm == 0 || peak.Bandwidth == 0 {
			continue
		}
		p.Flops, p.Bytes = w.Flops/seconds/giga, w.Bytes/seconds/giga
		if p.Bytes > 0 {
			p.BandwidthShare = p.Bytes / peak.Bandwidth
		} else {
			p.GemmShare = p.Flops / peak.Gemm
		}
	}
	return phases
}

// newResult has the published time that goes with the case and its protocol, if any does.
func (t Terms) newResult(c Case, asked Setting) *Result {
	r := &Result{Case: c.Name, File: c.Path, Phantom: c.Phantom != nil, Protocol: t.protocolFor(c), Group: c.Group, Asked: asked, Runs: []Run{}}
	if goals, err := t.goalsFor(c); err == nil && goals.WeightedSum {
		r.ICycle = icycletables.Find(stem(c.Path), asked.Threads)
	} else if c.Group == "" {
		r.Thesis = c.thesisTime()
	}
	return r
}

func (r *Result) add(a answer, peak Peak) {
	a.Run.Phases = phasesOf(a.Work, 1, peak)
	r.Runs, r.Used, r.Beamlets, r.Voxels = append(r.Runs, a.Run), a.Used, a.Beamlets, a.Voxels
	if r.Status != solution.Stopped && (r.Status != solution.Unmet || a.Run.Status == solution.Stopped) {
		r.Status = a.Run.Status
	}
	for i, w := range a.Work {
		r.work[i].Time += w.Time
		r.work[i].Flops += w.Flops
		r.work[i].Bytes += w.Bytes
	}
	r.Summary = &Summary{
		Seconds:    spreadOf(r.Runs, func(run Run) float64 { return run.Seconds }),
		Iterations: spreadOf(r.Runs, func(run Run) float64 { return float64(run.Iterations) }).Median,
		Gap:        resultfile.Number(math.Inf(-1)),
		Phases:     phasesOf(r.work, len(r.Runs), peak),
	}
	for _, run := range r.Runs {
		r.PeakBytes, r.Gap = max(r.PeakBytes, run.PeakBytes), max(r.Gap, run.Gap) // no gap, a NaN, prevails
	}
}

// label names the case and the setting that was asked for.
func (r *Result) label() string {
	return fmt.Sprintf("case=%s/backend=%s/precision=%s/isa=%s/threads=%d",
		word(r.Case), r.Asked.Backend, r.Asked.Precision, r.Asked.ISA, r.Asked.Threads)
}

// latest describes the last attempt in a line.
func (r *Result) latest() string {
	if r.Status == failed {
		return r.label() + " failed: " + r.Error
	}
	run := r.Runs[len(r.Runs)-1]
	return fmt.Sprintf("%s %s in %.2f s", r.label(), run.Status, run.Seconds)
}
