package dataset

import (
	"fmt"
	"slices"

	"fuzzyrt/internal/base/sparse"
)

// The limits lie well above real patients. They keep a false dimension from sizing any vector.
const (
	MaxVoxels     = sparse.MaxRows // rows of one structure's matrix
	MaxBeamlets   = sparse.MaxCols
	MaxStructures = 10_000
	MaxNameSize   = 1024
)

// CheckDose returns an error that matches ErrNotDose, with the place counted from 1, if a matrix
// has a negative entry.
func CheckDose(m *sparse.Matrix) error {
	k := slices.IndexFunc(m.Values, func(value float64) bool { return value < 0 })
	if k < 0 {
		return nil
	}
	column, _ := slices.BinarySearch(m.ColStart, k+1)
	return fmt.Errorf("%w: it has %v in row %d, column %d", ErrNotDose, m.Values[k], m.RowIndex[k]+1, column)
}
