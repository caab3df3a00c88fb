package ipm

import (
	"context"
	"math"

	"fuzzyrt/internal/solver/newton"
)

// Centering is the way that the target of μ is chosen.
type Centering string

// The ways of centering.
const (
	Mehrotra Centering = "mehrotra" // predictor and correctors
	Fixed    Centering = "fixed"    // path following, with a fixed σ
	None     Centering = "none"     // affine scaling
)

// step moves the point once.
func (m *method) step(ctx context.Context) (lengths, error) {
	matrix := newton.Matrix{Weights: m.rowWeight, Shift: m.barrier, Terms: m.border.terms}
	if err := m.system.Update(ctx, matrix, m.forcing); err != nil {
		return lengths{}, err
	}
	choose := m.predictAndCorrect
	if m.options.Centering != Mehrotra {
		choose = m.followPath
	}
	step, err := choose(ctx, m.mu())
	if err != nil {
		return step, err
	}
	m.before, m.point = m.point, m.before
	m.model.InRanges(len(m.change), func(from, to int) { m.point.move(m.before, m.direction, step, from, to) })
	m.moveLevels(step.primal)
	if m.path.weighted {
		m.recentre(m.muAfter(m.before, m.direction, step))
	}
	m.keepInBounds()
	return step, nil
}

// keepInBounds undoes what rounding may have put beyond a bound that the proof relies on, and restores the couplings' equations.
func (m *method) keepInBounds() {
	w := m.point
	for j, x := range w.x {
		w.x[j] = min(x, m.model.Upper[j])
	}
	m.model.Project(w.t)
	m.balanceBudgets()
	for _, r := range m.hinges {
		w.t[r] = min(w.t[r], m.model.Ramps[r].Weight)
	}
}

// aimAt asks for the products of the path at a target μ.
func (m *method) aimAt(target float64) {
	m.model.InRanges(len(m.change), func(from, to int) {
		for i := from; i < to; i++ {
			m.change[i] = target*m.path.weights[i] - m.point.slack[i]*m.point.multiplier[i]
		}
	})
}

func (m *method) followPath(ctx context.Context, mu float64) (lengths, error) {
	target := 0.0
	if m.options.Centering == Fixed {
		target = max(m.tuning.FixedSigma*mu, min(mu, m.lowestTarget()))
	}
	m.aimAt(target)
	m.boundedDual = true
	err := m.solveDirection(ctx, m.direction, m.finalAccuracy(0))
	return m.stepTo(m.direction, m.tuning.PlainToBoundary), err
}

func (m *method) predictAndCorrect(ctx context.Context, mu float64) (lengths, error) {
	d := m.direction
	m.aimAt(0)
	if err := m.solveDirection(ctx, d, m.accuracy(m.tuning.PredictorError)); err != nil {
		return lengths{}, err
	}
	predicted := m.stepTo(d, 1)
	target, trust := mu*math.Pow(m.muAfter(m.point, d, predicted)/mu, 3), 1.0
	if m.smooth { // a predictor that gets nowhere says little of the products at its end
		trust = min(predicted.primal, predicted.dual)
	}
	// A complementarity far below the dual residual would leave no room to remove it, and nor for the
	// multipliers to catch up with doses that are deep in their ramps.
	least := max(m.tuning.LagAim*m.progress.dual/m.path.lag, m.tuning.CatchUp*m.judge.Lag)
	target = min(mu, max(target, m.lowestTarget(), least/m.path.total))
	m.model.InRanges(len(m.change), func(from, to int) {
		for i := from; i < to; i++ {
			m.change[i] += target*m.path.weights[i] - trust*d.slack[i]*d.multiplier[i]
		}
	})
	if err := m.solveDirection(ctx, d, m.accuracy(m.tuning.CorrectorError)); err != nil {
		return lengths{}, err
	}
	step := m.stepTo(d, m.tuning.ToBoundary)
	for range m.tuning.Correctors {
		if min(step.primal, step.dual) > m.tuning.LongEnough {
			break
		}
		copy(m.accepted, m.change)
		m.pullOutliers(target, lengths{min(1, step.primal+m.tuning.Ambition), min(1, step.dual+m.tuning.Ambition)})
		if err := m.solveDirection(ctx, m.trial, m.accuracy(m.tuning.CorrectorError)); err != nil {
			return step, err
		}
		longer := m.stepTo(m.trial, m.tuning.ToBoundary)
		if longer.primal+longer.dual < step.primal+step.dual+m.tuning.LeastGain {
			copy(m.change, m.accepted)
			break
		}
		m.direction, m.trial, step = m.trial, m.direction, longer
	}
	if m.boundedDual = m.needsFinalAccuracy(m.muAfter(m.point, m.direction, step)); m.boundedDual {
		err := m.solveDirection(ctx, m.direction, m.finalAccuracy(max(m.tuning.LeastLeft, m.tuning.StepLeft*(1-min(step.primal, step.dual)))))
		return m.stepTo(m.direction, m.tuning.ToBoundary), err
	}
	return step, nil
}

// pullOutliers is Gondzio's corrector: it asks for the products that a longer step would leave
// far from the target to come nearer.
func (m *method) pullOutliers(target float64, longer lengths) {
	m.model.InRanges(len(m.change), func(from, to int) {
		for i := from; i < to; i++ {
			low, high := target*m.path.weights[i]/m.tuning.CentralBand, target*m.path.weights[i]*m.tuning.CentralBand
			product := m.point.productAfter(m.direction, longer, i)
			m.change[i] += max(low-product, 0) + max(min(high-product, 0), -high)
		}
	})
}

// lowestTarget is a μ at which the central point is well within the tolerance.
func (m *method) lowestTarget() float64 {
	return m.tuning.LowestGap * m.options.Tolerance * m.judge.Scale(m.judge.LowerBound) / m.path.total
}
