package ipm

import "gonum.org/v1/gonum/floats"

// pairs holds slacks and their multipliers, whose products the method drives to zero together.
// The pairs are (x, p) for x ≥ 0, then (U − x, s), then (z, t) for the ramps, then each hinge's
// share e with v, its weight less its t.
type pairs struct {
	slack, multiplier []float64

	x, p, room, s, z, t, e, v []float64 // views of the two above
}

func newPairs(beamlets, ramps, hinges int) *pairs {
	w := &pairs{slack: make([]float64, 2*beamlets+ramps+hinges), multiplier: make([]float64, 2*beamlets+ramps+hinges)}
	w.x, w.room, w.z, w.e = split(w.slack, beamlets, ramps)
	w.p, w.s, w.t, w.v = split(w.multiplier, beamlets, ramps)
	return w
}

// split cuts a vector with an entry per pair into its parts.
func split(v []float64, beamlets, ramps int) (lower, upper, ofRamps, ofHinges []float64) {
	return v[:beamlets], v[beamlets : 2*beamlets], v[2*beamlets : 2*beamlets+ramps], v[2*beamlets+ramps:]
}

// productAfter returns the product of pair i after a step.
func (w *pairs) productAfter(d *pairs, step lengths, i int) float64 {
	return (w.slack[i] + step.primal*d.slack[i]) * (w.multiplier[i] + step.dual*d.multiplier[i])
}

// move sets a range of pairs to those of a point after a step.
func (w *pairs) move(start, d *pairs, step lengths, from, to int) {
	floats.AddScaledTo(w.slack[from:to], start.slack[from:to], step.primal, d.slack[from:to])
	floats.AddScaledTo(w.multiplier[from:to], start.multiplier[from:to], step.dual, d.multiplier[from:to])
}

// copy sets a range of pairs to those of a point.
func (w *pairs) copy(other *pairs, from, to int) {
	copy(w.slack[from:to], other.slack[from:to])
	copy(w.multiplier[from:to], other.multiplier[from:to])
}
