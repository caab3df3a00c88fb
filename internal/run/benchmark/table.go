package benchmark

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/plan/terminal"
)

// Table lays the report out for a terminal.
func (r *Report) Table() string {
	sections := []string{r.heading(), r.times(), r.peaks(), r.shares(), r.meansTable(), r.failures()}
	return strings.Join(slices.DeleteFunc(sections, func(s string) bool { return s == "" }), "\n")
}

func (r *Report) heading() string {
	m := r.Machine
	terms := fmt.Sprintf("%s, to a gap of %g", r.Protocol, r.Tolerance)
	if r.TimeLimit > 0 {
		terms += fmt.Sprintf(", for at most %g s", r.TimeLimit)
	}
	return terminal.Table("ll", [][]string{
		{"machine", fmt.Sprintf("%s, %d cores, %.1f GiB usable, %s/%s", m.CPU, m.Cores, float64(m.MemoryBytes)/(1<<30), m.OS, m.Arch)},
		{"features", strings.Join(m.Features, " ")},
		{"fuzzyrt", r.Version + ", " + m.Go},
		{"protocol", terms},
	})
}

var settingHeadings = []string{"case", "backend", "precision", "isa", "threads"}

func (r *Result) settingCells() []string {
	s := cmp.Or(r.Used, r.Asked)
	if s.Backend != r.Asked.Backend {
		s.Backend = r.Asked.Backend + ":" + s.Backend
	}
	return []string{r.Case, s.Backend, s.Precision, s.ISA, strconv.Itoa(s.Threads)}
}

func (r *Report) times() string {
	headings := []string{"status", "runs", "median s", "spread", "iter", "s/iter", "peak MiB", "proven gap"}
	rows, note := [][]string{slices.Concat(settingHeadings, headings)}, ""
	var published []string // one protocol has only one of the two
	for _, result := range r.Results {
		row := append(result.settingCells(), string(result.Status), strconv.Itoa(len(result.Runs)))
		row = append(row, result.summaryCells()...)
		if t := result.Thesis; t != nil {
			mark := "* "
			if result.Phantom {
				mark = "**"
			}
			row, note = append(row, fmt.Sprintf("%.0f%s", t.Seconds, mark), fmt.Sprintf("%.1f%s", t.SecondsPerIteration, mark)), "\n* "+thesisNote
			published = []string{"thesis s", "thesis s/iter"}
		}
		if t := result.ICycle; t != nil {
			row, note = append(row, fmt.Sprintf("%g*", t.Seconds), strconv.Itoa(t.Threads)), "\n* "+iCycleNote
			published = []string{"iCycle s", "its threads"}
		}
		rows = append(rows, row)
	}
	rows[0] = append(rows[0], published...)
	return terminal.Table("llllrlrrrrrrrrr", rows) + note
}

func (r *Result) summaryCells() []string {
	if r.Summary == nil {
		return slices.Repeat([]string{"-"}, 6)
	}
	spread := "-"
	if len(r.Runs) > 1 {
		spread = cell("±%.1f%%", 100*(r.Seconds.Max-r.Seconds.Min)/2/r.Seconds.Median)
	}
	return []string{
		cell("%.2f", r.Seconds.Median), spread, cell("%g", r.Iterations), cell("%.3f", r.Seconds.Median/r.Iterations),
		cell("%.0f", float64(r.PeakBytes)/(1<<20)), cell("%.1e", float64(r.Gap)),
	}
}

func (r *Report) peaks() string {
	if len(r.Machine.Peaks) == 0 {
		return ""
	}
	rows := [][]string{{"isa", "numbers", "threads", "GEMM GFLOP/s", "memory GB/s"}}
	for _, p := range r.Machine.Peaks {
		rows = append(rows, []string{p.ISA, p.Numbers, strconv.Itoa(p.Threads), cell("%.1f", p.Gemm), cell("%.1f", p.Bandwidth)})
	}
	return "This machine's peaks:\n" + terminal.Table("llrrr", rows)
}

func (r *Report) shares() string {
	rows := [][]string{slices.Concat(settingHeadings, []string{"phase", "mean s", "rate", "share"})}
	for _, result := range r.Results {
		if result.Summary == nil {
			continue
		}
		lead := result.settingCells()
		for _, p := range result.Phases {
			row := append(lead, p.Name, fmt.Sprintf("%.2f", p.Seconds))
			switch {
			case p.BandwidthShare > 0:
				row = append(row, fmt.Sprintf("%.1f GB/s", p.Bytes), fmt.Sprintf("%3.0f%% of memory", 100*p.BandwidthShare))
			case p.GemmShare > 0:
				row = append(row, fmt.Sprintf("%.1f GFLOP/s", p.Flops), fmt.Sprintf("%3.0f%% of GEMM", 100*p.GemmShare))
			}
			rows, lead = append(rows, row), make([]string, len(lead))
		}
	}
	if len(rows) == 1 {
		return ""
	}
	return "Each kernel's share of them:\n" + terminal.Table("llllrlrrl", rows)
}

func (r *Report) failures() string {
	var rows [][]string
	for _, result := range r.Results {
		if result.Status == failed {
			rows = append(rows, []string{result.latest()})
		}
	}
	return terminal.Table("l", rows)
}

// cell gives a dash for what is not known.
func cell(format string, v float64) string { return resultfile.Number(v).Text(format) }
