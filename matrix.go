package fuzzyrt

import (
	"fuzzyrt/internal/format/matrixfile"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/plain"
)

// Matrix is a matrix in memory, sparse or dense.
type Matrix struct {
	Rows, Cols int

	// Values[k] lies at row RowIndex[k] and column ColIndex[k], counted from 0. Entries come in any
	// order, and those at one place are added. With no indices, Values is every entry, row by row.
	RowIndex, ColIndex []int
	Values             []float64
}

// NewCase makes a case from a dose matrix for each structure name. A matrix has a row per voxel and
// a column per beamlet, in Gy over the whole course per unit of fluence, and no negative entry.
//
// The matrices are checked and copied. The case prescribes nothing, so Solve needs a protocol.
func NewCase(name string, doses map[string]Matrix) (_ *Case, err error) {
	defer recoverInto(&err)
	matrices := make(map[string]matrixfile.Matrix, len(doses))
	for structure, m := range doses {
		matrices[structure] = matrixfile.Matrix(m)
	}
	data, err := plain.InMemory(name, matrices)
	return wrapCase(source.Input{Case: data}, err)
}

// WithSmoothing returns the case with b as the matrix of a protocol's smoothing cost ½ w xᵀbx. It has
// a row and a column per beamlet, and Solve refuses it unless it is positive semi-definite.
// The two cases share any file, so closing one closes both.
func (c *Case) WithSmoothing(b Matrix) (_ *Case, err error) {
	defer recoverInto(&err)
	data, err := plain.WithSmoothing(c.data.Case, matrixfile.Matrix(b))
	return wrapCase(source.Input{Case: data, Protocol: c.data.Protocol}, err)
}
