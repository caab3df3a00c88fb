package ipm

import (
	"errors"
	"math"
)

const (
	// patience is how many iterations may pass without progress, and boldPatience how many on a bold path.
	patience, boldPatience = 12, 3
	// A fall of μ is no progress once the gap has stood for swingPatience iterations: μ is only swinging.
	swingPatience = 30
	// A structure with less than this share of a refutation's multipliers may be a bystander...
	bystanderShare = 0.1
	// ...which this many more iterations get the chance to show.
	narrowingIterations = 6
	// A step below shortStep may be the sign of a conflict.
	shortStep = 0.2
	// spoiltGrowth of the error in stationarity shows that rounding has spoilt a step.
	spoiltGrowth = 10
	// After jammedIterations steps below jammedStep the method starts anew, up to mostRestarts times.
	jammedStep, jammedIterations, mostRestarts = 0.01, 5, 2
	// hardGive is the share of a ramp by which a hard limit yields, in a Newton system, to a multiplier of the objective's size.
	hardGive = 1e-12
)

var errStalled = errors.New("no progress")

// watch follows the measures of progress.
type watch struct {
	gap, primal, bound float64 // the best so far
	product, dual      float64 // the last μ and error in stationarity
	idle               int     // iterations since there was progress
	standing           int     // iterations since a finite gap last shrank
	jammed             int     // iterations in a row that have hardly moved
	strict             bool    // the last direction was held to a small error in stationarity
	pinched            bool    // some limits seem to leave no room, which makes the systems very ill conditioned
	care               float64 // shrinks the error allowed in a direction
}

func newWatch() watch {
	return watch{gap: math.Inf(1), primal: math.Inf(1), dual: math.Inf(1), care: 1}
}

// checkProgress asks for sharper solves when the last step fell short, and gives up when nothing
// has helped for long.
func (m *method) checkProgress(last lengths) error {
	w := &m.watch
	gap, products, mu := m.judge.Objective-m.judge.LowerBound, m.sum, m.mu()
	primal, dual := m.residuals()
	// A long step should have removed most of the error, yet that error now decides the gap.
	inexact := w.strict && last.dual > 0.5 && dual > 0.7*w.dual && dual > products
	if w.idle++; !math.IsInf(gap, 1) {
		w.standing++
	}
	if mu < 0.9*w.product && w.standing < swingPatience && (products > 1e-2*gap || math.IsInf(gap, 1) && products > 1e-12*m.judge.Scale(0)) {
		w.idle = 0
	}
	w.product, w.dual = mu, dual
	if gap < 0.9*w.gap {
		w.gap, w.idle, w.standing = gap, 0, 0
	}
	if math.IsInf(gap, 1) && primal < 0.9*w.primal {
		w.primal, w.idle = primal, 0
	}
	if bound := m.judge.LowerBound; bound-w.bound > 0.1*math.Abs(w.bound) {
		w.bound, w.idle = bound, 0
	}
	if m.path.bold && w.idle >= boldPatience {
		m.choosePath(false)
		m.linearise()
	}
	// While rough products keep the points beyond a limit, it is not the bound that the gap waits for.
	if inexact || mu < 2*m.lowestTarget() && (!m.judge.Beyond || w.pinched && w.idle > 2) {
		w.care = max(w.care/10, 1e-4)
	}
	if w.idle < patience && (!inexact || w.care > 0.05) {
		return nil
	}
	sharper, err := m.system.Sharpen()
	if sharper {
		w.idle = 0
	} else if err == nil && w.idle >= patience {
		return errStalled
	}
	return err
}

// restartIfJammed starts anew from the best plan when a point has come too near its bounds to move.
func (m *method) restartIfJammed(last lengths) {
	w := &m.watch
	if w.jammed++; max(last.primal, last.dual) > jammedStep || math.IsInf(m.judge.Objective, 1) {
		w.jammed = 0
	}
	if w.jammed < jammedIterations || m.restarts >= mostRestarts {
		return
	}
	m.restart()
	m.judge.Examine(m.point.x, m.point.dual)
	m.linearise()
}

// restartAfterStall starts anew, if a bold path or limits that leave no room may be to blame. The
// stiffness of those is then capped, which spares the systems' condition, and costs nothing but speed.
func (m *method) restartAfterStall() bool {
	switch {
	case m.conflict.structures != nil:
		return false
	case m.watch.pinched && m.give == 0:
		m.give = hardGive / m.judge.Scale(m.judge.LowerBound)
	case m.restarts > 0 || m.options.Centering != Mehrotra:
		return false
	}
	m.restart()
	return true
}

func (m *method) restart() {
	m.restarts++
	m.choosePath(false)
	m.options.Guess, m.watch = m.model.Expand(m.judge.Best), newWatch()
	m.start()
}

// retractSpoiltStep goes back to the point before a strict step whose error in stationarity grew
// manifold, if there is a sharper way to solve for it. Only rounding can do that, and it is hard to mend.
func (m *method) retractSpoiltStep() error {
	w := &m.watch
	_, dual := m.residuals()
	if !w.strict || dual <= spoiltGrowth*max(w.dual, m.sum) {
		return nil
	}
	sharper, err := m.system.Sharpen()
	if sharper {
		copy(m.point.slack, m.before.slack)
		copy(m.point.multiplier, m.before.multiplier)
		copy(m.point.level, m.before.level)
		m.judge.Examine(m.point.x, m.point.dual)
		m.linearise()
		w.strict, w.idle = false, 0
	}
	return err
}

// conflict is the smallest set of structures yet proven to admit no plan.
type conflict struct {
	structures []int
	age        int // iterations since the first proof
}

// settle looks for a refutation in the multipliers, and reports whether the search is over.
func (m *method) settle(last lengths) bool {
	c := &m.conflict
	if c.structures != nil {
		c.age++
	}
	if m.refutedAhead(last) || m.judge.Refuted() {
		if c.structures == nil && m.judge.FreeConflict() {
			m.followBound()
			return false
		}
		structures, weakest := m.judge.Conflict()
		if c.structures == nil || len(structures) <= len(c.structures) {
			c.structures = structures
		}
		if weakest >= bystanderShare {
			return true
		}
	}
	return c.age >= narrowingIterations
}

// refutedAhead looks for a refutation where the last direction was heading. A conflict shortens the
// steps, so the multipliers would take many to get there.
func (m *method) refutedAhead(last lengths) bool {
	if last.dual == 0 || min(last.primal, last.dual) > shortStep {
		return false
	}
	for r, dt := range m.direction.dual {
		m.trial.dual[r] = max(dt, 0)
	}
	return m.judge.RefutedBy(m.trial.dual)
}

// followBound lets the iteration go on from where it is, under a bound that has been raised.
func (m *method) followBound() {
	w, mu := m.point, m.mu()
	for j, x := range w.x {
		w.room[j] = m.model.Upper[j] - x
		w.s[j] = mu / w.room[j]
	}
	m.watch = newWatch()
	m.linearise()
}
