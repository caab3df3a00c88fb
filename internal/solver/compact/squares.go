package compact

// The tails' squares are estimated as each row's energy, spread over the columns like its group's.

// MulSquares is Mul with every entry of A squared. The tails' part is an estimate.
func (m *Matrix) MulSquares(x, out []float64) {
	undo, v := 1/m.setInput(x, 2), &m.input[0]
	m.clearEmpty(out)
	m.eachGroup(func(g *group, s *scratch) {
		square := float32(g.meanSquare(m.input))
		for r := range g.rows {
			sum, core := square*g.energies[r], g.core(r)
			for k := range core {
				e := &core[k]
				sum += e.values[0]*e.values[0]**at(v, e.ranks[0]) + e.values[1]*e.values[1]**at(v, e.ranks[1]) +
					(e.values[2]*e.values[2]**at(v, e.ranks[2]) + e.values[3]*e.values[3]**at(v, e.ranks[3]))
			}
			s.dots[r] = sum
		}
		g.putRows(s.dots[:], undo, out)
	})
}

// meanSquare is the product of x with the squares of a tail whose energy is 1.
func (g *group) meanSquare(x []float32) float64 {
	v, sum := &x[0], float32(0)
	for ranks, spread := g.ranks, g.spread; len(ranks) >= 4 && len(spread) >= 4; ranks, spread = ranks[4:], spread[4:] {
		sum += spread[0]**at(v, ranks[0]) + spread[1]**at(v, ranks[1]) + (spread[2]**at(v, ranks[2]) + spread[3]**at(v, ranks[3]))
	}
	return float64(sum)
}

// MulTSquares is MulT with every entry of A squared: the diagonal of Aᵀ diag(y) A. The part of the
// tails that are not sharp is an estimate.
func (m *Matrix) MulTSquares(y, out []float64) {
	scale := m.weightScale(y)
	m.eachGroup(func(g *group, s *scratch) {
		g.takeRows(y, scale, s.weights[:])
		v, blurred := &s.sums[0], float32(0)
		for r, weight := range s.weights[:len(g.rows)] {
			for k, core := 0, g.core(r); k < len(core) && weight != 0; k++ {
				e := &core[k]
				a, b, c, d := at(v, e.ranks[0]), at(v, e.ranks[1]), at(v, e.ranks[2]), at(v, e.ranks[3])
				*a, *b = *a+weight*e.values[0]*e.values[0], *b+weight*e.values[1]*e.values[1]
				*c, *d = *c+weight*e.values[2]*e.values[2], *d+weight*e.values[3]*e.values[3]
			}
		}
		for _, r := range g.blurred {
			blurred += s.weights[r] * g.energies[r]
		}
		for k, share := range g.spread {
			s.out[k] = blurred * share
		}
		for batch := 0; batch*quad < len(g.sharp); batch++ {
			clear(s.lineWeights[:])
			for k, r := range m.findLines(g, batch, &s.current) {
				s.lineWeights[k] = s.weights[r]
			}
			m.kernels.combineSquares(len(g.ranks), &s.current, &s.lineWeights, &s.out[0])
		}
		m.addColumns(g, s.out, s.sums)
	})
	m.collect(out, 1/scale, 2)
}
