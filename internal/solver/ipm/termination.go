package ipm

import (
	"errors"
	"math"

	"fuzzyrt/internal/solver/proof"
)

const (
	// patience is how many iterations may pass without progress.
	patience = 12
	// A structure with less than this share of a refutation's multipliers may be a bystander...
	bystanderShare = 0.1
	// ...which this many more iterations get the chance to show.
	narrowingIterations = 6
)

var errStalled = errors.New("no progress")

// watch follows the measures of progress.
type watch struct {
	gap, primal, bound float64 // the best so far
	product, dual      float64 // the last μ and error in stationarity
	idle               int     // iterations since there was progress
	strict             bool    // the last direction was held to a small error in stationarity
	care               float64 // shrinks the error allowed in a direction
}

func newWatch() watch {
	return watch{gap: math.Inf(1), primal: math.Inf(1), dual: math.Inf(1), care: 1}
}

// checkProgress asks for sharper solves when the last step fell short, and gives up when nothing
// has helped for long.
func (m *method) checkProgress(last lengths) error {
	w := &m.watch
	gap, mu := m.judge.Objective-m.judge.LowerBound, m.point.meanProduct()
	products := mu * float64(len(m.change))
	primal, dual := m.residuals()
	// A long step should have removed most of the error, yet that error now decides the gap.
	inexact := w.strict && last.dual > 0.5 && dual > 0.7*w.dual && dual > products
	w.idle++
	if mu < 0.9*w.product && (products > 1e-2*gap || math.IsInf(gap, 1) && products > 1e-12*m.judge.Scale(0)) {
		w.idle = 0
	}
	w.product, w.dual = mu, dual
	if gap < 0.9*w.gap {
		w.gap, w.idle = gap, 0
	}
	if math.IsInf(gap, 1) && primal < 0.9*w.primal {
		w.primal, w.idle = primal, 0
	}
	if bound := m.judge.LowerBound; bound-w.bound > 0.1*math.Abs(w.bound) {
		w.bound, w.idle = bound, 0
	}
	if inexact || mu < 2*m.lowestTarget() {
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

// conflict is the smallest set of structures yet proven to admit no plan.
type conflict struct {
	structures []int
	age        int // iterations since the first proof
}

// settle looks for a refutation in the multipliers, and reports whether the search is over.
func (c *conflict) settle(judge *proof.Judge, t []float64) bool {
	if c.structures != nil {
		c.age++
	}
	if judge.Refuted(t) {
		structures, weakest := judge.Conflict(t)
		if c.structures == nil || len(structures) <= len(c.structures) {
			c.structures = structures
		}
		if weakest >= bystanderShare {
			return true
		}
	}
	return c.age >= narrowingIterations
}
