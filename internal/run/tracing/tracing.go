// Package tracing shows where a solve spends its time: a JSON line per iteration, and a table.
package tracing

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/solution"
)

type line struct {
	Iteration       int               `json:"iteration"`
	Seconds         float64           `json:"seconds"`
	ProcessSeconds  float64           `json:"process_seconds"`
	Objective       resultfile.Number `json:"objective"`
	LowerBound      resultfile.Number `json:"lower_bound"`
	RelativeGap     resultfile.Number `json:"relative_gap"`
	PrimalResidual  resultfile.Number `json:"primal_residual"`
	DualResidual    resultfile.Number `json:"dual_residual"`
	Complementarity resultfile.Number `json:"complementarity"`
	Criterion       resultfile.Number `json:"criterion,omitempty"`
	PrimalStep      resultfile.Number `json:"primal_step"`
	DualStep        resultfile.Number `json:"dual_step"`
	FactorSize      int               `json:"factor_size"`
	CGSteps         int               `json:"cg_steps"`
	Phases          phases            `json:"phases"`
}

type phases struct {
	Assembly      phase `json:"assembly"`
	Factorisation phase `json:"factorisation"`
	Triangular    phase `json:"triangular"`
	Products      phase `json:"products"`
	Setup         phase `json:"setup"`
	Rest          phase `json:"rest"`
}

type phase struct {
	Seconds float64 `json:"seconds"`
	Flops   float64 `json:"flops"`
	Bytes   float64 `json:"bytes"`
	GFlops  float64 `json:"gflop_per_s"`
	GBytes  float64 `json:"gb_per_s"`
}

func phaseOf(w meter.Work) phase {
	p := phase{Seconds: w.Time.Seconds(), Flops: w.Flops, Bytes: w.Bytes}
	if w.Time > 0 {
		p.GFlops, p.GBytes = w.Flops/p.Seconds/1e9, w.Bytes/p.Seconds/1e9
	}
	return p
}

// WriteLine writes an iteration as one line of JSON.
func WriteLine(w io.Writer, it solution.Iteration, sinceStart time.Duration) error {
	type n = resultfile.Number
	return json.NewEncoder(w).Encode(line{
		Iteration: it.Number, Seconds: it.Elapsed.Seconds(), ProcessSeconds: sinceStart.Seconds(),
		Objective: n(it.Objective), LowerBound: n(it.LowerBound), RelativeGap: n(it.Gap),
		PrimalResidual: n(it.PrimalResidual), DualResidual: n(it.DualResidual), Complementarity: n(it.Complementarity),
		Criterion: n(it.Criterion), PrimalStep: n(it.PrimalStep), DualStep: n(it.DualStep),
		FactorSize: it.FactorSize, CGSteps: it.CGSteps,
		Phases: phases{
			Assembly: phaseOf(it.Work[meter.Assembly]), Factorisation: phaseOf(it.Work[meter.Factorisation]),
			Triangular: phaseOf(it.Work[meter.Triangular]), Products: phaseOf(it.Work[meter.Products]),
			Setup: phaseOf(it.Work[meter.Setup]), Rest: phaseOf(it.Work[meter.Rest]),
		},
	})
}

// Table gives the time, the work and the rate of each phase of a solve.
func Table(work meter.Totals) string {
	var total time.Duration
	for _, w := range work {
		total += w.Time
	}
	counted := func(v float64) string {
		if v == 0 {
			return "-"
		}
		return fmt.Sprintf("%.1f", v)
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "phase\tseconds\tshare\tGFLOP\tGFLOP/s\tGB\tGB/s\t")
	for name, w := range work {
		p := phaseOf(w)
		fmt.Fprintf(table, "%s\t%.3f\t%.0f%%\t%s\t%s\t%s\t%s\t\n", meter.Phase(name), p.Seconds, 100*float64(w.Time)/float64(max(total, 1)),
			counted(p.Flops/1e9), counted(p.GFlops), counted(p.Bytes/1e9), counted(p.GBytes))
	}
	fmt.Fprintf(table, "solve\t%.3f\t\t\t\t\t\t\n", total.Seconds())
	_ = table.Flush() // a strings.Builder never fails
	return text.String()
}
