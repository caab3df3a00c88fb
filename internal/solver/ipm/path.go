package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/presolve"
)

// path is the central path: on it, each pair's product is μ times its weight.
//
// On the standard one all weights are 1. A weighted one is the quick way through a problem that is well posed.
type path struct {
	weighted bool
	weights  []float64 // per pair
	total    float64
	lag      float64 // how many times the complementarity the dual residual may be
}

// choosePath weighs the pairs. A ramp's weight goes with the root of its cost's.
func (m *method) choosePath(weighted bool) {
	p := &m.path
	p.weighted, p.lag = weighted, m.tuning.Lag
	if m.smooth {
		p.lag = m.tuning.SmoothLag
	}
	for i := range p.weights {
		p.weights[i] = 1
	}
	if weighted {
		p.lag = m.tuning.WeightedLag
		weights := m.rampWeights()
		var sum, count float64
		for r := range m.model.Ramps {
			if ramp := &m.model.Ramps[r]; ramp.Kneed {
				sum, count = sum+math.Sqrt(ramp.Weight), count+1
			}
		}
		scale := min(m.tuning.HeaviestMean*count, m.tuning.RampsPerBeamlet*float64(len(m.rhs))) / sum
		for r := range m.model.Ramps {
			if ramp := &m.model.Ramps[r]; ramp.Kneed {
				weights[r] = min(max(scale*math.Sqrt(ramp.Weight), m.tuning.LightestRamp), 1)
			}
		}
	}
	p.total = floats.Sum(p.weights)
}

// weighLimits lightens the hard limits that are far from an A x. Most of a body's are, and at full
// weight they would take nearly all of the complementarity, and leave a μ that is needlessly small for the rest.
func (m *method) weighLimits(ax []float64) {
	if !m.path.weighted || !m.limited {
		return
	}
	weights := m.rampWeights()
	m.model.InRanges(len(m.model.Ramps), func(from, to int) {
		for r := from; r < to; r++ {
			if ramp := &m.model.Ramps[r]; ramp.Kind == presolve.Hard {
				nearness := m.tuning.NearLimit / max(m.tuning.NearLimit, -ramp.Share(ax))
				weights[r] = max(nearness*nearness, m.tuning.LightestLimit)
			}
		}
	})
	m.path.total = floats.Sum(m.path.weights)
}

// complementarityOf adds up the products of slack and multiplier.
func (m *method) complementarityOf(w *pairs) float64 {
	return floats.Sum(presolve.EachPart(m.model, len(w.slack), func(from, to int) float64 { return floats.Dot(w.slack[from:to], w.multiplier[from:to]) }))
}

// mu is μ at the point that was last linearised.
func (m *method) mu() float64 { return m.complementarity / m.path.total }

// rampWeights is the ramps' part of the weights.
func (m *method) rampWeights() []float64 { return m.path.weights[2*len(m.rhs):] }

// findInset returns the share of a ramp by which to aim inside the hard limits. The error of a rough
// product would else leave every point a little beyond some of them, and of no use as plans.
func (m *method) findInset() float64 {
	if !m.path.weighted || !m.limited || !m.system.IsRough() {
		return 0
	}
	budget, deepest := m.complementarity, m.tuning.FirstInset // a first plan is worth much, as later points are blended with it
	if !math.IsInf(m.judge.Objective, 1) {
		budget, deepest = m.options.Tolerance*m.judge.Scale(m.judge.Objective), m.tuning.LaterInset
	}
	pressure := floats.Sum(presolve.EachRamps(m.model, func(from, to int) (sum float64) {
		for r := from; r < to; r++ {
			if m.model.Ramps[r].Kind == presolve.Hard {
				sum += m.point.t[r]
			}
		}
		return sum
	}))
	return min(deepest, m.tuning.InsetCost*budget/pressure)
}
