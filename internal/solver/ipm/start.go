package ipm

import (
	"math"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/presolve"
)

// start sets a point whose products are those of the path. Its doses may be anywhere.
func (m *method) start(weighted bool) {
	m.choosePath(weighted)
	m.watchAnew()
	mu := m.tuning.StartMu * m.typicalWeight() * float64(len(m.change)) / m.path.total
	if m.options.Guess != nil && !m.model.Problem.IsCoupled() && m.startWarm(mu*m.path.total) {
		return
	}
	for _, c := range m.model.Couplings {
		if c.Price() < 0 { // a norm that is maximised has no room for larger products
			mu = min(mu, -c.Price()/float64(c.To-c.From))
		}
	}
	m.placeFluence(m.options.Start, m.tuning.StartMargin)
	m.centreRamps(m.roughDose(), mu, 1-fuzzy.FarthestStart)
	m.centreBounds(mu)
}

// placeFluence takes a fluence, but no nearer to a bound than a share of the typical one.
func (m *method) placeFluence(fluence []float64, share float64) {
	w := m.point
	for j, x := range m.model.Reduce(fluence) {
		bound := m.model.Upper[j]
		margin := share * min(m.options.Level*m.model.Even[j], bound)
		w.x[j] = min(max(x, margin), bound-margin)
		w.room[j] = max(bound-w.x[j], margin)
	}
}

func (m *method) centreBounds(mu float64) {
	w := m.point
	for j, x := range w.x {
		w.p[j], w.s[j] = mu/x, mu/w.room[j]
	}
}

// roughDose returns the system's A x at the point, in m.rowScratch.
func (m *method) roughDose() []float64 {
	m.system.Mul(m.point.x, m.rowScratch)
	return m.rowScratch
}

// centreRamps gives the ramps' pairs the products of the path at the point's A x, and hard limits at least some slack.
func (m *method) centreRamps(ax []float64, mu, slack float64) {
	w, weights := m.point, m.rampWeights()
	m.model.InRanges(len(w.t), func(from, to int) {
		for r := from; r < to; r++ {
			ramp, product := &m.model.Ramps[r], mu*weights[r]
			if share := ramp.Share(ax); ramp.Kind == presolve.Curved && ramp.Coupling == nil {
				w.z[r] = ramp.Curve.Centre(share, product/ramp.Weight)
			} else {
				w.z[r] = max(-share, slack) + max(share, 0)
			}
			w.t[r] = product / w.z[r]
		}
	})
	m.centreBorder(mu, ax)
	m.balanceBudgets()
	for k, r := range m.hinges {
		ramp := &m.model.Ramps[r]
		w.z[r], w.e[k] = centralHinge(ramp.Share(ax), mu/ramp.Weight)
		w.t[r], w.v[k] = min(mu/w.z[r], ramp.Weight), mu/w.e[k]
	}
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
		switch {
		case ramp.Coupling != nil || ramp.Kind == presolve.Hard:
		case ramp.Kneed && !ramp.Ends: // a whole share of it is far more than a plan misses by
			sum += ramp.Weight / m.tuning.StartMu
		default:
			sum += ramp.Weight
		}
	}
	for _, c := range m.model.Couplings {
		sum += math.Abs(c.Price())
	}
	for j, cost := range m.model.Linear {
		sum += math.Abs(cost) * level * m.model.Even[j]
	}
	if q := m.model.Quadratic; q != nil {
		for j, even := range m.model.Even {
			sum += 2 * q.At(j, j) * level * level * even * even / m.tuning.StartMu
		}
	}
	if sum == 0 {
		return 1
	}
	return sum / float64(max(1, len(m.model.Ramps)))
}
