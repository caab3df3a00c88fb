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
// quadratic term is replaced by its tangent.
func lowerBound(m *presolve.Model, t, aty, x, qx []float64) float64 {
	bound, size := m.Constant, math.Abs(m.Constant)
	add := func(term float64) { bound, size = bound+term, size+math.Abs(term) }
	for j, g := range aty {
		add(m.MaxFluence * min(g+m.Linear[j]+qx[j], 0))
		add(-x[j] * qx[j] / 2)
	}
	for r := range m.Ramps {
		ramp := &m.Ramps[r]
		add(-t[r] * ramp.Slope * ramp.Knee)
		add(-ramp.Conjugate(t[r]))
	}
	if bound -= rounding * size; !(bound > m.Floor) {
		return m.Floor
	}
	return bound
}
