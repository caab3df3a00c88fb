package kernels

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

func eachConfig(t *testing.T, test func(*testing.T, Config)) {
	for _, isa := range Available() {
		for _, threads := range []int{1, 3} {
			t.Run(fmt.Sprintf("%s/threads=%d", isa, threads), func(t *testing.T) { test(t, Config{isa, threads}) })
		}
	}
}

func eachBenchmarkConfig(b *testing.B, benchmark func(*testing.B, Config)) {
	for _, isa := range Available() {
		for _, threads := range slices.Compact([]int{1, runtime.GOMAXPROCS(0)}) {
			b.Run(fmt.Sprintf("isa=%s/threads=%d", isa, threads), func(b *testing.B) { benchmark(b, Config{isa, threads}) })
		}
	}
}

func reportRate(b *testing.B, perRun float64, unit string) {
	b.ReportMetric(perRun*float64(b.N)/b.Elapsed().Seconds()/1e9, unit)
}

func randomVector(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = 2*random.Float64() - 1
	}
	return v
}

// expectClose compares vectors relative to the largest entry wanted.
func expectClose[T Float](t *testing.T, what string, got, want []T, tolerance float64) {
	t.Helper()
	largest := 0.0
	for _, v := range want {
		largest = max(largest, math.Abs(float64(v)))
	}
	for i := range want {
		if !(math.Abs(float64(got[i]-want[i])) <= tolerance*largest) {
			t.Fatalf("%s: entry %d is %v, want %v", what, i, got[i], want[i])
		}
	}
}
