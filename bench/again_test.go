package bench

import (
	"cmp"
	"os"
	"slices"
	"testing"
	"time"

	"fuzzyrt"
	"fuzzyrt/internal/goal/protocol"
)

// givenCase returns the case and the protocol that the environment names.
func givenCase(b *testing.B) (path, goals string) {
	if path = os.Getenv("FUZZYRT_BENCH_CASE"); path == "" {
		b.Skip("set FUZZYRT_BENCH_CASE to the full path of a case")
	}
	return path, cmp.Or(os.Getenv("FUZZYRT_BENCH_PROTOCOL"), protocol.HeadAndNeck)
}

// BenchmarkSolveAgain solves a case, and then from that plan with each goal's plateau 5% lower in turn.
func BenchmarkSolveAgain(b *testing.B) {
	path, name := givenCase(b)
	goals, err := protocol.Load(name)
	if err != nil {
		b.Fatal(err)
	}
	c, err := fuzzyrt.Open(b.Context(), path)
	if err != nil {
		b.Fatal(err)
	}
	defer c.Close()
	began := time.Now()
	first := solve(b, c, goals, nil)
	cold := time.Since(began)
	for i, goal := range goals.Goals {
		moved := *goals
		moved.Goals = slices.Clone(goals.Goals)
		dose := &moved.Goals[i].Dose
		dose.B, dose.C = max(dose.A, 0.95*dose.B), max(dose.A, 0.95*dose.C)
		b.Run(goal.Structure, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(solve(b, c, &moved, first.Fluence()).Iterations()), "iterations")
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(cold), "of-first")
		})
	}
}

func solve(b *testing.B, c *fuzzyrt.Case, goals *protocol.Protocol, from []float64) *fuzzyrt.Plan {
	parsed, err := fuzzyrt.ParseProtocol(goals.TOML())
	if err != nil {
		b.Fatal(err)
	}
	plan, err := fuzzyrt.Solve(b.Context(), c, parsed, fuzzyrt.Options{StartFrom: from, SkipOtherStructures: true})
	if err != nil {
		b.Fatal(err)
	}
	if plan.Status() != fuzzyrt.Optimal {
		b.Fatalf("the solve ended %s", plan.Status())
	}
	return plan
}
