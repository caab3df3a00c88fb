package compact

import "fuzzyrt/internal/base/bigalloc"

// scratch is a worker's vectors.
type scratch struct {
	x, out        []float32          // over one group's columns
	dots, weights [groupRows]float32 // over its rows
	sums          []float32          // over all ranks

	losses, missing histogram // of all rows, and of those whose tails are not stored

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
		if clear(s.dots[:]); len(g.taken(m.confined)) > 0 {
			g.takeRows(d, scale, s.weights[:])
			m.sweep(g, s, true, true)
		}
		g.putRows(s.dots[:], undo, ax)
	})
	m.collect(out, undo/scale, 1)
}

// sweep is a pass over a group. Forward, it sets s.dots to the rows' products with the input.
// Backward, it adds the rows to s.sums, times s.weights and, if it goes both ways, their products.
func (m *Matrix) sweep(g *group, s *scratch, forward, backward bool) {
	n, x, out := len(g.ranks), &s.x[0], &s.out[0]
	onlySharp := m.confined && forward && backward
	if forward {
		m.takeColumns(g, m.input, s.x)
		for _, r := range g.taken(onlySharp) {
			s.dots[r] = sparseDot(g.core(int(r)), m.input)
		}
	}
	clear(s.out[:n])
	dots, weights := &s.lineDots, &s.lineWeights
	for batch := range g.batches(onlySharp) {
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
		for _, r := range g.taken(onlySharp) {
			if s.weights[r] != 0 {
				sparseAdd(g.core(int(r)), s.weights[r], s.sums)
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
		for k := range quad {
			l[k] = &g.means[k*len(g.ranks)]
		}
		l[quad] = g.after
		return nil
	}
	rows = g.sharp[batch*quad : min((batch+1)*quad, len(g.sharp))]
	for k := range quad {
		l[k] = &m.tails[g.tails[rows[min(k, len(rows)-1)]]]
	}
	l[quad] = m.firstLine(g, batch+1)
	return rows
}

// firstLine is where a batch begins, or the next group if there is no such batch.
func (m *Matrix) firstLine(g *group, batch int) *half {
	switch {
	case batch*quad < len(g.sharp):
		return &m.tails[g.tails[g.sharp[batch*quad]]]
	case batch < g.batches(m.confined):
		return &g.means[0]
	}
	return g.after
}
