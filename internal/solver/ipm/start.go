package ipm

import (
	"math"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/presolve"
)

const (
	// startProduct is the first μ, in units of the mean weight. Too large a one costs a few cheap
	// iterations; too small a one, many short steps.
	startProduct = 1000.0
	// startShare bounds the share of a ramp that the first multipliers stand for.
	startShare = 0.9
)

// start sets a point at which every pair has the same product. Its doses may be anywhere.
func (m *method) start() {
	w, bound := m.point, m.model.Problem.MaxFluence
	level := m.options.Level
	for j, beamlet := range m.model.Matrix.Columns {
		w.x[j] = min(max(m.options.Start[beamlet], level/4), bound-level/4)
		w.room[j] = bound - w.x[j]
	}
	ax := m.rowScratch
	m.system.Mul(w.x, ax)
	mu := startProduct * m.typicalWeight(level)
	for r := range m.model.Ramps {
		ramp := &m.model.Ramps[r]
		share := ramp.Share(ax)
		if ramp.Hard {
			w.z[r] = max(-share, 1-startShare) + max(share, 0)
			continue
		}
		if ramp.Open { // the root of 2·Weight·(share + z)·z = mu
			root := math.Sqrt(share*share + 2*mu/ramp.Weight)
			if w.z[r] = (root - share) / 2; share > 0 {
				w.z[r] = mu / ramp.Weight / (root + share)
			}
			continue
		}
		e := presolve.Bisect(0, startShare, func(e float64) bool { return ramp.Weight*fuzzy.PhiSlope(e)*(e-share) > mu })
		w.z[r] = mu / (ramp.Weight * fuzzy.PhiSlope(e))
	}
	for i, slack := range w.slack {
		w.multiplier[i] = mu / slack
	}
}

// typicalWeight is the size of the objective's terms, per pair.
func (m *method) typicalWeight(level float64) float64 {
	sum, terms := 0.0, 0
	for _, ramp := range m.model.Ramps {
		if ramp.Open {
			sum += ramp.Weight / startProduct
		} else if !ramp.Hard {
			sum += ramp.Weight
		}
		terms++
	}
	for _, cost := range m.model.Linear {
		sum += math.Abs(cost) * level
	}
	if q := m.model.Quadratic; q != nil {
		for _, v := range q.Values {
			sum += math.Abs(v) * level * level / startProduct
		}
	}
	if sum == 0 {
		return 1
	}
	return sum / float64(max(1, terms))
}
