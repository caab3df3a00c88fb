package parallel

import (
	"runtime"
	"slices"
	"testing"
	"time"
)

func TestEveryWorkerRunsOnceInEachOfManyNestedLoops(t *testing.T) {
	const loops, inner = 200, 2
	for _, workers := range []int{2, 4 * runtime.GOMAXPROCS(0)} {
		runs := make([]int, workers*inner)
		for range loops {
			Run(workers, func(w int) { Run(inner, func(k int) { runs[w*inner+k]++ }) })
		}
		if slices.Min(runs) != loops || slices.Max(runs) != loops {
			t.Errorf("%d loops on %d workers ran %v times", loops, workers, runs)
		}
	}
}

func TestAWorkersPanicReachesTheCallerOnceAllHaveEnded(t *testing.T) {
	ended := false
	defer func() {
		if cause := recover(); cause != "broken" || !ended {
			t.Errorf("recovered %v, with the slow worker's end %v", cause, ended)
		}
	}()
	Run(3, func(w int) {
		switch w {
		case 1:
			panic("broken")
		case 2:
			time.Sleep(4 * moment)
			ended = true
		}
	})
}

// BenchmarkShortLoops reports what a loop of 50 µs takes beyond that, with as long a gap before it.
func BenchmarkShortLoops(b *testing.B) {
	const length = 50 * time.Microsecond
	busy := func(int) {
		for began := time.Now(); time.Since(began) < length; {
		}
	}
	for b.Loop() {
		busy(0)
		Run(Workers(0), busy)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)-float64(2*length), "overhead-ns")
}
