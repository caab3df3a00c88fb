package parallel

import (
	"testing"
	"time"
)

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
