package presolve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/problem"
)

// evenDose is Matrix times Even, which models of one matrix share.
type evenDose struct {
	matrix *sparse.Stack
	values []float64
}

// EvenDose is Matrix times Even, or nil until a model of this matrix has been given it.
func (m *Model) EvenDose() []float64 { return m.evenDose.values }

// KeepEvenDose takes a copy.
func (m *Model) KeepEvenDose(ax []float64) { m.evenDose.values = slices.Clone(ax) }

// Fit returns the multiple of Even that fits the plateaus best in least squares, and sets Unit.
// It scales with the unit of fluence, and so does a method that starts there. EvenDose must be known.
func (m *Model) Fit() float64 {
	level := m.uniformLevel(m.EvenDose())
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
				if r.Coupling == nil || r.Coupling.Kind == problem.Budget { // the others have no dose that they want
					slope += r.Weight * max(0, r.Slope*(level*rowSums[r.Row]-r.Knee)-r.Onset) * r.Slope * rowSums[r.Row]
				}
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
