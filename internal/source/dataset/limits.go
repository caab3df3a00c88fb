package dataset

import (
	"fmt"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
)

// The limits lie well above real patients. They keep a false dimension from sizing any vector.
const (
	MaxVoxels     = sparse.MaxRows // rows of one structure's matrix
	MaxBeamlets   = sparse.MaxCols
	MaxStructures = 10_000
	MaxNameSize   = 1024
	MaxEntries    = 1 << 30 // of the beams that are set side by side
	MaxListed     = 1 << 28 // voxels in all the structures of a folder
)

// CheckChosen refuses beams from a folder that are too large together.
func CheckChosen(path string, beamlets, entries int) error {
	if beamlets > MaxBeamlets || entries > MaxEntries {
		return fault.Inputf("%s: the chosen beams are beyond the limits of %d beamlets and %d entries; choose fewer with --beams", path, MaxBeamlets, MaxEntries)
	}
	return nil
}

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
