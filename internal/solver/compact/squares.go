package compact

import "slices"

// A tail's squares are estimated as its energy, spread over the columns like that of its neighbours.

var everyRow = (*[groupRows]float32)(slices.Repeat([]float32{1}, groupRows))

// MulSquares is Mul with every entry of A squared. The tails' part is an estimate.
func (m *Matrix) MulSquares(x, out []float64) {
	undo := 1 / m.setInput(x, 2)
	m.eachGroup(m.mulSquares)
	m.putDots(out, undo)
}

// mulSquares sets a group's dots.
func (m *Matrix) mulSquares(g *group, s *scratch) {
	m.mulCores(g, &m.kernels.squares, fixedUnit*fixedUnit)
	m.addTailSquares(g, s)
}

func (m *Matrix) addTailSquares(g *group, s *scratch) {
	m.takeColumns(g, m.input, s.x)
	m.mulSummary(g, s, &g.squares, everyRow)
}

// MulTSquares is MulT with every entry of A squared: the diagonal of Aᵀ diag(y) A. The part of the
// blurred rows' tails is an estimate.
func (m *Matrix) MulTSquares(y, out []float64) {
	scale := m.setWeights(y)
	m.eachGroup(func(g *group, s *scratch) {
		weights := g.of(m.weights)
		m.addCores(g, s, &m.kernels.squares, weights, fixedUnit*fixedUnit)
		clear(s.out[:len(g.ranks)])
		m.addSummary(g, s, &g.squares, weights)
		for first := 0; first < len(g.sharp); first += quad {
			clear(s.lineWeights[:])
			for k, r := range m.findLines(g, first, &s.current) {
				s.lineWeights[k] = weights[r]
			}
			m.kernels.combineSquares(len(g.ranks), &s.current, &s.lineWeights, &s.out[0])
		}
		m.addColumns(g, s.out, s.sums)
	})
	m.collect(out, 1/scale, 2)
	m.addExactSquares(y, out)
}
