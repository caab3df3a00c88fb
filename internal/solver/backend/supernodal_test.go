//go:build native && cgo

package backend

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
)

func TestAnAnalysisServesLaterSelections(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	m, opened := openMatrix(t, bandedStack(random, 300, 600, 40, 1), Cholmod, "double", 2)
	b := opened.(*supernodal[float64])
	for _, c := range []struct {
		share    float64
		analyses int
	}{{0.3, 1}, {0.95, 2}, {1, 2}, {0.8, 2}, {0.9, 2}} {
		r := randomSystem(random, m.Whole, b.Order(), c.share, 1)
		foreseen := b.Plan(r)
		if err := factor(t.Context(), b, 1); err != nil {
			t.Fatal(err)
		}
		expectSolves(t, random, m.Whole, b, r, 1)
		if b.analyses != c.analyses {
			t.Errorf("%d analyses at a share of %v, want %d", b.analyses, c.share, c.analyses)
		}
		if taken := b.current.system.Cost().Bytes; taken > foreseen.Bytes {
			t.Errorf("planned for %v bytes, but took %v", foreseen.Bytes, taken)
		}
	}
	b.current.wasted = analysisFlopsPerEntry * float64(b.current.entries)
	if b.Plan(randomSystem(random, m.Whole, b.Order(), 0.2, 1)); b.next == b.current {
		t.Error("an analysis was kept after it had wasted what a new one costs")
	}
}

func TestProductsSpanSeveralPieces(t *testing.T) {
	defer func(limit int) { maxPieceEntries = limit }(maxPieceEntries)
	maxPieceEntries = 100
	random := rand.New(rand.NewPCG(7, 8))
	m, b := openMatrix(t, bandedStack(random, 50, 60, 10, 1), Cholmod, "double", 1)
	if pieces := b.(*supernodal[float64]).Products.(*sdmult).pieces[0]; len(pieces) < 10 {
		t.Fatalf("only %d pieces", len(pieces))
	}
	x, got := randomVector(random, m.Whole.Cols()), make([]float64, m.Whole.Rows)
	b.Mul(x, got)
	expectClose(t, "Mul", got, multiply(m.Whole, false, 1, x), b)
}

func TestAStopDoesNotWaitForCholmod(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	b, release := new(supernodal[float64]), make(chan struct{})
	defer close(release)
	err := b.untilDone(ctx, func() error {
		stop()
		<-release
		return nil
	})
	if b.Close(); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCholmodStartsNoOpenMPThreads(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	m, b := openMatrix(t, bandedStack(random, 100, 900, 400, 1), Cholmod, "double", 1)
	b.Plan(randomSystem(random, m.Whole, b.Order(), 1, 1))
	if err := b.Assemble(t.Context(), 1); err != nil {
		t.Fatal(err)
	}
	// A thread that OpenMP starts takes the name of the one that started it.
	const name = "factoring"
	runtime.LockOSThread() // for good, so that the thread and its name end with the test
	if err := os.WriteFile("/proc/thread-self/comm", []byte(name), 0); err != nil {
		t.Skip(err)
	}
	s := b.(*supernodal[float64])
	s.library.Run(1, func() { mustSucceed(s.current.system.Factor()) })
	files, _ := filepath.Glob("/proc/self/task/*/comm")
	named := slices.DeleteFunc(files, func(file string) bool {
		comm, _ := os.ReadFile(file) // the thread may have ended
		return string(comm) != name+"\n"
	})
	if len(named) != 1 {
		t.Errorf("%d threads took part", len(named))
	}
}
