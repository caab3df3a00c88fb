package compact

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
)

// scratch is a worker's vectors.
type scratch struct {
	x, out        []float32          // over one group's columns
	dots, weights [groupRows]float32 // over its rows
	sums          []float32          // over all ranks

	// The kernels' arguments, which on the stack would escape.
	current, previous     lines
	lineDots, lineWeights [quad]float32
}

func newScratch(cols int) *scratch {
	vector := func() []float32 { return bigalloc.Make[float32](cols + step) }
	return &scratch{x: vector(), out: vector(), sums: vector()}
}

// Mul sets ax to A x.
func (m *Matrix) Mul(x, ax []float64) {
	undo := 1 / m.setInput(x, 1)
	m.clearEmpty(ax)
	m.eachGroup(func(g *group, s *scratch) {
		m.sweep(g, s, true, false)
		g.putRows(s.dots[:], undo, ax)
	})
}

// MulT sets aty to Aᵀ y.
func (m *Matrix) MulT(y, aty []float64) {
	scale := m.weightScale(y)
	m.eachGroup(func(g *group, s *scratch) {
		g.takeRows(y, scale, s.weights[:])
		m.sweep(g, s, false, true)
	})
	m.collect(aty, 1/scale, 1)
}

// Normal sets ax to A x and out to Aᵀ diag(d) A x, reading the matrix from memory once.
func (m *Matrix) Normal(d, x, ax, out []float64) {
	undo, scale := 1/m.setInput(x, 1), m.weightScale(d)
	m.clearEmpty(ax)
	m.eachGroup(func(g *group, s *scratch) {
		g.takeRows(d, scale, s.weights[:])
		m.sweep(g, s, true, true)
		g.putRows(s.dots[:], undo, ax)
	})
	m.collect(out, undo/scale, 1)
}

// sweep is a pass over a group. Forward, it sets s.dots to the rows' products with the input.
// Backward, it adds the rows to s.sums, times s.weights and, if it goes both ways, their products.
func (m *Matrix) sweep(g *group, s *scratch, forward, backward bool) {
	n, x, out := len(g.ranks), &s.x[0], &s.out[0]
	if forward {
		m.takeColumns(g, m.input, s.x)
		for r := range g.rows {
			s.dots[r] = sparseDot(g.core(r), m.input)
		}
	}
	clear(s.out[:n])
	dots, weights := &s.lineDots, &s.lineWeights
	for batch := range g.batches() {
		sharp := m.findLines(g, batch, &s.current)
		switch {
		case forward && backward && batch > 0:
			m.kernels.both(n, &s.current, x, dots, &s.previous, weights, out)
		case forward:
			m.kernels.dots(n, &s.current, x, dots)
		case batch > 0:
			m.kernels.combine(n, &s.previous, weights, out)
		}
		s.previous, *weights = s.current, [quad]float32{}
		for k, r := range sharp {
			weights[k] = s.finishRow(r, dots[k], forward)
		}
		if sharp == nil {
			for _, r := range g.blurred {
				k, share := r/meanRows, g.shares[r]
				weights[k] += share * s.finishRow(r, share*dots[k], forward)
			}
		}
	}
	if backward {
		m.kernels.combine(n, &s.previous, weights, out)
		m.addColumns(g, s.out, s.sums)
		for r := range g.rows {
			if s.weights[r] != 0 {
				sparseAdd(g.core(r), s.weights[r], s.sums)
			}
		}
	}
}

// finishRow returns a row's weight in the sums, given its tail's product with the input.
func (s *scratch) finishRow(r uint8, tailDot float32, forward bool) float32 {
	if forward {
		s.dots[r] += tailDot
		s.weights[r] *= s.dots[r]
	}
	return s.weights[r]
}

// findLines sets a batch's lines and returns their rows. The sharp rows come first; the means, last, have nil.
func (m *Matrix) findLines(g *group, batch int, l *lines) (rows []uint8) {
	if batch*quad >= len(g.sharp) {
		for k := range l {
			l[k] = &g.means[k*len(g.ranks)]
		}
		return nil
	}
	rows = g.sharp[batch*quad : min((batch+1)*quad, len(g.sharp))]
	for k := range l {
		l[k] = &m.tails[g.tails[rows[min(k, len(rows)-1)]]]
	}
	return rows
}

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
	for rank, j := range m.order {
		m.input[rank] = narrow(x[j] * raised(m.peaks[rank], power) * scale)
	}
	return scale
}

// weightScale returns what brings the largest weight near 1.
func (m *Matrix) weightScale(weights []float64) float64 {
	largest := make([]uint64, m.workers) // magnitudes order as their bits do
	parallel.Ranges(parallel.Worth(m.workers, m.whole.Rows), m.whole.Rows, func(w, from, to int) {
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
	for rank, j := range m.order {
		sum := 0.0
		for _, s := range m.scratch {
			sum += float64(s.sums[rank])
		}
		out[j] = sum * factor * raised(m.peaks[rank], power)
	}
}
