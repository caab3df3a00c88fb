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
}

func newScratch(cols int) *scratch {
	floats := func() []float32 { return bigalloc.Make[float32](cols + step) }
	return &scratch{x: floats(), out: floats(), sums: floats(), wide: bigalloc.Make[partialSums](cols + 1)}
}

// Mul sets ax to A x.
func (m *Matrix) Mul(x, ax []float64) {
	undo := 1 / m.setInput(x, 1)
	m.eachGroup(func(g *group, s *scratch) {
		m.mulBlurred(g, s)
		m.sweepTails(g, s, true, false)
	})
	m.putDots(ax, undo)
	m.sweepExact(nil, x, ax, nil)
}

// MulT sets aty to Aᵀ y.
func (m *Matrix) MulT(y, aty []float64) {
	scale := m.setWeights(y)
	m.eachGroup(func(g *group, s *scratch) {
		clear(s.out[:len(g.ranks)])
		m.sweepTails(g, s, false, true)
		m.addBlurred(g, s, g.of(m.weights))
	})
	m.collect(aty, 1/scale, 1)
	m.sweepExact(y, nil, nil, aty)
}

// Normal sets ax to A x and out to Aᵀ diag(d) A x, reading the matrix from memory once.
func (m *Matrix) Normal(d, x, ax, out []float64) {
	undo, scale := 1/m.setInput(x, 1), m.setWeights(d)
	m.eachGroup(func(g *group, s *scratch) {
		dots, weights := g.of(m.dots), g.of(m.weights)
		if m.confined && len(g.sharp) == 0 {
			clear(dots[:])
			return
		}
		if m.confined {
			m.takeColumns(g, m.input, s.x)
			m.mulCores(g, &m.kernels.plain, fixedUnit)
			for r := range dots {
				dots[r] *= 1 - g.blurred[r]
			}
		} else {
			m.mulBlurred(g, s)
		}
		clear(s.out[:len(g.ranks)])
		m.sweepTails(g, s, true, true)
		for r, dot := range dots {
			s.pulls[r] = weights[r] * dot
		}
		m.addBlurred(g, s, &s.pulls)
	})
	m.putDots(ax, undo)
	m.collect(out, undo/scale, 1)
	m.sweepExact(d, x, ax, out)
}

// mulBlurred sets s.x to a group's part of the input, and its dots to all of their products but the sharp tails.
func (m *Matrix) mulBlurred(g *group, s *scratch) {
	m.takeColumns(g, m.input, s.x)
	if m.mulCores(g, &m.kernels.plain, fixedUnit); g.hasBlurred() {
		m.mulSummary(g, s, &g.means, &g.blurred)
	}
}

// addBlurred is the transpose of mulBlurred. It adds to the worker's sums, with what s.out has.
func (m *Matrix) addBlurred(g *group, s *scratch, weights *[groupRows]float32) {
	m.addSummary(g, s, &g.means, weights)
	m.addColumns(g, s.out, s.sums)
	m.addCores(g, s, &m.kernels.plain, weights, fixedUnit)
}

// mulCores sets a group's dots to the input's product with its cores, which count in a unit.
func (m *Matrix) mulCores(g *group, k *octetKernels, unit float32) {
	dots := g.of(m.dots)
	for o := range octets {
		k.mul(m.cores.of(g.place/lanes+o), m.input, (*vector)(dots[o*lanes:]))
	}
	for r := range dots {
		dots[r] *= unit
	}
}

// addCores is the transpose of mulCores. It adds to s.wide, and overwrites s.pulls.
func (m *Matrix) addCores(g *group, s *scratch, k *octetKernels, weights *[groupRows]float32, unit float32) {
	for r, weight := range weights {
		s.pulls[r] = unit * weight
	}
	for o := range octets {
		k.addMulT(m.cores.of(g.place/lanes+o), (*vector)(s.pulls[o*lanes:]), s.wide)
	}
}

// mulSummary adds to the dots of a group's chosen rows their shares of a summary's products with s.x.
func (m *Matrix) mulSummary(g *group, s *scratch, of *summary, chosen *[groupRows]float32) {
	dots := g.of(m.dots)
	for first := 0; first < lanes; first += quad {
		m.kernels.dots(len(g.ranks), of.four(first, &s.current), &s.x[0], &s.lineDots)
		for k, dot := range s.lineDots {
			for r := (first + k) * meanRows; r < (first+k+1)*meanRows; r++ {
				dots[r] += chosen[r] * of.shares[r] * dot
			}
		}
	}
}

// addSummary is the transpose of mulSummary for the blurred rows. It adds to s.out.
func (m *Matrix) addSummary(g *group, s *scratch, of *summary, weights *[groupRows]float32) {
	for first := 0; first < lanes; first += quad {
		for k := range quad {
			var sum float32
			for r := (first + k) * meanRows; r < (first+k+1)*meanRows; r++ {
				sum += g.blurred[r] * of.shares[r] * weights[r]
			}
			s.lineWeights[k] = sum
		}
		if s.lineWeights != [quad]float32{} {
			m.kernels.combine(len(g.ranks), of.four(first, &s.current), &s.lineWeights, &s.out[0])
		}
	}
}

// four sets and returns a summary's lines from a first one on.
func (s *summary) four(first int, l *lines) *lines {
	for k := range l {
		l[k] = &s.lines[(first+k)*(len(s.lines)/lanes)]
	}
	return l
}

// sweepTails is a pass over those of a group's sharp rows. Forward, it adds their products with s.x to the dots.
// Backward, it adds them to s.out, times their weights and, if it goes both ways, their dots.
func (m *Matrix) sweepTails(g *group, s *scratch, forward, backward bool) {
	if len(g.sharp) == 0 {
		return
	}
	n, x, out, dots, weights := len(g.ranks), &s.x[0], &s.out[0], g.of(m.dots), g.of(m.weights)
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
