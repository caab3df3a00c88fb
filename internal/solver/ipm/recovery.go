package ipm

import "math"

// remedy is a rung of the ladder of recovery. Each costs more than the one before it.
type remedy int

const (
	smallerForcing remedy = iota
	betterFactor          // with a much smaller forcing term
	standardPath
	restart // from the best plan
)

// progress follows the measures that tell whether a remedy is needed.
type progress struct {
	gap, primal, bound float64 // the best so far
	mu, dual           float64 // at the last point: μ, and the dual residual
	idle               int     // iterations since there was progress
	standing           int     // iterations since a finite gap last shrank
	jammed             int     // iterations in a row that have hardly moved
	pinched            bool    // some limits seem to leave no room, which makes the systems very ill conditioned
}

// watchAnew forgets what earlier points have shown.
func (m *method) watchAnew() {
	m.progress, m.forcing, m.boundedDual = progress{gap: math.Inf(1), primal: math.Inf(1), dual: math.Inf(1)}, 1, false
}

// review is the one checkpoint at which the strategy changes. It finds what ails the last step, and
// enters the ladder at the rung for that. It reports whether there is any use in going on.
func (m *method) review(last lengths) (hopeful bool, err error) {
	w, tune := &m.progress, m.tuning
	_, dual := m.residuals()
	// Only rounding can make a bounded dual residual grow manifold, and that is hard to mend afterwards.
	if m.boundedDual && dual > tune.SpoiltGrowth*max(w.dual, m.complementarity) {
		if mended, err := m.climb(betterFactor, betterFactor); mended || err != nil {
			m.point, m.before, m.boundedDual = m.before, m.point, false
			m.examine()
			return true, err
		}
	}
	// A long step should have removed most of that residual, yet it now decides the gap.
	inexact := m.boundedDual && last.dual > 0.5 && dual > 0.7*w.dual && dual > m.complementarity
	// While rough products keep the points beyond a limit, it is not the bound that the gap waits for.
	converged := m.mu() < 2*m.lowestTarget() && (!m.judge.Beyond || w.pinched && w.idle > 1)
	m.noteProgress(last)
	if m.path.weighted && w.idle >= tune.WeightedPatience {
		_, err = m.climb(standardPath, standardPath)
	}
	switch {
	case w.idle >= tune.Patience:
		return m.climb(betterFactor, restart)
	case w.jammed >= tune.JammedIterations:
		_, err = m.climb(restart, restart)
	case inexact && m.forcing < 0.05:
		_, err = m.climb(betterFactor, betterFactor)
	case inexact, converged:
		_, err = m.climb(smallerForcing, smallerForcing)
	}
	return true, err
}

func (m *method) noteProgress(last lengths) {
	w, gap, mu := &m.progress, m.judge.Objective-m.judge.LowerBound, m.mu()
	primal, dual := m.residuals()
	hasPlan := !math.IsInf(gap, 1)
	if w.idle++; hasPlan {
		w.standing++
	}
	if w.jammed++; max(last.primal, last.dual) > m.tuning.JammedStep || !hasPlan {
		w.jammed = 0
	}
	muMatters := m.complementarity > 1e-2*gap || !hasPlan && m.complementarity > 1e-12*m.judge.Scale(0)
	if mu < 0.9*w.mu && muMatters && w.standing < m.tuning.SwingPatience {
		w.idle = 0
	}
	w.mu, w.dual = mu, dual
	if gap < 0.9*w.gap {
		w.gap, w.idle, w.standing = gap, 0, 0
	}
	if !hasPlan && primal < 0.9*w.primal {
		w.primal, w.idle = primal, 0
	}
	if bound := m.judge.LowerBound; bound-w.bound > 0.1*math.Abs(w.bound) {
		w.bound, w.idle = bound, 0
	}
}

// climb applies the lowest of some remedies that is not yet spent, and reports whether there was one.
func (m *method) climb(lowest, highest remedy) (applied bool, err error) {
	for r := lowest; r <= highest && !applied && err == nil; r++ {
		switch r {
		case smallerForcing:
			applied = m.lowerForcing(0.1)
		case betterFactor:
			if applied = m.lowerForcing(0.03); !applied || !m.system.IsRough() { // rough products are likelier to blame, and cheaper to mend
				var better bool
				better, err = m.system.Escalate()
				applied = applied || better
			}
			if applied {
				m.progress.idle = 0
			}
		case standardPath:
			if applied = m.path.weighted; applied {
				m.choosePath(false)
				m.linearise()
			}
		case restart:
			applied = m.restart()
		}
	}
	return applied, err
}

// restart starts anew on the standard path. Limits that leave no room are regularised from then on,
// which spares the systems' condition, and costs nothing but speed.
func (m *method) restart() bool {
	if m.conflict.structures != nil || m.restarts >= m.tuning.Restarts {
		return false
	}
	if m.restarts++; m.progress.pinched {
		m.regularisation = m.tuning.Regularisation / m.judge.Scale(m.judge.LowerBound)
	}
	m.options.Guess = m.model.Expand(m.judge.Best)
	m.start(false)
	m.examine()
	return true
}
