package compact

import "fuzzyrt/internal/base/bigalloc"

// scratch is a worker's vectors.
type scratch struct {
	x, out []float32          // over one group's columns
	pulls  [groupRows]float32 // over its rows: their weights in the sums
	sums   []float32          // over all ranks
	wide   []partialSums      // likewise, as the octets' kernels leave them

	losses tally

	// The kernels' arguments, which on the stack would escape.
	current, previous     lines
	lineDots, lineWeights [quad]float32
	lanes                 vector
}

func newScratch(cols int) *scratch {
	floats := func() []float32 { return bigalloc.Make[float32](cols + step) }
	return &scratch{x: floats(), out: floats(), sums: floats(), wide: bigalloc.Make[partialSums](cols + 1)}
}

// Mul sets ax to A x.
func (m *Matrix) Mul(x, ax []float64) {
	undo := 1 / m.setInput(x, 1)
	m.eachGroup(func(g *group, s *scratch) {
		m.mulOctets(g, s, &m.kernels.plain, g.means, &g.shares, &g.blurred, fixedUnit)
		m.sweepTails(g, s, true, false)
	})
	m.putDots(ax, undo)
	m.sweepExact(nil, x, ax, nil)
}

// MulT sets aty to Aᵀ y.
func (m *Matrix) MulT(y, aty []float64) {
	scale := m.setWeights(y)
	m.eachGroup(func(g *group, s *scratch) {
		m.sweepTails(g, s, false, true)
		m.addOctets(g, s, &m.kernels.plain, g.means, &g.shares, g.of(m.weights), fixedUnit)
	})
	m.collect(aty, 1/scale, 1)
	m.sweepExact(y, nil, nil, aty)
}

// Normal sets ax to A x and out to Aᵀ diag(d) A x, reading the matrix from memory once.
func (m *Matrix) Normal(d, x, ax, out []float64) {
	undo, scale := 1/m.setInput(x, 1), m.setWeights(d)
	m.eachGroup(func(g *group, s *scratch) {
		dots, weights, means := g.of(m.dots), g.of(m.weights), g.means
		if m.confined {
			if means = (octet{}); len(g.sharp) == 0 {
				clear(dots[:])
				return
			}
		}
		m.mulOctets(g, s, &m.kernels.plain, means, &g.shares, &g.blurred, fixedUnit)
		for r := 0; m.confined && r < groupRows; r++ {
			dots[r] *= 1 - g.blurred[r]
		}
		m.sweepTails(g, s, true, true)
		for r, dot := range dots {
			s.pulls[r] = weights[r] * dot
		}
		m.addOctets(g, s, &m.kernels.plain, means, &g.shares, &s.pulls, fixedUnit)
	})
	m.putDots(ax, undo)
	m.collect(out, undo/scale, 1)
	m.sweepExact(d, x, ax, out)
}

// mulOctets sets a group's dots to the input's product with its cores, in a unit, and with the shares of the means that the chosen rows have.
func (m *Matrix) mulOctets(g *group, s *scratch, k *octetKernels, means octet, shares, chosen *[groupRows]float32, unit float32) {
	dots := g.of(m.dots)
	for o := range octets {
		k.mul(m.cores.of(g.place/lanes+o), m.input, (*vector)(dots[o*lanes:]))
	}
	k.mul(means, m.input, &s.lanes)
	for lane, mean := range &s.lanes {
		for r := lane * meanRows; r < (lane+1)*meanRows; r++ {
			dots[r] = unit*dots[r] + chosen[r]*shares[r]*mean
		}
	}
}

// addOctets is the transpose of mulOctets for the blurred rows. It adds to s.wide, and overwrites s.pulls.
func (m *Matrix) addOctets(g *group, s *scratch, k *octetKernels, means octet, shares, weights *[groupRows]float32, unit float32) {
	for lane := range lanes {
		var sum float32
		for r := lane * meanRows; r < (lane+1)*meanRows; r++ {
			sum += g.blurred[r] * shares[r] * weights[r]
			s.pulls[r] = unit * weights[r]
		}
		s.lanes[lane] = sum
	}
	k.addMulT(means, &s.lanes, s.wide)
	for o := range octets {
		k.addMulT(m.cores.of(g.place/lanes+o), (*vector)(s.pulls[o*lanes:]), s.wide)
	}
}

// sweepTails is a pass over those of a group's sharp rows. Forward, it adds their products with the input to the dots.
// Backward, it adds them to s.sums, times their weights and, if it goes both ways, their dots.
func (m *Matrix) sweepTails(g *group, s *scratch, forward, backward bool) {
	if len(g.sharp) == 0 {
		return
	}
	n, x, out, dots, weights := len(g.ranks), &s.x[0], &s.out[0], g.of(m.dots), g.of(m.weights)
	if forward {
		m.takeColumns(g, m.input, s.x)
	}
	clear(s.out[:n])
	for first := 0; first < len(g.sharp); first += quad {
		rows := m.findLines(g, first, &s.current)
		switch {
		case forward && backward && first > 0:
			m.kernels.both(n, &s.current, x, &s.lineDots, &s.previous, &s.lineWeights, out)
		case forward:
			m.kernels.dots(n, &s.current, x, &s.lineDots)
		case first > 0:
			m.kernels.combine(n, &s.previous, &s.lineWeights, out)
		}
		s.previous, s.lineWeights = s.current, [quad]float32{}
		for k, r := range rows {
			if s.lineWeights[k] = weights[r]; forward {
				dots[r] += s.lineDots[k]
				s.lineWeights[k] *= dots[r]
			}
		}
	}
	if backward {
		m.kernels.combine(n, &s.previous, &s.lineWeights, out)
		m.addColumns(g, s.out, s.sums)
	}
}

// findLines sets the lines of up to four sharp rows, from a first one on, and returns those rows.
func (m *Matrix) findLines(g *group, first int, l *lines) (rows []uint8) {
	rows = g.sharp[first:min(first+quad, len(g.sharp))]
	for k := range quad {
		l[k] = &m.tails[g.tails[rows[min(k, len(rows)-1)]]]
	}
	l[quad] = m.lineAt(g, first+quad)
	return rows
}

// lineAt is where a sharp row's line begins, or the next group's first if there is no such row.
func (m *Matrix) lineAt(g *group, k int) *half {
	if k < len(g.sharp) {
		return &m.tails[g.tails[g.sharp[k]]]
	}
	return g.after
}
