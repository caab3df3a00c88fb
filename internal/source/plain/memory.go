package plain

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"fuzzyrt/internal/dataset"
	"fuzzyrt/internal/fault"
	"fuzzyrt/internal/protocol"
	"fuzzyrt/internal/sparse"
	"fuzzyrt/internal/triplet"
)

// Matrix is a caller's matrix: entries at the given places, or without places all of them, row by row.
type Matrix struct {
	Rows, Cols         int
	RowIndex, ColIndex []int
	Values             []float64
}

// InMemory checks and copies the matrices of a case, and lists its structures by name.
func InMemory(name string, doses map[string]Matrix) (*dataset.Case, error) {
	c := &builder{Case: dataset.Case{Name: name, Source: dataset.Matrices}}
	for i, structure := range slices.Sorted(maps.Keys(doses)) {
		place := fmt.Sprintf("the matrix of %q", structure)
		s, err := doses[structure].copied(place)
		if err != nil {
			return nil, err
		}
		if err := c.addStructure(dataset.Structure{Name: structure}, place, s); err != nil {
			return nil, err
		}
		if len(c.Structures) == i || protocol.NameKey(structure) == "" {
			return nil, fault.Inputf("the name %q is blank, or differs from another only in case, spacing, underscores or hyphens; rename it", structure)
		}
		if _, err := c.Structures[i].Load(context.Background()); err != nil {
			return nil, err
		}
	}
	if c.Beamlets == 0 {
		return nil, fault.Inputf("the case %q has no voxels; give it at least one matrix with a row", name)
	}
	return &c.Case, nil
}

// WithSmoothing returns a copy of a case with the symmetric part of b as its smoothing matrix.
func WithSmoothing(base *dataset.Case, b Matrix) (*dataset.Case, error) {
	const place = "the smoothing matrix"
	s, err := b.copied(place)
	if err != nil {
		return nil, err
	}
	c := &builder{Case: *base}
	return &c.Case, c.addSmoothing(place, s)
}

func (m Matrix) copied(place string) (stored, error) {
	if err := checkSize(place, m.Rows, m.Cols, len(m.Values)); err != nil {
		return stored{}, err
	}
	dense := len(m.RowIndex) == 0 && len(m.ColIndex) == 0 && len(m.Values) == m.Rows*m.Cols
	if !dense && (len(m.RowIndex) != len(m.Values) || len(m.ColIndex) != len(m.Values)) {
		return stored{}, fault.Inputf("%s has %d values, %d row indices and %d column indices; give as many of each, or no indices and all %d×%d values",
			place, len(m.Values), len(m.RowIndex), len(m.ColIndex), m.Rows, m.Cols)
	}
	var entries triplet.List
	for k, value := range m.Values {
		var i, j int
		if dense {
			i, j = k/m.Cols, k%m.Cols
		} else if i, j = m.RowIndex[k], m.ColIndex[k]; i < 0 || i >= m.Rows || j < 0 || j >= m.Cols {
			return stored{}, fault.Inputf("%s is %d×%d, but its entry %d lies at [%d, %d]; count rows and columns from 0", place, m.Rows, m.Cols, k, i, j)
		}
		if !isFinite(value) {
			return stored{}, notFinite(place, value, i, j)
		}
		entries.Add(i, j, value)
	}
	matrix, err := checkSums(place, entries.Matrix(m.Rows, m.Cols))
	if err != nil {
		return stored{}, err
	}
	return stored{m.Rows, m.Cols, matrix.NonZeros(), func(context.Context) (*sparse.Matrix, error) { return matrix, nil }}, nil
}
