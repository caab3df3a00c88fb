// Package benchmark times solves over cases and settings, each in a process of its own, and
// reports them beside the machine's limits and published times.
package benchmark

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/solver"
)

// Setting is one way to run the solver.
type Setting struct {
	Backend   string `json:"backend"`
	Precision string `json:"precision"`
	ISA       string `json:"isa"`
	Threads   int    `json:"threads"`
}

// Settings returns every combination of the choices, once.
func Settings(backends, precisions, isas []string, threads []int) []Setting {
	var all []Setting
	for _, backend := range backends {
		for _, precision := range precisions {
			for _, isa := range isas {
				for _, count := range threads {
					if s := (Setting{backend, precision, isa, count}); !slices.Contains(all, s) {
						all = append(all, s)
					}
				}
			}
		}
	}
	return all
}

// Terms are what all runs have in common.
type Terms struct {
	Protocol  string // a built-in name or a file; empty for the one that suits each case
	Tolerance float64
	TimeLimit time.Duration // 0 for none
	MaxMemory int64         // 0 for the machine's
}

func (t Terms) protocolFor(c Case) string {
	if c.Phantom != nil {
		return cmp.Or(t.Protocol, c.Protocol, c.Phantom.Protocol())
	}
	return cmp.Or(t.Protocol, protocol.HeadAndNeck)
}

func (t Terms) goalsFor(c Case) (*protocol.Protocol, error) {
	if t.Protocol == "" {
		return suiteProtocol(t.protocolFor(c))
	}
	return protocol.Load(t.Protocol)
}

func (t Terms) options(s Setting) solver.Options {
	return solver.Options{
		Tolerance: t.Tolerance, MaxMemory: t.MaxMemory, Backend: s.Backend, Precision: s.Precision, ISA: s.ISA, Threads: s.Threads,
	}
}

// Suite is every case under every setting.
type Suite struct {
	Cases    []Case
	Settings []Setting
	Terms
	Repeats  int
	Out      string    // the folder of the report
	Child    []string  // the command line of a process that calls Serve
	Progress io.Writer // gets a line per run
}

// check refuses now what would fail every run of a case or of a setting.
func (s Suite) check(ctx context.Context) error {
	for _, setting := range s.Settings {
		if err := s.options(setting).Check(); err != nil {
			return err
		}
	}
	for _, c := range s.Cases {
		if _, err := s.goalsFor(c); err != nil {
			return err
		}
		if err := c.check(ctx); err != nil {
			return err
		}
	}
	return atomicfile.CheckFolder(s.Out, tableFile, benchstatFile, jsonFile)
}

// Run measures the suite, and saves the report after every run. A run that fails is recorded and
// not repeated. When ctx ends, the report holds the runs that were finished.
func (s Suite) Run(ctx context.Context) (*Report, error) {
	report := newReport(s)
	if err := s.check(ctx); err != nil && ctx.Err() == nil {
		return nil, err
	}
	for _, c := range s.Cases {
		first := len(report.Results)
		// The settings take turns, so that a drift in the machine's speed favours none.
		for repeat := range s.Repeats {
			for i, setting := range s.Settings {
				if repeat > 0 && report.Results[first+i].Status == failed {
					continue
				}
				answer, err := s.spawn(ctx, request{c, setting, s.Terms})
				if ctx.Err() != nil {
					return report, nil
				}
				if repeat == 0 {
					report.Results = append(report.Results, s.newResult(c, setting))
				}
				result := report.Results[first+i]
				if err != nil {
					result.Status, result.Error, result.badInput = failed, err.Error(), errors.Is(err, fault.ErrInput)
				} else {
					result.add(answer, report.Machine.peakFor(answer.Used))
				}
				report.Means = s.means(report.Results)
				fmt.Fprintf(s.Progress, "run %d of %d: %s\n", repeat+1, s.Repeats, result.latest())
				if err := report.write(s.Out); err != nil {
					return report, err
				}
			}
		}
	}
	return report, nil
}
