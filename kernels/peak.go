package kernels

import (
	"time"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
)

// GemmRate measures the flops a second of the GEMM micro-kernel, on all threads at once and on
// operands that stay in the cache. No assembly or factorisation here can exceed it.
func GemmRate[T Float](config Config) float64 {
	const operand, callsPerBatch = depthBlocks * block, 16
	m, data := newMicro[T](config.ISA), make([][]T, config.workers())
	for w := range data {
		data[w] = filled[T](2*operand + block)
	}
	return bestRate(config.workers(), func(w int) float64 {
		for range callsPerBatch {
			m.multiply(m.gemmSub, data[w][:operand], data[w][operand:], data[w][2*operand:], strip, data[w])
		}
		return callsPerBatch * 2 * strip * operand
	})
}

// ReadRate measures the bytes a second at which all threads together stream through a buffer of
// about the given size. It is the memory's bandwidth if that is well beyond the caches.
func ReadRate(config Config, bytes int) float64 {
	m, workers := newMicro[float64](config.ISA), config.workers()
	data := make([][]float64, workers)
	parallel.Run(workers, func(w int) { data[w] = filled[float64](roundUp(bytes/8/workers+1, block)) })
	return bestRate(workers, func(w int) float64 {
		var sums [strip]float64
		for at := 0; at < len(data[w]); at += block {
			m.addCombination(data[w][at:at+block], data[w], sums[:])
		}
		return 8 * float64(len(data[w]))
	})
}

// filled returns numbers that are not zero: untouched pages would all be one page of the cache.
func filled[T Float](n int) []T {
	data := bigalloc.Make[T](n)
	for i := range data {
		data[i] = 1 / T(3+i%61)
	}
	return data
}

// bestRate has every worker repeat a batch, which returns its amount of work, over a few short
// rounds. It returns the work a second of the least disturbed round.
func bestRate(workers int, batch func(worker int) float64) float64 {
	const rounds, length = 5, 50 * time.Millisecond
	best, done := 0.0, make([]float64, workers)
	for range rounds {
		clear(done)
		began := time.Now()
		parallel.Run(workers, func(w int) {
			for time.Since(began) < length {
				done[w] += batch(w)
			}
		})
		seconds, total := time.Since(began).Seconds(), 0.0
		for _, work := range done {
			total += work
		}
		best = max(best, total/seconds)
	}
	return best
}
