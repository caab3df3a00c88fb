package proof

import (
	"math"

	"fuzzyrt/internal/solver/presolve"
)

// rounding is the share of its terms' total size by which a bound is lowered, to allow for the
// rounding of float64 sums.
const rounding = 1e-14

// lowerBound returns a number that no plan's objective is below, by weak duality. It takes any
// multipliers t ≥ 0, aty = Aᵀ Spread(t), and any x with qx = Quadratic·x, at which the convex
// quadratic term is replaced by its tangent. The second result is the Lagrangian at x.
func lowerBound(m *presolve.Model, t, aty, x, qx []float64) (_, lagrangian float64) {
	var bound sum
	bound.add(m.Constant)
	above := 0.0 // how far the Lagrangian at x is above its least
	for j, g := range aty {
		g += m.Linear[j] + qx[j]
		bound.add(m.MaxFluence * min(g, 0))
		bound.add(-x[j] * qx[j] / 2)
		above += x[j]*g - m.MaxFluence*min(g, 0)
	}
	for _, part := range presolve.EachRamps(m, func(from, to int) (own sum) {
		for r := from; r < to; r++ {
			ramp := &m.Ramps[r]
			own.add(-t[r] * ramp.Slope * ramp.Knee)
			own.add(-ramp.Conjugate(t[r]))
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

// sum adds up terms, and their magnitudes.
type sum struct{ value, size float64 }

func (s *sum) add(term float64) { s.value, s.size = s.value+term, s.size+math.Abs(term) }
