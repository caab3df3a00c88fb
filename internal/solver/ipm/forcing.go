package ipm

import (
	"math"

	"fuzzyrt/internal/solver/newton"
)

// The forcing term is the one control of a direction's accuracy. It scales the error that conjugate gradients may
// leave, and the roughness of the products. It starts at 1, and only the ladder of recovery lowers it.

func (m *method) lowerForcing(factor float64) (lowered bool) {
	before := m.forcing
	m.forcing = max(factor*before, m.tuning.LeastForcing)
	return m.forcing < 0.99*before
}

// accuracy bounds the error of a direction. To make progress it need only be small in the barrier's own norm.
func (m *method) accuracy(relative float64) newton.Accuracy {
	return newton.Accuracy{Energy: m.forcing * relative * m.mu() * float64(len(m.rhs))}
}

// finalAccuracy also bounds the dual residual, as the proof needs, which is dearer. A share of the present one may stay.
func (m *method) finalAccuracy(left float64) newton.Accuracy {
	want, root := m.accuracy(m.tuning.CorrectorError), math.Sqrt(float64(len(m.rhs)))
	want.Weights, want.Residual = m.reach, max(m.forcing*m.mu()*root, min(1, 10*m.forcing)*left*m.progress.dual/root)
	return want
}

// needsFinalAccuracy reports whether a point with a given μ is near enough to the optimum to work on its
// proof, or else is held back by its dual residual.
func (m *method) needsFinalAccuracy(mu float64) bool {
	gap := m.options.Tolerance
	if !m.path.weighted {
		gap = max(gap, min(m.tuning.FinalGaps*gap, m.tuning.LargestFinalGap))
	}
	near, complementarity := gap*m.judge.Scale(m.judge.Objective), mu*m.path.total
	// The first step that comes so near leaves the proof to a polish, if there can be one.
	proving := complementarity < near && !math.IsInf(near, 1) && (m.complementarity < m.tuning.PolishGap*near || !m.mayPolish())
	return proving || m.progress.dual > m.path.lag*complementarity || m.progress.pinched
}
