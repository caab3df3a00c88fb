package proof

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/presolve"
	"fuzzyrt/internal/solver/problem"
)

// rounding is the share of its terms' total size by which a bound is lowered, to allow for the
// rounding of float64 sums.
const rounding = 1e-14

// lowerBound returns a number that no plan's objective is below, by weak duality. It takes any
// multipliers t ≥ 0 that are projected, their gradient aty, and any x with qx = Quadratic·x, at which the convex
// quadratic terms are replaced by their tangents. The second result is the Lagrangian at x.
func lowerBound(m *presolve.Model, t, aty, x, qx []float64) (_, lagrangian float64) {
	bound := ofLimits(m, t, x)
	bound.add(m.Constant)
	above := 0.0 // how far the Lagrangian at x is above its least
	for j, g := range aty {
		g += m.Linear[j] + qx[j]
		bound.add(m.Upper[j] * min(g, 0))
		bound.add(-x[j] * qx[j] / 2)
		above += x[j]*g - m.Upper[j]*min(g, 0)
	}
	for _, part := range presolve.EachRamps(m, func(from, to int) (own sum) {
		for r := from; r < to; r++ {
			ramp := &m.Ramps[r]
			own.add(-t[r] * ramp.Slope * ramp.Knee)
			own.add(-conjugate(m, t, r))
		}
		return own
	}) {
		bound = sum{bound.value + part.value, bound.size + part.size}
	}
	if lowered := bound.value - rounding*bound.size; lowered > m.Floor {
		return lowered, bound.value + above
	}
	return m.Floor, bound.value + above
}

// conjugate is that of a ramp's cost at its multiplier. In a budget the cost is multiplied by the budget's own.
func conjugate(m *presolve.Model, t []float64, r int) float64 {
	switch ramp := &m.Ramps[r]; {
	case ramp.Coupling == nil:
		return ramp.Conjugate(t[r])
	case ramp.Coupling.Kind != problem.Budget || t[r] == 0:
		return 0
	default:
		weight := t[len(m.Ramps)+ramp.Coupling.Limit]
		return weight * ramp.Conjugate(t[r]/weight)
	}
}

// ofLimits is what the budgets, and the tangents of the quadratic limits at x, add to the Lagrangian with no fluence.
func ofLimits(m *presolve.Model, t, x []float64) (s sum) {
	multipliers := t[len(m.Ramps):]
	for _, c := range m.Couplings {
		if c.Kind == problem.Budget {
			s.add(-multipliers[c.Limit])
		}
	}
	for _, q := range m.Quadratics {
		s.add(-multipliers[q.Index] * floats.Dot(x, q.Matrix.Affine(x, nil)) / 2 / q.Scale)
		s.add(-multipliers[q.Index] * q.Limit / q.Scale)
	}
	return s
}

// sum adds up terms, and their magnitudes.
type sum struct{ value, size float64 }

func (s *sum) add(term float64) { s.value, s.size = s.value+term, s.size+math.Abs(term) }
