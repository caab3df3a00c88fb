package ipm

import (
	"math"

	"fuzzyrt/internal/goal/fuzzy"

	"fuzzyrt/internal/solver/presolve"
)

const (
	// startProduct is the first mean product, in units of the mean weight. Too large a one costs a few cheap
	// iterations; too small a one, many short steps.
	startProduct = 1000.0
	// startShare bounds the share of a ramp that the first multipliers stand for.
	startShare = 0.9
)

// start sets a point whose products are those of the path. Its doses may be anywhere.
func (m *method) start() {
	mu := startProduct * m.typicalWeight() * float64(len(m.change)) / m.path.total
	if m.options.Guess != nil && m.startWarm(mu) {
		return
	}
	m.placeFluence(m.options.Start, 0.25)
	m.centreRamps(mu, 1-startShare)
	m.centreBounds(mu)
}

// placeFluence takes a fluence, but no nearer to a bound than a share of the typical one.
func (m *method) placeFluence(fluence []float64, share float64) {
	w, bound := m.point, m.model.MaxFluence
	for j, beamlet := range m.model.Matrix.Columns {
		margin := share * m.options.Level * m.model.Even[j]
		w.x[j] = min(max(fluence[beamlet], margin), bound-margin)
		w.room[j] = max(bound-w.x[j], margin)
	}
}

func (m *method) centreBounds(mu float64) {
	w := m.point
	for j, x := range w.x {
		w.p[j], w.s[j] = mu/x, mu/w.room[j]
	}
}

// centreRamps gives the ramps' pairs the products of the path at the point's fluence, and hard limits at least some slack.
func (m *method) centreRamps(mu, slack float64) {
	w, ax, weights := m.point, m.rowScratch, m.rampWeights()
	m.system.Mul(w.x, ax)
	m.model.InRanges(len(w.t), func(from, to int) {
		for r := from; r < to; r++ {
			ramp, product := &m.model.Ramps[r], mu*weights[r]
			if share := ramp.Share(ax); ramp.Curved() {
				w.z[r] = centralSlack(ramp, share, product)
			} else {
				w.z[r] = max(-share, slack) + max(share, 0)
			}
			w.t[r] = product / w.z[r]
		}
	})
	for k, r := range m.hinges {
		ramp := &m.model.Ramps[r]
		w.z[r], w.e[k] = centralHinge(ramp.Share(ax), mu/ramp.Weight)
		w.t[r], w.v[k] = min(mu/w.z[r], ramp.Weight), mu/w.e[k]
	}
}

// centralSlack returns the slack whose product with a curved ramp's own multiplier is mu, if the share allows one.
func centralSlack(ramp *presolve.Ramp, share, mu float64) float64 {
	if ramp.Kind == presolve.Open {
		return positiveRoot(-share, mu/(2*ramp.Weight))
	}
	// The curvature at the knee gives a share that is too high, from which Newton's steps descend.
	e := startShare
	if share < startShare {
		e = min(positiveRoot(share, mu/(ramp.Weight*fuzzy.PhiCurvature(0))), startShare)
		for range 8 {
			slope := fuzzy.PhiSlope(e)
			change := (slope*(e-share) - mu/ramp.Weight) / (fuzzy.PhiCurvature(e)*(e-share) + slope)
			if !(change > 1e-2*min(e, e-share)) {
				break
			}
			e -= change
		}
	}
	return mu / (ramp.Weight * fuzzy.PhiSlope(e))
}

// positiveRoot solves x·(x − aim) = product.
func positiveRoot(aim, product float64) float64 {
	root := math.Sqrt(aim*aim + 4*product)
	if aim < 0 {
		return 2 * product / (root - aim)
	}
	return (aim + root) / 2
}

// centralHinge solves e − z = share and 1/z + 1/e = 1/product.
func centralHinge(share, product float64) (z, e float64) {
	near := product + 2*product*product/(math.Hypot(share, 2*product)+math.Abs(share))
	return near + max(-share, 0), near + max(share, 0)
}

// typicalWeight is the size of the objective's terms, per pair.
func (m *method) typicalWeight() float64 {
	sum, level := 0.0, m.options.Level
	for _, ramp := range m.model.Ramps {
		if ramp.Kind == presolve.Open {
			sum += ramp.Weight / startProduct
		} else if ramp.Kind != presolve.Hard {
			sum += ramp.Weight
		}
	}
	for j, cost := range m.model.Linear {
		sum += math.Abs(cost) * level * m.model.Even[j]
	}
	if q := m.model.Quadratic; q != nil {
		for j, even := range m.model.Even {
			sum += 2 * q.At(j, j) * level * level * even * even / startProduct
		}
	}
	if sum == 0 {
		return 1
	}
	return sum / float64(max(1, len(m.model.Ramps)))
}
