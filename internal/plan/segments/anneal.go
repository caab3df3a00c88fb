package segments

import (
	"math/rand/v2"
	"slices"
)

// rowModel is a quadratic model of the merit in the fluence of one leaf pair's row. That fluence is a sum of steps, up at
// each left leaf and down at each right one. So the model is kept by the edges between cells, and a move costs a few look-ups.
type rowModel struct {
	slope    []float64   // by a step up at each edge
	hessian  [][]float64 // by two such steps
	holes    []int       // the cells without a beamlet before each edge
	weights  []float64   // of the beam's apertures
	outlines [][]float64 // per aperture, what its outline would cost if the cells from each edge on were open
	ends     float64     // what the two ends of an opening cost
	openings []opening
}

// step is a change of the fluence by an amount, up at one edge and down at another.
type step struct {
	amount   float64
	up, down int
}

func (m *rowModel) curvature(s, t step) float64 {
	up, down := m.hessian[s.up], m.hessian[s.down]
	return s.amount * t.amount * (up[t.up] - up[t.down] - down[t.up] + down[t.down])
}

func (m *rowModel) cost(s, t step) float64 {
	return s.amount*(m.slope[s.up]-m.slope[s.down]) + t.amount*(m.slope[t.up]-m.slope[t.down]) + (m.curvature(s, s)+m.curvature(t, t))/2 + m.curvature(s, t)
}

func (m *rowModel) take(s step) {
	if s.up != s.down {
		up, down := m.hessian[s.up], m.hessian[s.down]
		for edge := range m.slope {
			m.slope[edge] += s.amount * (up[edge] - down[edge])
		}
	}
}

func (m *rowModel) allows(o opening) bool {
	return 0 <= o.left && o.left <= o.right && o.right < len(m.holes) && m.holes[o.left] == m.holes[o.right]
}

// outline is what an aperture's would cost with an opening.
func (m *rowModel) outline(aperture int, o opening) float64 {
	if o.left == o.right {
		return 0
	}
	return m.ends + m.outlines[aperture][o.left] - m.outlines[aperture][o.right]
}

// move gives new openings to two apertures, or to one if they are the same. It changes the fluence by two steps.
type move struct {
	a, b       int
	forA, forB opening
	s, t       step
}

// propose makes a move from random bits. Two apertures that trade leaves change the fluence by the
// difference of their weights, which is finer than any move of one.
func (m *rowModel) propose(bits uint64) move {
	draw := func(n int) int {
		drawn := int(bits&0xfff) * n >> 12
		bits >>= 12
		return drawn
	}
	kind, a, b := draw(16), draw(len(m.weights)), draw(len(m.weights))
	oldA, oldB := m.openings[a], m.openings[b]
	newA, newB, wa, wb := oldA, oldB, m.weights[a], m.weights[b]
	if a != b && kind < 6 {
		if kind%3 != 0 {
			newA.left, newB.left = oldB.left, oldA.left
		}
		if kind%3 != 1 {
			newA.right, newB.right = oldB.right, oldA.right
		}
		return move{a, b, newA, newB, step{wa - wb, newA.left, oldA.left}, step{wb - wa, newA.right, oldA.right}}
	}
	nudge := func(o *opening, weight float64) step {
		way := draw(8)
		by := [...]int{-1, 1, -2, 2}[way/2]
		if way%2 == 0 {
			o.left += by
			return step{weight, o.left, o.left - by}
		}
		o.right += by
		return step{weight, o.right - by, o.right}
	}
	switch {
	case a != b && kind < 10:
		s, t := nudge(&newA, wa), nudge(&newB, wb)
		return move{a, b, newA, newB, s, t}
	case kind < 13:
		nudge(&newA, wa)
	case kind == 13:
		nudge(&newA, wa)
		nudge(&newA, wa)
	default:
		p, q := draw(len(m.holes)), draw(len(m.holes))
		if kind == 14 { // a short one, or none
			q = p + q%4
		}
		newA = opening{min(p, q), max(p, q)}
	}
	return move{a, a, newA, newA, step{wa, newA.left, oldA.left}, step{wa, oldA.right, newA.right}}
}

// anneal returns the openings after some moves, under a temperature that falls from hot to cold.
func (m *rowModel) anneal(random *rand.Rand, moves int, hot, cold float64) []opening {
	best, lowest, energy := slices.Clone(m.openings), 0.0, 0.0
	for n := range moves {
		v := m.propose(random.Uint64())
		if !m.allows(v.forA) || !m.allows(v.forB) {
			continue
		}
		change := m.cost(v.s, v.t) + m.outline(v.a, v.forA) - m.outline(v.a, m.openings[v.a])
		if v.b != v.a {
			change += m.outline(v.b, v.forB) - m.outline(v.b, m.openings[v.b])
		}
		temperature := hot + (cold-hot)*float64(n)/float64(moves)
		if change > 0 && (change > 10*temperature || change > temperature*random.ExpFloat64()) {
			continue
		}
		m.take(v.s)
		m.take(v.t)
		m.openings[v.a], m.openings[v.b] = v.forA, v.forB
		if energy += change; energy < lowest {
			lowest = energy
			copy(best, m.openings)
		}
	}
	if cold > 0 {
		return m.openings
	}
	return best
}
