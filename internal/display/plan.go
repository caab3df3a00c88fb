package display

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"fuzzyrt/internal/outcome"
	"fuzzyrt/internal/planning"
)

// Progress returns a callback that writes a line per iteration, under a heading.
func Progress(w io.Writer) func(outcome.Iteration) {
	const layout = "%4s  %15s  %15s  %8s  %5s  %8s\n"
	heading := fmt.Sprintf(layout, "iter", "objective", "lower bound", "gap", "step", "time")
	return func(it outcome.Iteration) {
		fmt.Fprintf(w, "%s"+layout, heading, strconv.Itoa(it.Number), number("%.9g", it.Objective), number("%.9g", it.LowerBound),
			number("%.1e", it.Gap), number("%.3f", it.PrimalStep), number("%.2fs", it.Elapsed.Seconds()))
		heading = ""
	}
}

// Warnings gives each warning a line.
func Warnings(warnings []string) string {
	var text strings.Builder
	for _, warning := range warnings {
		text.WriteString("warning: " + printable(warning) + "\n")
	}
	return text.String()
}

// Plan gives the table of doses, if there are any, and the verdict.
func Plan(p *planning.Plan) string {
	rows := [][]string{{"structure", "voxels", "left out", "min (Gy)", "mean (Gy)", "max (Gy)"}}
	for _, s := range p.Structures {
		if s.Dose != nil {
			rows = append(rows, []string{s.Name, strconv.Itoa(s.Voxels), strconv.Itoa(s.LeftOut),
				number("%.2f", s.Min), number("%.2f", s.Mean), number("%.2f", s.Max)})
		}
	}
	if len(rows) == 1 {
		return Verdict(p) + "\n"
	}
	return Table("lrrrrr", rows) + "\n" + Verdict(p) + "\n"
}

// Verdict says in one line how a solve ended.
func Verdict(p *planning.Plan) string {
	effort := fmt.Sprintf("%d iterations, %.2f s", p.Iterations, p.TotalTime.Seconds())
	if p.Status == outcome.Infeasible {
		return fmt.Sprintf("infeasible: no plan meets the goals of %s with a fluence of at most %g; widen their outer corners (%s)",
			printable(strings.Join(p.ConflictNames(), " and ")), p.MaxFluence, effort)
	}
	status := string(p.Status)
	if p.Status == outcome.Stopped {
		status += " (" + string(p.Reason) + ")"
	}
	return fmt.Sprintf("%s: objective %s, lower bound %s, gap %s (%s)",
		status, number("%.9g", p.Objective), number("%.9g", p.LowerBound), number("%.1e", p.Gap), effort)
}
