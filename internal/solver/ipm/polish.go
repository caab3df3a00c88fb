package ipm

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/presolve"
)

// mayPolish reports whether the bound can be left to a polish, so that the steps need not be of final accuracy.
// At a loose tolerance it would prove a plan that the few steps saved still improve by much.
func (m *method) mayPolish() bool {
	return m.path.weighted && m.options.Tolerance <= m.tuning.LargestFinalGap && m.polishes < m.tuning.Polishes && !m.progress.pinched &&
		m.model.Borrowed == 0 && !math.IsInf(m.judge.Objective, 1) && m.system.CanEase()
}

// polish tries to prove the best plan, by removing the dual residual with the multipliers alone.
//
// The bound is short by that error to first order, but by a change of the multipliers only to second.
// So the change need not be Newton's, and can be that of a system which is much easier to solve.
func (m *method) polish(ctx context.Context) error {
	if !m.mayPolish() || m.judge.Proven(m.options.Tolerance) {
		return nil
	}
	w, allowed := m.point, m.options.Tolerance*m.judge.Scale(m.judge.Objective)
	gap := m.judge.Objective - m.judge.Lagrangian
	for j, x := range w.x {
		gap += max(x*(w.p[j]-w.s[j]), w.room[j]*(w.s[j]-w.p[j]))
	}
	if gap > m.tuning.PolishGap*allowed || m.complementarity > m.tuning.PolishMu*allowed {
		return nil
	}
	m.polishes++
	want := newton.Accuracy{Energy: math.Inf(1), Weights: m.reach, Residual: m.tuning.PolishError * (allowed - max(gap, 0)) / math.Sqrt(float64(len(w.x)))}
	err := m.easeSystem(ctx)
	if err == nil {
		err = m.balance(ctx, want)
	}
	if !m.judge.Proven(m.options.Tolerance) {
		m.examine()
	}
	if errors.Is(err, newton.ErrBreakdown) || ctx.Err() != nil {
		return nil
	}
	return err
}

// easeSystem sets up the system of a polish. Its barrier is as heavy as the error that is to be removed,
// so that a multiplier which is small beside that error stays as it is, and above zero.
func (m *method) easeSystem(ctx context.Context) error {
	w := m.point
	_, dual := m.residuals()
	heavier := max(1, dual/m.complementarity)
	floats.Scale(1/heavier, m.barrier)
	m.model.InRanges(len(w.t), func(from, to int) {
		for r := from; r < to; r++ {
			barrier := 1 / m.stiffness[r]
			if ramp := &m.model.Ramps[r]; ramp.Kind == presolve.Curved {
				barrier = w.z[r] / w.t[r]
			}
			m.stiffness[r] = 1 / (1/m.stiffness[r] + (heavier-1)*barrier)
		}
	})
	m.weighRows()
	whole := m.rowScratch
	copy(whole, m.rowWeight)
	err := m.system.Ease(ctx, m.rowWeight, m.barrier)
	m.model.InRanges(len(w.t), func(from, to int) {
		for r := from; r < to; r++ {
			row := m.model.Ramps[r].Row
			m.stiffness[r] *= m.rowWeight[row] / whole[row]
		}
	})
	return err
}

// balance moves a copy of the multipliers toward stationarity, and shows it to the judge.
func (m *method) balance(ctx context.Context, want newton.Accuracy) error {
	w, moved, dx := m.point, m.trial, make([]float64, len(m.rhs))
	copy(moved.x, w.x)
	copy(moved.t, w.t)
	gradient := floats.SubTo(make([]float64, len(dx)), w.p, w.s) // the one that is aimed at
	floats.ScaleTo(m.rhs, -1, m.dualResidual)
	for range m.tuning.PolishRounds {
		if err := m.system.Solve(ctx, m.rhs, dx, m.rowScratch, want); err != nil {
			return err
		}
		m.model.InRanges(len(w.t), func(from, to int) {
			for r := from; r < to; r++ {
				ramp := &m.model.Ramps[r]
				if moved.t[r] = max(0, moved.t[r]+m.stiffness[r]*ramp.Slope*m.rowScratch[ramp.Row]); ramp.Kind == presolve.Hinge {
					moved.t[r] = min(moved.t[r], ramp.Weight)
				}
			}
		})
		floats.Add(moved.x, dx)
		m.judge.ExamineBound(moved.x, moved.t)
		if m.judge.Proven(m.options.Tolerance) {
			break
		}
		for j := range gradient {
			if gradient[j] -= m.barrier[j] * dx[j]; w.x[j] < w.room[j] {
				gradient[j] = max(gradient[j], 0)
			}
			m.rhs[j] = gradient[j] - m.judge.ATY[j] - m.model.Linear[j] - m.judge.QX[j]
		}
	}
	return nil
}
