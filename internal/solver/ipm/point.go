package ipm

import "gonum.org/v1/gonum/floats"

// pairs holds slacks and their multipliers, whose products the method drives to zero together.
// The pairs are (x, p) for x ≥ 0, then (U − x, s), then (z, t) for the ramps, then (spare, λ) for the model's limits,
// then each hinge's share e with v, its weight less its t.
type pairs struct {
	slack, multiplier []float64
	level             []float64 // of each coupling that has one; these are in no pair

	x, p, room, s, z, t, spare, lambda, e, v []float64 // views of the pairs
	dual                                     []float64 // t and λ, as the judge takes them
}

// layout counts the pairs of each kind.
type layout struct{ beamlets, ramps, limits, hinges int }

func (l layout) pairs() int { return 2*l.beamlets + l.ramps + l.limits + l.hinges }

func (l layout) newPairs(couplings int) *pairs {
	w := &pairs{slack: make([]float64, l.pairs()), multiplier: make([]float64, l.pairs()), level: make([]float64, couplings)}
	w.x, w.room, w.z, w.spare, w.e = l.split(w.slack)
	w.p, w.s, w.t, w.lambda, w.v = l.split(w.multiplier)
	w.dual = w.multiplier[2*l.beamlets:][:l.ramps+l.limits]
	return w
}

// split cuts a vector with an entry per pair into its parts.
func (l layout) split(v []float64) (lower, upper, ramps, limits, hinges []float64) {
	rest := v[2*l.beamlets:]
	return v[:l.beamlets], v[l.beamlets : 2*l.beamlets], rest[:l.ramps], rest[l.ramps : l.ramps+l.limits], rest[l.ramps+l.limits:]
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
