package benchmark

import (
	"encoding/json"
	"io"
	"slices"
	"strings"
	"time"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/version"
	"fuzzyrt/internal/solver/solution"
)

// The files of a report.
const (
	tableFile     = "table.txt"
	benchstatFile = "benchstat.txt"
	jsonFile      = "bench.json"
)

// Report is the content of bench.json.
type Report struct {
	FormatVersion int       `json:"format_version"`
	Version       string    `json:"version"`
	Began         time.Time `json:"began"`
	Machine       Machine   `json:"machine"`
	Protocol      string    `json:"protocol"`
	Tolerance     float64   `json:"tolerance"`
	TimeLimit     float64   `json:"time_limit_seconds,omitempty"`
	MaxMemory     int64     `json:"max_memory_bytes,omitempty"`
	Repeats       int       `json:"repeats"`
	Results       []*Result `json:"results"`
	Means         []Mean    `json:"means,omitempty"`
}

func newReport(s Suite) *Report {
	var protocols []string
	for _, c := range s.Cases {
		if name := s.protocolFor(c); c.Group != "" {
			protocols = []string{"suite"}
		} else if !slices.Contains(protocols, name) {
			protocols = append(protocols, name)
		}
	}
	return &Report{
		FormatVersion: 1, Version: version.String(), Began: time.Now().UTC().Truncate(time.Second), Machine: thisMachine(),
		Protocol: strings.Join(protocols, ", "), Tolerance: s.Tolerance, TimeLimit: s.TimeLimit.Seconds(), MaxMemory: s.MaxMemory, Repeats: s.Repeats,
	}
}

// Faulted reports whether a run failed through no fault of its input.
func (r *Report) Faulted() bool {
	return slices.ContainsFunc(r.Results, func(result *Result) bool { return result.Status == failed && !result.badInput })
}

// Refused reports whether a run's input was bad.
func (r *Report) Refused() bool {
	return slices.ContainsFunc(r.Results, func(result *Result) bool { return result.badInput })
}

// Stopped reports whether a run ended without a proof.
func (r *Report) Stopped() bool {
	return slices.ContainsFunc(r.Results, func(result *Result) bool { return result.Status == solution.Stopped })
}

func (r *Report) write(dir string) error {
	text := func(content string) func(io.Writer) error {
		return func(w io.Writer) error {
			_, err := io.WriteString(w, content)
			return err
		}
	}
	record, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.WriteSet(dir, []atomicfile.File{
		{Name: tableFile, Content: text(r.Table())},
		{Name: benchstatFile, Content: text(r.benchstat())},
		{Name: jsonFile, Content: text(string(record) + "\n")},
	})
}
