package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/presolve"
)

// A curved ramp's cost is smooth without a barrier, and a patient has many more of them than beamlets.
// With equal products they would set the path and block its steps. So their weights on the path
// add up to rampsPerBeamlet for each beamlet, but their mean is at most heaviestMean.
const rampsPerBeamlet, lightestRamp, heaviestMean = 1.0, 1e-3, 0.3

// insetCost is the share of the tolerance that aiming inside the hard limits may cost, and
// deepestInset the most that it takes of a ramp.
const insetCost, deepestInset = 0.25, 1e-3

// path is the central path: on it, each pair's product is μ times its weight.
//
// A bold path is the quick way through a problem that is well posed. A careful one is the textbook's.
type path struct {
	bold    bool
	weights []float64 // per pair
	total   float64
}

// choosePath weighs the pairs. A ramp's weight goes with the root of its cost's.
func (m *method) choosePath(bold bool) {
	p := &m.path
	p.bold = bold
	for i := range p.weights {
		p.weights[i] = 1
	}
	if bold {
		weights := m.rampWeights()
		var sum, count float64
		for r := range m.model.Ramps {
			if ramp := &m.model.Ramps[r]; ramp.Kneed {
				sum, count = sum+math.Sqrt(ramp.Weight), count+1
			}
		}
		scale := min(heaviestMean*count, rampsPerBeamlet*float64(len(m.rhs))) / sum
		for r := range m.model.Ramps {
			if ramp := &m.model.Ramps[r]; ramp.Kneed {
				weights[r] = min(max(scale*math.Sqrt(ramp.Weight), lightestRamp), 1)
			}
		}
	}
	p.total = floats.Sum(p.weights)
}

// products adds up those of all pairs.
func (m *method) products(w *pairs) float64 {
	return floats.Sum(presolve.EachPart(m.model, len(w.slack), func(from, to int) float64 { return floats.Dot(w.slack[from:to], w.multiplier[from:to]) }))
}

// mu is μ at the point that was last linearised.
func (m *method) mu() float64 { return m.sum / m.path.total }

// rampWeights is the ramps' part of the weights.
func (m *method) rampWeights() []float64 { return m.path.weights[2*len(m.rhs):] }

// findInset returns the share of a ramp by which to aim inside the hard limits. The error of a rough
// product would else leave the last points a little beyond some of them, and of no use as plans.
func (m *method) findInset() float64 {
	if !m.path.bold || math.IsInf(m.judge.Objective, 1) {
		return 0
	}
	pressure := floats.Sum(presolve.EachRamps(m.model, func(from, to int) (sum float64) {
		for r := from; r < to; r++ {
			if m.model.Ramps[r].Kind == presolve.Hard {
				sum += m.point.t[r]
			}
		}
		return sum
	}))
	return min(deepestInset, insetCost*m.options.Tolerance*m.judge.Scale(m.judge.Objective)/pressure)
}
