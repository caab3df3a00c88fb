package trots

import (
	"context"
	"slices"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/smoothing"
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
		return smoothing.SymmetricPart(b), nil
	}
	return nil
}
