package solver

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/thesis"
	"fuzzyrt/kernels"
)

// checkProblem refuses what would make a proof unsound. The matrices' form is their readers' concern.
func checkProblem(ctx context.Context, p *problem.Problem, o Options) error {
	if !(p.MaxFluence > 0) || math.IsInf(p.MaxFluence, 1) {
		return fault.Inputf("max_fluence is %v: give a positive number", p.MaxFluence)
	}
	for _, s := range p.Structures {
		if s.Matrix.Cols != p.Beamlets {
			return fault.Inputf("the matrix of %q has %d columns, but there are %d beamlets", s.Name, s.Matrix.Cols, p.Beamlets)
		}
		if s.MeanFrom > 0 && (s.Voxels() != 1 || s.MeanWeight < 0) {
			return fault.Inputf("the distance of the mean dose of %q from %v Gy needs one row and a weight that is not negative", s.Name, s.MeanFrom)
		}
	}
	if p.Guess != nil && (len(p.Guess) != p.Beamlets || floats.HasNaN(p.Guess)) {
		return fault.Inputf("the fluence to start from must have a number for each of the %d beamlets", p.Beamlets)
	}
	if o.Method == thesisMethod {
		if err := thesis.Check(p); err != nil {
			return err
		}
	}
	if p.Smoothing == nil || p.SmoothingWeight == 0 {
		return nil
	}
	if p.Smoothing.Rows != p.Beamlets || p.Smoothing.Cols != p.Beamlets || !isSymmetric(p.Smoothing) {
		return fault.Inputf("the smoothing matrix must be symmetric and %d×%d: remove smoothing from the protocol", p.Beamlets, p.Beamlets)
	}
	if !isDominant(p.Smoothing) && !hasCholesky(ctx, p.Smoothing, o) {
		return fault.Inputf("the smoothing matrix is not positive semi-definite, so no optimum can be proven: remove smoothing from the protocol")
	}
	return nil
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

// hasCholesky reports whether m, with its diagonal raised by no more than rounding, can be factored.
func hasCholesky(ctx context.Context, m *sparse.Matrix, o Options) bool {
	const lift = 1e-12
	first, scale := make([]int32, m.Cols), make([]float64, m.Cols)
	for j := range first {
		first[j] = int32(j)
		if rows, _ := m.Column(j); len(rows) > 0 {
			first[j], scale[j] = min(rows[0], int32(j)), 1/math.Sqrt(m.At(j, j))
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
	// A solve whose context has ended stops before it proves anything with this matrix.
	return !errors.Is(e.Factor(ctx), kernels.ErrNotPositive)
}
