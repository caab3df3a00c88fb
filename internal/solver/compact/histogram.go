package compact

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// tally sums a measure of the rows: of all, and of those whose lines are not stored.
type tally struct{ all, unstored histogram }

func (t *tally) add(v float64, stored bool) {
	if t.all.add(v); !stored {
		t.unstored.add(v)
	}
}

// tally empties the workers' into one.
func (m *Matrix) tally() (total *tally) {
	total = &tally{}
	for _, s := range m.scratch {
		total.all.take(&s.losses.all)
		total.unstored.take(&s.losses.unstored)
	}
	return total
}

// histogram sums positive numbers by their leading bits, in four bins for each power of two.
type histogram [1 << (63 - binShift)]float64

const binShift = 50

func (h *histogram) add(v float64) { h[math.Float64bits(math.Abs(v))>>binShift] += v }

// take empties another histogram into this one.
func (h *histogram) take(other *histogram) {
	floats.Add(h[:], other[:])
	clear(other[:])
}

// floor returns a positive number, such that those below it add up to no more than allowed.
func (h *histogram) floor(allowed float64) float64 {
	for bin, sum := range h {
		if allowed -= sum; !(allowed >= 0) {
			return max(math.Float64frombits(uint64(bin)<<binShift), math.SmallestNonzeroFloat64)
		}
	}
	return math.Inf(1)
}

func (h *histogram) sumFrom(floor float64) float64 {
	return floats.Sum(h[math.Float64bits(floor)>>binShift:])
}
