package ipm

import (
	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/presolve"
)

// lengths are the shares of a direction that the slacks and the multipliers take.
type lengths struct{ primal, dual float64 }

// stepTo returns the lengths that go a share of the way to the boundary, and at most 1.
func (m *method) stepTo(d *pairs, share float64) lengths {
	w := m.point
	step := lengths{m.longest(w.slack, d.slack, share, true), m.longest(w.multiplier, d.multiplier, share, false)}
	if m.smooth && share < 1 { // a predictor may go all the way
		step = lengths{m.borderAllows(d, step.primal), m.curvesAllow(d, step.dual)}
	}
	return step
}

func isSmooth(ramp presolve.Ramp) bool { return ramp.Kind == presolve.Curved && !ramp.Kneed }

// curvesAllow shortens a dual step that would take a smooth ramp far from the tangent that it follows.
func (m *method) curvesAllow(d *pairs, length float64) float64 {
	for r := range d.t {
		if m.point.t[r]*m.tuning.MostFall+length*d.t[r] < 0 && isSmooth(m.model.Ramps[r]) {
			length = -m.tuning.MostFall * m.point.t[r] / d.t[r]
		}
	}
	return length
}

// obstacles are the lengths at which the first of some pairs reaches zero, and the first that may not cross it.
type obstacles struct{ first, firm float64 }

func (m *method) longest(v, change []float64, share float64, primal bool) float64 {
	first, firm := 1/share, 1/share
	for _, found := range presolve.EachPart(m.model, len(v), func(from, to int) obstacles { return m.findObstacles(v, change, from, to, 1/share) }) {
		first, firm = min(first, found.first), min(firm, found.firm)
	}
	safe, length := min(1, share*first), min(1, share*firm)
	for range m.tuning.Backtracks {
		if length == safe || m.overshoot(v, change, length, primal) <= m.tuning.OvershootCost*m.complementarity {
			return length
		}
		length = safe + m.tuning.Backtracking*(length-safe)
	}
	return safe
}

// findObstacles lets the curved ramps cross zero on a weighted path.
func (m *method) findObstacles(v, change []float64, from, to int, limit float64) obstacles {
	found := obstacles{limit, limit}
	for i := from; i < to; i++ {
		if v[i]+found.firm*change[i] < 0 {
			length, r := -v[i]/change[i], i-2*len(m.rhs)
			crosses := m.path.weighted && r >= 0 && r < len(m.model.Ramps) && m.model.Ramps[r].Kneed
			if found.first = min(found.first, length); !crosses {
				found.firm = length
			}
		}
	}
	return found
}

// overshoot is what the ramps that a step takes past their knees add to the objective, or take from its bound.
func (m *method) overshoot(v, change []float64, length float64, primal bool) float64 {
	v, change = v[2*len(m.rhs):], change[2*len(m.rhs):]
	return floats.Sum(presolve.EachRamps(m.model, func(from, to int) (cost float64) {
		for r := from; r < to; r++ {
			over := -v[r] - length*change[r]
			if over <= 0 {
				continue
			}
			ramp := &m.model.Ramps[r]
			e, compliance := ramp.ShareAt(m.point.t[r])
			switch {
			case !primal:
				over *= compliance
			case ramp.Ends: // it steepens toward its end
				over *= (1 - e) / max(0, 1-e-over)
			}
			cost += over * over / compliance / 2
		}
		return cost
	}))
}

// recentre brings back the curved ramps that a step has left near their boundary or beyond it. Each
// keeps the dose that its equation stands for.
func (m *method) recentre(mu float64) {
	w, weights := m.point, m.rampWeights()
	m.model.InRanges(len(w.t), func(from, to int) {
		for r := from; r < to; r++ {
			ramp, product := &m.model.Ramps[r], m.tuning.LeastCentrality*mu*weights[r]
			if ramp.Kneed && (w.z[r] <= 0 || w.z[r]*w.t[r] < product) {
				_, compliance := ramp.ShareAt(max(w.t[r], 0))
				w.z[r] = fuzzy.PositiveRoot(w.z[r]-compliance*w.t[r], product*compliance)
				w.t[r] = product / w.z[r]
			}
		}
	})
}

// muAfter is μ after a step from a point. A pair that has crossed zero counts for nothing.
func (m *method) muAfter(w, d *pairs, step lengths) float64 {
	return floats.Sum(presolve.EachPart(m.model, len(d.slack), func(from, to int) (sum float64) {
		for i := from; i < to; i++ {
			if product := w.productAfter(d, step, i); product > 0 {
				sum += product
			}
		}
		return sum
	})) / m.path.total
}
