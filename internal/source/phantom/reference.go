package phantom

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
)

// smoothing returns a positive definite matrix whose quadratic form sums the squared differences
// between neighbouring beamlets of a field.
func (d *delivery) smoothing() *sparse.Matrix {
	const weight, ridge = 0.02, 1e-3
	type entry struct {
		row   int32
		value float64
	}
	m := sparse.Zero(d.beamlets(), d.beamlets())
	var entries []entry
	for _, f := range d.fields {
		for j := f.j0; j <= f.j1; j++ {
			for i := f.i0; i <= f.i1; i++ {
				column, open := f.column(i, j)
				if !open {
					continue
				}
				entries = entries[:0]
				for _, step := range [...][2]int{{0, -1}, {-1, 0}, {1, 0}, {0, 1}} {
					if neighbour, open := f.column(i+step[0], j+step[1]); open {
						entries = append(entries, entry{neighbour, -weight})
					}
				}
				entries = append(entries, entry{column, weight * (float64(len(entries)) + ridge)})
				slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.row, b.row) })
				for _, e := range entries {
					m.RowIndex, m.Values = append(m.RowIndex, e.row), append(m.Values, e.value)
				}
				m.ColStart[column+1] = len(m.Values)
			}
		}
	}
	return m
}

// fitFluence returns a plan to compare with: a few conjugate-gradient steps on
// ‖target·x − dose‖² + ‖smoothing·x‖² from a uniform fluence, clipped at zero.
func fitFluence(ctx context.Context, target, smoothing *sparse.Matrix, dose float64) ([]float64, error) {
	const steps = 12
	n := target.Cols
	voxels, rough := make([]float64, target.Rows), make([]float64, n)
	normal := func(x, out []float64) {
		clear(voxels)
		clear(rough)
		clear(out)
		target.AddMul(x, voxels)
		target.AddMulT(voxels, out)
		smoothing.AddMul(x, rough)
		smoothing.AddMulT(rough, out)
	}

	x := slices.Repeat([]float64{uniformFluence}, n)
	residual, product := make([]float64, n), make([]float64, n)
	normal(x, residual)
	floats.Scale(-1, residual)
	target.AddMulT(slices.Repeat([]float64{dose}, target.Rows), residual)
	direction := slices.Clone(residual)
	size := floats.Dot(residual, residual)
	for step := 0; step < steps && size > 0; step++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		normal(direction, product)
		length := size / floats.Dot(direction, product)
		floats.AddScaled(x, length, direction)
		floats.AddScaled(residual, -length, product)
		previous := size
		size = floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, size/previous, direction)
	}
	for j := range x {
		x[j] = max(x[j], 0)
	}
	return x, nil
}
