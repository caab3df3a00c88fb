package ipm

import (
	"context"
	"errors"
	"math"
	"slices"

	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/presolve"
)

// linearise sets up the Newton system at the point that the judge last examined.
//
// A ramp's share e is not a variable of its own here: it follows the multiplier through
// wφ′(e) = t, which keeps it below 1 whatever the step. So the ramp's equation is
// e(t) − share(x) − z = 0, and eliminating t and z leaves each row the weight Σ slope²·stiffness.
func (m *method) linearise() {
	w, judge := m.point, m.judge
	m.complementarity, m.inset = m.complementarityOf(w), m.findInset()
	m.largestResidual = 0
	for _, found := range presolve.EachRamps(m.model, m.lineariseRamps) {
		m.largestResidual, m.progress.pinched = max(m.largestResidual, found.largestResidual), m.progress.pinched || found.pinched
	}
	m.largestResidual = max(m.largestResidual, m.lineariseBorder())
	m.weighRows()
	for j := range w.x {
		m.dualResidual[j] = judge.ATY[j] + m.model.Linear[j] + judge.QX[j] - w.p[j] + w.s[j]
		m.barrier[j] = w.p[j]/w.x[j] + w.s[j]/w.room[j]
		m.reach[j] = min(w.x[j], w.room[j])
	}
}

func (m *method) weighRows() {
	m.model.SumByRow(m.rowWeight, func(from, to int) {
		for r := from; r < to; r++ {
			ramp := &m.model.Ramps[r]
			m.rowWeight[ramp.Row] += ramp.Slope * ramp.Slope * m.stiffness[r]
		}
	})
}

// findings are about some of the ramps.
type findings struct {
	largestResidual float64
	pinched         bool
}

func (m *method) lineariseRamps(from, to int) (found findings) {
	w, ax := m.point, m.judge.AX
	hinge, _ := slices.BinarySearch(m.hinges, from)
	for r := from; r < to; r++ {
		ramp := &m.model.Ramps[r]
		var e, compliance float64
		switch {
		case ramp.Coupling != nil:
			e, compliance, m.border.b[r] = m.coupledShare(r)
		case ramp.Kind == presolve.Hinge:
			e, compliance = w.e[hinge], w.e[hinge]/w.v[hinge]
			hinge++
		case ramp.Kind == presolve.Hard:
			e, compliance = -m.inset, m.regularisation
		default:
			e, compliance = ramp.ShareAt(w.t[r])
		}
		m.primalResidual[r] = w.z[r] - e + ramp.Share(ax)
		found.pinched = found.pinched || m.isPinched(ramp, ramp.Share(ax), e, w.z[r])
		// Limits with no interior would drive their slacks to zero, and their multipliers to infinity.
		if allowed := m.model.Allowance(ramp) / 2; w.z[r] < allowed {
			m.primalResidual[r] -= min(max(m.primalResidual[r], 0), allowed)
		}
		if size := math.Abs(m.primalResidual[r]); size > found.largestResidual {
			found.largestResidual = size
		}
		m.stiffness[r] = 1 / (compliance + w.z[r]/w.t[r])
	}
	return found
}

// isPinched reports a hard limit that is all but met with no slack, or a multiplier that has pushed a
// share almost to the end of its ramp.
func (m *method) isPinched(ramp *presolve.Ramp, share, e, slack float64) bool {
	return ramp.Limits() && (ramp.Kind == presolve.Hard && share > 0 && max(share, slack) < m.tuning.HardRoom || ramp.Ends && 1-e < m.tuning.SoftRoom)
}

// residuals returns the largest error in a ramp's equation, as a share of the ramp, and the
// dual residual, which is the error in stationarity, weighted to be in the objective's unit.
func (m *method) residuals() (primal, dual float64) {
	for j, r := range m.dualResidual {
		dual += math.Abs(r) * m.reach[j]
	}
	return m.largestResidual, dual
}

// solveDirection finds the direction d that removes the residuals and changes each pair's
// product by m.change, to first order.
func (m *method) solveDirection(ctx context.Context, d *pairs, want newton.Accuracy) error {
	w := m.point
	lower, upper, ramps, limits, hinges := m.layout.split(m.change)
	m.model.InRanges(len(d.t), func(from, to int) {
		for r := from; r < to; r++ {
			d.t[r] = m.stiffness[r] * (m.primalResidual[r] + ramps[r]/w.t[r]) // the part that is free of dx
		}
	})
	for k, r := range m.hinges {
		d.t[r] -= m.stiffness[r] * hinges[k] / w.v[k]
	}
	free := m.beginBorder(d, limits)
	m.model.Spread(d.t, m.rowScratch)
	m.system.MulT(m.rowScratch, d.x)
	for j := range m.rhs {
		m.rhs[j] += lower[j]/w.x[j] - upper[j]/w.room[j] - m.dualResidual[j] - d.x[j]
	}
	if err := m.system.Solve(ctx, m.rhs, d.x, m.rowScratch, want); errors.Is(err, newton.ErrRefocused) {
		return m.solveDirection(ctx, d, want)
	} else if err != nil {
		return err
	}
	m.endBorder(d, limits, free, m.rowScratch)
	for j, dx := range d.x {
		d.room[j] = -dx
		d.p[j] = (lower[j] - w.p[j]*dx) / w.x[j]
		d.s[j] = (upper[j] + w.s[j]*dx) / w.room[j]
	}
	m.model.InRanges(len(d.t), func(from, to int) {
		for r := from; r < to; r++ {
			ramp := &m.model.Ramps[r]
			d.t[r] += m.stiffness[r] * ramp.Slope * m.rowScratch[ramp.Row]
			d.z[r] = (ramps[r] - w.z[r]*d.t[r]) / w.t[r]
		}
	})
	for k, r := range m.hinges {
		d.v[k], d.e[k] = -d.t[r], (hinges[k]+w.e[k]*d.t[r])/w.v[k]
	}
	if sum := m.complementarityOf(d); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return newton.ErrBreakdown
	}
	return nil
}
