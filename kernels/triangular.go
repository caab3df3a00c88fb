package kernels

import (
	"math"
	"sync/atomic"
)

// minParallelEntries is the size below which starting threads costs more than it saves.
const minParallelEntries = 200_000

// backwardStrips are shared among the workers in the backward solve. Each reads that far along a strip
// before it jumps to the next, and longer runs stream faster.
const backwardStrips = 24

// Solve overwrites v with (L Lᵀ)⁻¹ v, after Factor.
func (e *Envelope[T]) Solve(v []float64) {
	if len(v) != e.size {
		panic("kernels: the vector does not match the factor")
	}
	x, scale := e.vector[:len(e.first)*strip], unitScale(v)
	narrow(x, v, scale)
	workers := e.workers
	if len(e.data) < minParallelEntries {
		workers = 1
	}
	var done atomic.Int32
	e.pipeline.Run(workers, len(e.first), func(w, i int) bool { return e.forward(i, x, e.scratch[w].sums(strip), &done) })
	done.Store(0)
	span := max(groupStrips, backwardStrips/workers)
	spans := (len(e.first) + span - 1) / span
	e.pipeline.Run(workers, spans, func(w, i int) bool {
		from := (spans - 1 - i) * span
		return e.backward(from, min(from+span, len(e.first)), x, e.scratch[w].sums(span*strip), &done)
	})
	for i := range v {
		v[i] = float64(x[i]) / scale
	}
}

// sums returns n zeros.
func (s *blockScratch[T]) sums(n int) []T {
	clear(s.copied[:n])
	return s.copied[:n]
}

// forward solves strip i of L y = x; done counts the strips solved.
func (e *Envelope[T]) forward(i int, x, sum []T, done *atomic.Int32) bool {
	for from := e.first[i]; from < i; {
		// Fixed pieces, rather than all that is ready, keep the rounding independent of timing.
		to := min(from+8, i)
		if to == i && from < i-1 {
			to--
		}
		if !e.pipeline.Wait(done, to) {
			return false
		}
		e.addCombination(i, from, to, x[from*strip:], sum)
		from = to
	}
	own := x[i*strip:][:strip]
	for r := range sum {
		sum[r] = own[r] - sum[r]
	}
	clear(own)
	e.micro.addCombination(e.blocks(i, i, i+1), sum, own)
	if !e.pipeline.Wait(done, i) {
		return false
	}
	done.Store(int32(i + 1))
	return true
}

// backward solves a group of strips of Lᵀ y = x; done counts the strips solved, from the last.
func (e *Envelope[T]) backward(groupFrom, groupTo int, x, sum []T, done *atomic.Int32) bool {
	strips := len(e.first)
	for i := strips - 1; i >= groupFrom; i-- {
		own := x[i*strip:][:strip]
		if i < groupTo {
			if !e.pipeline.Wait(done, strips-1-i) {
				return false
			}
			rest := sum[(i-groupFrom)*strip:][:strip]
			for r := range rest {
				rest[r] = own[r] - rest[r]
			}
			clear(own)
			e.micro.addDots(e.blocks(i, i, i+1), rest, own)
			done.Store(int32(strips - i))
		}
		if from, to := max(groupFrom, e.first[i]), min(groupTo, i); from < to {
			if !e.pipeline.Wait(done, strips-i) {
				return false
			}
			e.addDots(i, from, to, own, sum[(from-groupFrom)*strip:])
		}
	}
	return true
}

// unitScale returns the power of two that brings the largest entry of v near 1, so that float32
// holds the vector whatever its unit.
func unitScale(v []float64) float64 {
	largest := 0.0
	for _, entry := range v {
		if size := math.Abs(entry); size > largest {
			largest = size
		}
	}
	_, exponent := math.Frexp(largest)
	return math.Ldexp(1, min(-exponent, 1000))
}

// narrow sets out to v·scale, followed by zeros.
func narrow[T Float](out []T, v []float64, scale float64) {
	for i, entry := range v {
		out[i] = T(entry * scale)
	}
	clear(out[len(v):])
}
