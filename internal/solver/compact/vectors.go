package compact

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
)

func (m *Matrix) eachGroup(visit func(g *group, s *scratch)) {
	parallel.Run(m.workers, func(w int) {
		clear(m.scratch[w].sums)
		clear(m.scratch[w].wide)
		for g := m.bounds[w]; g < m.bounds[w+1]; g++ {
			visit(&m.groups[g], m.scratch[w])
		}
	})
}

func raised(v float64, power int) float64 {
	if power == 2 {
		return v * v
	}
	return v
}

// setInput readies x for a product with the entries raised to a power, and returns what it was multiplied by.
func (m *Matrix) setInput(x []float64, power int) (scale float64) {
	largest := 0.0
	for rank, peak := range m.peaks {
		if size := math.Abs(x[m.order[rank]] * raised(peak, power)); size > largest {
			largest = size
		}
	}
	scale = unitScale(largest)
	m.inRanges(len(m.order), func(_, from, to int) {
		for rank := from; rank < to; rank++ {
			m.input[rank] = narrow(x[m.order[rank]] * raised(m.peaks[rank], power) * scale)
		}
	})
	return scale
}

// setWeights puts those of all rows but the exact ones in m.weights, and returns what they were multiplied by.
func (m *Matrix) setWeights(weights []float64) (scale float64) {
	largest := make([]uint64, m.workers) // magnitudes order as their bits do
	m.inRanges(len(m.places), func(w, from, to int) {
		var own uint64
		for _, v := range weights[from:to] {
			own = max(own, math.Float64bits(v)<<1)
		}
		largest[w] = own
	})
	scale = unitScale(math.Float64frombits(slices.Max(largest) >> 1))
	m.inRanges(len(m.groups)*groupRows, func(_, from, to int) {
		for index := from / groupRows; index < to/groupRows; index++ {
			g := &m.groups[index]
			own := g.of(m.weights)
			for r, i := range g.rows {
				own[r] = narrow(weights[i] * scale)
			}
			for _, r := range g.exact {
				own[r] = 0
			}
		}
	})
	return scale
}

// putDots sets a vector over the rows to a multiple of m.dots.
func (m *Matrix) putDots(v []float64, factor float64) {
	m.inRanges(len(m.places), func(_, from, to int) {
		own := v[from:to]
		for k, place := range m.places[from:to] {
			own[k] = float64(m.dots[place]) * factor
		}
	})
}

// collect adds up the workers' sums.
func (m *Matrix) collect(out []float64, factor float64, power int) {
	m.inRanges(len(m.order), func(_, from, to int) {
		for rank := from; rank < to; rank++ {
			sum := 0.0
			for _, s := range m.scratch {
				sum += float64(s.sums[rank] + s.wide[rank].total())
			}
			out[m.order[rank]] = sum * factor * raised(m.peaks[rank], power)
		}
	})
}

// inRanges runs a light loop on as many workers as it is worth.
func (m *Matrix) inRanges(n int, work func(worker, from, to int)) {
	const operations = 10
	parallel.Ranges(parallel.Worth(m.workers, operations*n), n, work)
}
