package trots

import (
	"cmp"
	"context"
	"slices"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/smoothing"
)

// findSmoothing offers the square matrices. Of several, the first is preferred, then the start's.
func (r *reader) findSmoothing() (defect error) {
	var squares []*matrix
	for _, m := range r.matrices {
		if m.kind != squareType {
			continue
		}
		switch err := r.checkShape(m); {
		case err != nil:
			defect = cmp.Or(defect, err)
		case m == r.regularisation:
			squares = slices.Insert(squares, min(1, len(squares)), m)
		default:
			squares = append(squares, m)
		}
	}
	if squares == nil {
		return defect
	}
	r.Smoothing = func(ctx context.Context) (*sparse.Matrix, error) { return joinSmoothing(ctx, squares) }
	return nil
}

// joinSmoothing smooths each beamlet once, whether the file has a matrix for the whole fluence, one
// for each beam, or both. It adds them from the widest down, but for those that overlap an earlier one.
func joinSmoothing(ctx context.Context, squares []*matrix) (*sparse.Matrix, error) {
	type part struct {
		*sparse.Matrix
		beamlets []int
	}
	var parts []part
	order := squares[0].beamlets
	for _, m := range squares {
		b, err := m.load(ctx)
		if err != nil {
			return nil, err
		}
		p := part{Matrix: smoothing.SymmetricPart(b)}
		for j := range order {
			if p.ColStart[j+1] > p.ColStart[j] {
				p.beamlets = append(p.beamlets, j)
			}
		}
		if len(p.beamlets) == order {
			return p.Matrix, nil
		}
		parts = append(parts, p)
	}
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(len(b.beamlets), len(a.beamlets)) })
	var sum sparse.Triplets
	smoothed := make([]bool, order)
	for _, p := range parts {
		if slices.ContainsFunc(p.beamlets, func(j int) bool { return smoothed[j] }) {
			continue
		}
		for _, j := range p.beamlets {
			smoothed[j] = true
			rows, values := p.Column(j)
			for k, i := range rows {
				sum.Add(int(i), j, values[k])
			}
		}
	}
	return sum.Matrix(order, order), nil
}
