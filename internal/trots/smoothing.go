package trots

import (
	"context"
	"slices"

	"fuzzyrt/internal/sparse"
)

// findSmoothing offers the first square matrix.
func (r *reader) findSmoothing() error {
	i := slices.IndexFunc(r.matrices, func(m *matrix) bool { return m.kind == squareType })
	if i < 0 {
		return nil
	}
	m := r.matrices[i]
	if err := r.checkShape(m); err != nil {
		return err
	}
	r.Smoothing = func(ctx context.Context) (*sparse.Matrix, error) {
		b, err := m.load(ctx)
		if err != nil {
			return nil, err
		}
		return symmetricPart(b), nil
	}
	return nil
}

// symmetricPart returns (B + Bᵀ)/2, which has the same quadratic form as B.
func symmetricPart(b *sparse.Matrix) *sparse.Matrix {
	type entry struct {
		row   int32
		value float64
	}
	halves := make([][]entry, b.Cols)
	for j := range b.Cols {
		rows, values := b.Column(j)
		for k, i := range rows {
			halves[j] = append(halves[j], entry{i, values[k] / 2})
			halves[i] = append(halves[i], entry{int32(j), values[k] / 2})
		}
	}
	s := sparse.Zero(b.Rows, b.Cols)
	for j, column := range halves {
		slices.SortFunc(column, func(x, y entry) int { return int(x.row - y.row) })
		for k := 0; k < len(column); k++ {
			e := column[k]
			if k+1 < len(column) && column[k+1].row == e.row {
				k++
				e.value += column[k].value
			}
			if e.value != 0 {
				s.RowIndex, s.Values = append(s.RowIndex, e.row), append(s.Values, e.value)
			}
		}
		s.ColStart[j+1] = len(s.Values)
	}
	return s
}
