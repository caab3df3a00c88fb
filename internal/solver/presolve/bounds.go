package presolve

import (
	"gonum.org/v1/gonum/floats"
)

// A model's fluence is what a beamlet has above its lower bound. The doses of those bounds are in its offsets.

// Raise replaces a loose bound on the fluence.
func (m *Model) Raise(bound float64) {
	m.MaxFluence, m.Floor = bound, m.Constant-m.sunk-m.sinking*bound-m.concavity*bound*bound/2
	m.Upper = m.Upper[:0]
	for k, j := range m.Matrix.Columns {
		m.Upper = append(m.Upper, m.rangeOf(int(j)))
		m.Floor += min(m.Linear[k], 0) * m.Upper[k]
	}
}

// rangeOf is how far a beamlet of the problem may rise above its lower bound.
func (m *Model) rangeOf(beamlet int) float64 {
	lower, upper := m.Problem.BoundsOf(beamlet)
	return min(upper, m.MaxFluence) - lower
}

// HasOwnBound reports whether a column would gain nothing if a loose bound were raised.
func (m *Model) HasOwnBound(column int) bool {
	_, upper := m.Problem.BoundsOf(int(m.Matrix.Columns[column]))
	return upper <= m.MaxFluence
}

// takeLowerBounds moves them into the offsets and the constant, and returns what they add to each beamlet's cost.
func (m *Model) takeLowerBounds() []float64 {
	p := m.Problem
	if p.Lower == nil {
		return make([]float64, p.Beamlets)
	}
	for b, block := range m.Matrix.Blocks {
		floats.Add(m.Offset[m.Matrix.Start(b):][:block.Rows], block.AffineOn(m.workers, p.Lower, nil))
	}
	costs := make([]float64, p.Beamlets)
	if p.Smoothing != nil {
		floats.ScaleTo(costs, p.SmoothingWeight, p.Smoothing.Affine(p.Lower, nil))
	}
	m.Constant += floats.Dot(costs, p.Lower) / 2
	return costs
}

// Expand returns the fluence of every beamlet of the problem.
func (m *Model) Expand(x []float64) []float64 {
	fluence := make([]float64, m.Problem.Beamlets)
	copy(fluence, m.Problem.Lower)
	for k, j := range m.Matrix.Columns {
		_, upper := m.Problem.BoundsOf(int(j))
		fluence[j] = min(fluence[j]+x[k], upper, m.MaxFluence)
	}
	return fluence
}

// Reduce undoes Expand, and moves the fluence within its bounds.
func (m *Model) Reduce(fluence []float64) []float64 {
	x := make([]float64, m.Matrix.Cols())
	for k, j := range m.Matrix.Columns {
		lower, _ := m.Problem.BoundsOf(int(j))
		x[k] = min(max(fluence[j]-lower, 0), m.Upper[k])
	}
	return x
}
