package ipm

import (
	"context"
	"math"

	"fuzzyrt/internal/solver/newton"
)

// Centering is the way that the target of the products is chosen.
type Centering string

// The ways of centering.
const (
	Mehrotra Centering = "mehrotra" // predictor and correctors
	Fixed    Centering = "fixed"    // path following, with a fixed σ
	None     Centering = "none"     // affine scaling
)

const (
	fixedSigma = 0.25
	// toBoundary is the share of the way to the boundary that a step goes. Without a corrector,
	// steps so long leave the central path for good.
	toBoundary, toBoundaryUncorrected = 0.99, 0.8

	// The squared error allowed in a direction, per beamlet and in units of μ. Looser solves save
	// fewer steps than they add iterations.
	predictorError, correctorError = 4e-2, 1e-3
	// A sharp bound is worth dearer solves from a gap of one tolerance on. On a careful path that is
	// strictEarly tolerances, but no more than strictGap.
	strictEarly, strictGap = 10, 3e-3
	// A strict solve may leave leastLeft of the error in stationarity, or stepLeft of what a short step would.
	leastLeft, stepLeft = 0.05, 0.3
	// These say how far the error in stationarity may lag behind the sum of the products.
	boldLag, carefulLag, smoothLag = 1e4, 30, 2
	// The products are not sent below lagAim times those at which the lag would be reached.
	lagAim = 0.3

	// catchUp is the share of the judge's Lag below which the products are not sent.
	catchUp = 0.2

	// alikeFall is how far μ may fall before a factor is of no more use.
	alikeFall = 15

	// Gondzio's correctors aim at steps longer by ambition, with products within a band around the
	// target, until the steps are longEnough or gain less than leastGain.
	centralityCorrectors            = 3
	ambition, longEnough, leastGain = 0.5, 0.9, 0.02
	centralLow, centralHigh         = 0.1, 10.0
)

// step moves the point once.
func (m *method) step(ctx context.Context) (lengths, error) {
	m.system.Expect(m.systemsAlike())
	if err := m.system.Update(ctx, m.rowWeight, m.barrier, m.border.terms); err != nil {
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
	if m.path.bold {
		m.recentre(m.muAfter(m.before, m.direction, step))
	}
	m.keepInBounds()
	return step, nil
}

// systemsAlike supposes that μ goes on falling as it last did, and at least by half.
func (m *method) systemsAlike() float64 {
	mu := m.mu()
	return math.Log(min(alikeFall, mu/m.lowestTarget())) / math.Log(max(2, m.products(m.before)/m.sum))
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
		target = max(fixedSigma*mu, min(mu, m.lowestTarget()))
	}
	m.aimAt(target)
	m.watch.strict = true
	err := m.solveDirection(ctx, m.direction, m.strictAccuracy(mu, 0))
	return m.stepTo(m.direction, toBoundaryUncorrected), err
}

func (m *method) predictAndCorrect(ctx context.Context, mu float64) (lengths, error) {
	d := m.direction
	m.aimAt(0)
	if err := m.solveDirection(ctx, d, m.accuracy(mu, predictorError)); err != nil {
		return lengths{}, err
	}
	predicted := m.stepTo(d, 1)
	target, trust := mu*math.Pow(m.muAfter(m.point, d, predicted)/mu, 3), 1.0
	if m.smooth { // a predictor that gets nowhere says little of the products at its end
		trust = min(predicted.primal, predicted.dual)
	}
	// Products far below the error in stationarity would leave no room to remove it, and nor for the
	// multipliers to catch up with doses that are deep in their ramps.
	errors := max(lagAim*m.watch.dual/m.allowedLag(), catchUp*m.judge.Lag)
	target = min(mu, max(target, m.lowestTarget(), errors/m.path.total))
	m.model.InRanges(len(m.change), func(from, to int) {
		for i := from; i < to; i++ {
			m.change[i] += target*m.path.weights[i] - trust*d.slack[i]*d.multiplier[i]
		}
	})
	if err := m.solveDirection(ctx, d, m.accuracy(mu, correctorError)); err != nil {
		return lengths{}, err
	}
	step := m.stepTo(d, toBoundary)
	for range centralityCorrectors {
		if min(step.primal, step.dual) > longEnough {
			break
		}
		copy(m.accepted, m.change)
		m.pullOutliers(target, lengths{min(1, step.primal+ambition), min(1, step.dual+ambition)})
		if err := m.solveDirection(ctx, m.trial, m.accuracy(mu, correctorError)); err != nil {
			return step, err
		}
		longer := m.stepTo(m.trial, toBoundary)
		if longer.primal+longer.dual < step.primal+step.dual+leastGain {
			copy(m.change, m.accepted)
			break
		}
		m.direction, m.trial, step = m.trial, m.direction, longer
	}
	if m.watch.strict = m.needsStrict(m.muAfter(m.point, m.direction, step)); m.watch.strict {
		err := m.solveDirection(ctx, m.direction, m.strictAccuracy(mu, max(leastLeft, stepLeft*(1-min(step.primal, step.dual)))))
		return m.stepTo(m.direction, toBoundary), err
	}
	return step, nil
}

// pullOutliers is Gondzio's corrector: it asks for the products that a longer step would leave
// far from the target to come nearer.
func (m *method) pullOutliers(target float64, longer lengths) {
	m.model.InRanges(len(m.change), func(from, to int) {
		for i := from; i < to; i++ {
			low, high := centralLow*target*m.path.weights[i], centralHigh*target*m.path.weights[i]
			product := m.point.productAfter(m.direction, longer, i)
			m.change[i] += max(low-product, 0) + max(min(high-product, 0), -high)
		}
	})
}

// lowestTarget is a product at which the central point is well within the tolerance. Aiming lower
// would only make the systems harder.
func (m *method) lowestTarget() float64 {
	return 0.1 * m.options.Tolerance * m.judge.Scale(m.judge.LowerBound) / m.path.total
}

// needsStrict reports whether a point with a given μ is near enough to the optimum to work on its
// proof, or else is held back by its error in stationarity.
func (m *method) needsStrict(mu float64) bool {
	gap := m.options.Tolerance
	if !m.path.bold {
		gap = max(gap, min(strictEarly*gap, strictGap))
	}
	near, products := gap*m.judge.Scale(m.judge.Objective), mu*m.path.total
	// The first step that comes so near leaves the proof to a polish, if there can be one.
	proving := products < near && !math.IsInf(near, 1) && (m.sum < polishGap*near || !m.mayPolish())
	return proving || m.watch.dual > m.allowedLag()*products || m.watch.pinched
}

func (m *method) allowedLag() float64 {
	if m.path.bold {
		return boldLag
	}
	if m.smooth {
		return smoothLag
	}
	return carefulLag
}

// accuracy bounds the error of a direction. To make progress it need only be small in the barrier's own norm.
func (m *method) accuracy(mu, relative float64) newton.Accuracy {
	return newton.Accuracy{Energy: m.watch.care * relative * mu * float64(len(m.rhs))}
}

// strictAccuracy also asks for the small error in stationarity that the bound needs, which is dearer.
// A share of the present error may stay.
func (m *method) strictAccuracy(mu, left float64) newton.Accuracy {
	want, root := m.accuracy(mu, correctorError), math.Sqrt(float64(len(m.rhs)))
	want.Weights, want.Residual = m.reach, max(m.watch.care*mu*root, min(1, 10*m.watch.care)*left*m.watch.dual/root)
	return want
}
