package presolve

import (
	"math"

	"fuzzyrt/internal/base/sparse"
)

// CurvedRows returns a V with about so many columns, such that VVᵀ is at most half a share of the
// curvature that the goals have at every fluence. Only two ramps that meet at a peak have any.
func (m *Model) CurvedRows(most int, share float64) *sparse.Matrix {
	curvature, curved := make([]float64, m.Matrix.Rows), []int32{}
	for k := 1; k < len(m.Ramps); k++ {
		lower, upper := &m.Ramps[k-1], &m.Ramps[k]
		if lower.Row == upper.Row && lower.Knee == upper.Knee && lower.Slope*upper.Slope < 0 && lower.Kneed && upper.Kneed && curvature[lower.Row] == 0 {
			curvature[lower.Row] = 2 * min(lower.Weight*lower.Slope*lower.Slope, upper.Weight*upper.Slope*upper.Slope)
			curved = append(curved, lower.Row)
		}
	}
	place, count := make([]int, m.Matrix.Rows), 0 // counted from 1
	for k := 0; k < len(curved); k += 1 + len(curved)/most {
		count++
		place[curved[k]] = count
	}
	var v sparse.Triplets
	for j := range m.Matrix.Columns {
		for b := range m.Matrix.Blocks {
			start, rows, values := m.Matrix.Column(b, j)
			for k, i := range rows {
				if row := start + int(i); place[row] > 0 {
					v.Add(j, place[row]-1, values[k]*math.Sqrt(share*curvature[row]/2))
				}
			}
		}
	}
	return v.Matrix(m.Matrix.Cols(), count)
}

// Borrow notes that Quadratic is convex only with CurvedRows of a share, or with its diagonal raised by lift.
func (m *Model) Borrow(share, lift float64) {
	m.Borrowed = share
	for j := range m.Quadratic.Cols {
		m.concavity += lift * m.Quadratic.At(j, j)
	}
	m.Raise(m.MaxFluence)
}
