package compact

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
)

func (m *Matrix) eachGroup(visit func(g *group, s *scratch)) {
	parallel.Run(m.workers, func(w int) {
		clear(m.scratch[w].sums)
		for g := m.bounds[w]; g < m.bounds[w+1]; g++ {
			visit(&m.groups[g], m.scratch[w])
		}
	})
}

func (g *group) takeRows(v []float64, scale float64, own []float32) {
	for r, i := range g.rows {
		own[r] = narrow(v[i] * scale)
	}
}

func (g *group) putRows(own []float32, scale float64, v []float64) {
	for r, i := range g.rows {
		v[i] = float64(own[r]) * scale
	}
}

// clearEmpty sets the rows that are in no group.
func (m *Matrix) clearEmpty(v []float64) {
	for _, i := range m.empty {
		v[i] = 0
	}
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
	for j, peak := range m.core.Peaks {
		if size := math.Abs(x[j] * raised(peak, power)); size > largest {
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

// weightScale returns what brings the largest weight near 1.
func (m *Matrix) weightScale(weights []float64) float64 {
	largest := make([]uint64, m.workers) // magnitudes order as their bits do
	m.inRanges(m.whole.Rows, func(w, from, to int) {
		var own uint64
		for _, v := range weights[from:to] {
			own = max(own, math.Float64bits(v)<<1)
		}
		largest[w] = own
	})
	return unitScale(math.Float64frombits(slices.Max(largest) >> 1))
}

// collect adds up the workers' sums.
func (m *Matrix) collect(out []float64, factor float64, power int) {
	m.inRanges(len(m.order), func(_, from, to int) {
		for rank := from; rank < to; rank++ {
			sum := 0.0
			for _, s := range m.scratch {
				sum += float64(s.sums[rank])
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
