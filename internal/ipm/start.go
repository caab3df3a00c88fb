package ipm

import (
	"math"
	"slices"

	"fuzzyrt/internal/fuzzy"
	"fuzzyrt/internal/model"
)

var (
	// startProduct is the first μ, in units of the mean weight. Too large a one costs a few cheap
	// iterations; too small a one, many short steps.
	startProduct = 1000.0
	// startShare bounds the share of a ramp that the first multipliers stand for.
	startShare = 0.9
)

// start sets a point at which every pair has the same product. Its doses may be anywhere.
func (m *method) start(near []float64) {
	w, bound := m.point, m.model.Problem.MaxFluence
	level := UniformLevel(m.model, m.system)
	for j, beamlet := range m.model.Matrix.Columns {
		w.x[j] = level
		if near != nil {
			w.x[j] = min(max(near[beamlet], level/4), bound-level/4)
		}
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
		e := bisect(0, startShare, func(e float64) bool { return ramp.Weight*fuzzy.PhiSlope(e)*(e-share) > mu })
		w.z[r] = mu / (ramp.Weight * fuzzy.PhiSlope(e))
	}
	for i, slack := range w.slack {
		w.multiplier[i] = mu / slack
	}
}

// UniformLevel returns the uniform fluence that fits the plateaus best, in least squares. It
// scales with the unit of fluence, and so the whole method does.
func UniformLevel(m *model.Model, system System) float64 {
	dose := make([]float64, m.Matrix.Rows)
	system.Mul(slices.Repeat([]float64{1}, m.Matrix.Cols()), dose)
	highest := m.Problem.MaxFluence / 2
	const orders = 80 // natural logarithms below the bound
	exponent := bisect(-orders, 0, func(exponent float64) bool {
		level, slope := highest*math.Exp(exponent), 0.0
		for _, r := range m.Ramps {
			slope += r.Weight * max(0, r.Slope*(level*dose[r.Row]-r.Knee)) * r.Slope * dose[r.Row]
		}
		return slope >= 0
	})
	if exponent < 1-orders { // no goal asks for any dose
		return highest
	}
	return highest * math.Exp(exponent)
}

// typicalWeight is the size of the objective's terms, per pair.
func (m *method) typicalWeight(level float64) float64 {
	sum, terms := 0.0, 0
	for _, ramp := range m.model.Ramps {
		if !ramp.Hard {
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
