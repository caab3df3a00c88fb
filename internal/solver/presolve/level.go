package presolve

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Fit returns the multiple of Even that fits the plateaus best in least squares, given its doses,
// and sets Unit. It scales with the unit of fluence, and so does a method that starts there.
func (m *Model) Fit(rowSums []float64) float64 {
	level := m.uniformLevel(rowSums)
	m.Unit = m.findUnit(level)
	return level
}

func (m *Model) uniformLevel(rowSums []float64) float64 {
	highest := m.MaxFluence / 2
	const orders = 80 // natural logarithms below the bound
	exponent := bisect(-orders, 0, func(exponent float64) bool {
		level := highest * math.Exp(exponent)
		return floats.Sum(EachRamps(m, func(from, to int) (slope float64) {
			for _, r := range m.Ramps[from:to] {
				slope += r.Weight * max(0, r.Slope*(level*rowSums[r.Row]-r.Knee)) * r.Slope * rowSums[r.Row]
			}
			return slope
		})) >= 0
	})
	if exponent < 1-orders { // no goal asks for any dose
		return highest
	}
	return highest * math.Exp(exponent)
}

// bisect returns about the lowest value in a range at which a rising condition holds.
func bisect(low, high float64, holds func(float64) bool) float64 {
	for range 20 {
		if middle := (low + high) / 2; holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
