package ipm

import (
	"errors"
	"math"

	"fuzzyrt/internal/model"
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

// watch remembers the best values so far of the measures of progress.
type watch struct {
	gap, primal, bound float64
	product            float64 // the last μ
	idle               int
}

// checkProgress asks for sharper solves when progress has ceased, and gives up if there are none.
func (m *method) checkProgress() error {
	w, judge := &m.watch, m.judge
	gap, mu := judge.Objective-judge.LowerBound, m.point.meanProduct()
	primal, _ := m.residuals()
	w.idle++
	if gap < 0.9*w.gap {
		w.gap, w.idle = gap, 0
	}
	// Until the products are far below the gap, their fall is progress too; and while no plan is
	// known, so is coming nearer to one or to a refutation.
	if mu < 0.9*w.product && mu*float64(len(m.change)) > 1e-2*gap {
		w.idle = 0
	}
	w.product = mu
	if math.IsInf(gap, 1) && primal < 0.9*w.primal && primal > 1e-12 {
		w.primal, w.idle = primal, 0
	}
	if judge.LowerBound-w.bound > 0.1*math.Abs(w.bound) {
		w.bound, w.idle = judge.LowerBound, 0
	}
	lagging := !math.IsInf(gap, 1) && mu*float64(len(m.change)) < 1e-2*gap && gap < 1e-2*(1+math.Abs(judge.Objective))
	if w.idle < patience && (!lagging || w.idle < 2) {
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
func (c *conflict) settle(judge *model.Judge, t []float64) bool {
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
