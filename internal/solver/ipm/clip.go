package ipm

// On a problem that is known to be well conditioned, a step may take beamlets below zero, and they are
// then put back above it. On others, the dose that this adds would take many iterations to undo.

// leastClipped is the share of μ to which a beamlet's product is brought up.
const leastClipped = 0.1

// Beamlets that are put back together reach the same voxels, so they cost more than each would alone.
const pileUp = 25

// curvature is the objective's along a beamlet, or a little where the barrier's drowns it.
func (m *method) curvature(j int) float64 {
	diagonal := m.system.Diagonal()[j]
	return max(diagonal-m.barrier[j], 1e-3*diagonal)
}

// clippingCost estimates what it adds to the objective to put back the beamlets that a step takes below zero.
func (m *method) clippingCost(x, dx []float64, length float64) (cost float64) {
	for j := range x {
		if over := -x[j] - length*dx[j]; over > 0 {
			cost += over * over * m.curvature(j) / 2
		}
	}
	return pileUp * cost
}

// clip brings back the beamlets that a step has left near zero or below it. Each keeps its stationarity.
func (m *method) clip(mu float64) {
	w, product := m.point, leastClipped*mu
	for j := range w.x {
		if w.x[j]*w.p[j] < product && w.x[j] < w.room[j] {
			curvature := m.curvature(j)
			x := min(positiveRoot(w.x[j]-w.p[j]/curvature, product/curvature), m.model.MaxFluence/2)
			w.x[j], w.p[j], w.room[j] = x, product/x, m.model.MaxFluence-x
		}
	}
}
