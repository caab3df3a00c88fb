package matrixfile

import (
	"context"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
)

// Matrix is a caller's matrix: entries at the given places, or without places all of them, row by row.
type Matrix struct {
	Rows, Cols         int
	RowIndex, ColIndex []int
	Values             []float64
}

// Copy checks and compresses the matrix. Errors call it by the given place.
func (m Matrix) Copy(place string) (Header, error) {
	if err := checkSize(place, m.Rows, m.Cols, len(m.Values)); err != nil {
		return Header{}, err
	}
	dense := len(m.RowIndex) == 0 && len(m.ColIndex) == 0 && len(m.Values) == m.Rows*m.Cols
	if !dense && (len(m.RowIndex) != len(m.Values) || len(m.ColIndex) != len(m.Values)) {
		return Header{}, fault.Inputf("%s has %d values, %d row indices and %d column indices; give as many of each, or no indices and all %d×%d values",
			place, len(m.Values), len(m.RowIndex), len(m.ColIndex), m.Rows, m.Cols)
	}
	var entries sparse.Triplets
	for k, value := range m.Values {
		var i, j int
		if dense {
			i, j = k/m.Cols, k%m.Cols
		} else if i, j = m.RowIndex[k], m.ColIndex[k]; i < 0 || i >= m.Rows || j < 0 || j >= m.Cols {
			return Header{}, fault.Inputf("%s is %d×%d, but its entry %d lies at [%d, %d]; count rows and columns from 0", place, m.Rows, m.Cols, k, i, j)
		}
		if !isFinite(value) {
			return Header{}, notFinite(place, value, i, j)
		}
		entries.Add(i, j, value)
	}
	matrix, err := checkSums(place, entries.Matrix(m.Rows, m.Cols))
	if err != nil {
		return Header{}, err
	}
	return Header{m.Rows, m.Cols, matrix.NonZeros(), func(context.Context) (*sparse.Matrix, error) { return matrix, nil }}, nil
}
