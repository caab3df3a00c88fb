package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/kernels"
)

const (
	// A matrix is positive semi-definite if it can be factored with its diagonal raised by doubleLift
	// of itself. One that needs up to singleLift is taken to have been rounded to single precision.
	doubleLift, singleLift = 1e-12, 2e-6

	// borrowedShare is how much of the goals' curvature may make up for that rounding. The check takes
	// a dense factor, so it is only worth it for a tolerance at which a raised diagonal would show.
	borrowedShare, borrowedRows, borrowingTolerance = 0.1, 256, 1e-4
)

// checkSmoothing returns the share by which the diagonal must be raised for the matrix to be convex.
func checkSmoothing(ctx context.Context, p *problem.Problem, o Options) (lift float64, err error) {
	if p.Smoothing == nil || p.SmoothingWeight == 0 {
		return 0, nil
	}
	if p.Smoothing.Rows != p.Beamlets || p.Smoothing.Cols != p.Beamlets || !isSymmetric(p.Smoothing) {
		return 0, fault.Inputf("the smoothing matrix must be symmetric and %d×%d: remove smoothing from the protocol", p.Beamlets, p.Beamlets)
	}
	if lift, convex := liftFor(ctx, p.Smoothing, o); convex {
		return lift, nil
	}
	return 0, fault.Inputf("the smoothing matrix is not positive semi-definite, so no optimum can be proven: remove smoothing from the protocol")
}

// liftFor returns the share by which a matrix's diagonal must be raised to make it convex, if rounding can explain that.
func liftFor(ctx context.Context, m *sparse.Matrix, o Options) (lift float64, convex bool) {
	if isDominant(m) || hasCholesky(ctx, m, nil, doubleLift, o) {
		return 0, true
	}
	for lift := singleLift / 1000; lift < 2*singleLift; lift *= 10 {
		if hasCholesky(ctx, m, nil, lift, o) {
			return lift, true
		}
	}
	return 0, false
}

// checkQuadratics refuses a quadratic limit that is not convex, and raises the diagonal of one that rounding has left slightly indefinite.
func (r *run) checkQuadratics(ctx context.Context) error {
	for _, q := range r.model.Quadratics {
		switch lift, convex := liftFor(ctx, q.Matrix, r.options); {
		case !convex:
			return fault.Inputf("the matrix of the quadratic limit %q is not positive semi-definite, so no optimum can be proven", q.Name)
		case lift > 0:
			r.raiseDiagonal(q.Matrix, "the matrix of "+q.Name, lift)
		}
	}
	return nil
}

func (r *run) raiseDiagonal(m *sparse.Matrix, name string, lift float64) {
	for j := range m.Cols {
		rows, values := m.Column(j)
		if k, found := slices.BinarySearch(rows, int32(j)); found {
			values[k] *= 1 + lift
		}
	}
	r.result.Warnings = append(r.result.Warnings, fmt.Sprintf(
		"rounding has left %s slightly indefinite, so the objective and its bound are for one whose diagonal is larger by %.0e of itself", name, lift))
}

// makeConvex copes with a smoothing matrix that rounding has left slightly indefinite. If the goals
// curve enough, the whole objective is convex as it stands. Otherwise the diagonal is raised.
func (r *run) makeConvex(ctx context.Context, lift float64) {
	m := r.model
	denseBytes := 4 * float64(m.Matrix.Cols()) * float64(m.Matrix.Cols())
	if r.options.Tolerance < borrowingTolerance && float64(r.options.LeastMemory(sizeOf(m.Problem)))+denseBytes < r.options.memoryLimit() {
		if rows := m.CurvedRows(borrowedRows, borrowedShare); rows.Cols > 0 && hasCholesky(ctx, m.Quadratic, rows, doubleLift, r.options) {
			m.Borrow(borrowedShare, lift)
			return
		}
	}
	r.raiseDiagonal(m.Quadratic, "the smoothing matrix", lift)
}

func isSymmetric(m *sparse.Matrix) bool {
	for j := range m.Cols {
		rows, values := m.Column(j)
		for k, i := range rows {
			if m.At(j, int(i)) != values[k] {
				return false
			}
		}
	}
	return true
}

func isDominant(m *sparse.Matrix) bool {
	for j := range m.Cols {
		_, values := m.Column(j)
		excess := 2 * m.At(j, j) * (1 + 1e-15)
		for _, v := range values {
			excess -= math.Abs(v)
		}
		if excess < 0 {
			return false
		}
	}
	return true
}

// hasCholesky reports whether m + VVᵀ can be factored, with its diagonal raised by a share. V may be nil.
func hasCholesky(ctx context.Context, m, v *sparse.Matrix, lift float64, o Options) bool {
	first, scale := make([]int32, m.Cols), make([]float64, m.Cols)
	for j := range first {
		first[j] = int32(j)
		if rows, _ := m.Column(j); len(rows) > 0 {
			first[j], scale[j] = min(rows[0], int32(j)), 1/math.Sqrt(m.At(j, j))
		}
	}
	if v == nil {
		v = sparse.Zero(m.Cols, 0)
	}
	for k := range v.Cols {
		rows, _ := v.Column(k)
		for _, i := range rows {
			first[i] = min(first[i], rows[0])
		}
	}
	e := kernels.NewEnvelope[float64](o.kernels())
	defer e.Close()
	e.Reset(first)
	for j := range first {
		rows, values := m.Column(j)
		for k, i := range rows {
			if int(i) <= j {
				*e.At(j, int(i)) = values[k] * scale[i] * scale[j]
			}
		}
		*e.At(j, j) += lift
	}
	for k := 0; k < v.Cols && ctx.Err() == nil; k++ {
		rows, values := v.Column(k)
		for a, j := range rows {
			for b, i := range rows[:a+1] {
				*e.At(int(j), int(i)) += values[a] * scale[j] * values[b] * scale[i]
			}
		}
	}
	// A solve whose context has ended stops before it proves anything with this matrix.
	return !errors.Is(e.Factor(ctx), kernels.ErrNotPositive)
}
