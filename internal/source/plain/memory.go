package plain

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/matrixfile"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

// InMemory checks and copies the matrices of a case, and lists its structures by name.
func InMemory(name string, doses map[string]matrixfile.Matrix) (*dataset.Case, error) {
	c := &builder{Case: dataset.Case{Name: name, Source: dataset.Matrices}}
	for i, structure := range slices.Sorted(maps.Keys(doses)) {
		place := fmt.Sprintf("the matrix of %q", structure)
		s, err := doses[structure].Copy(place)
		if err != nil {
			return nil, err
		}
		if err := c.addStructure(c.indexOf(structure), dataset.Structure{Name: structure}, place, s); err != nil {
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
func WithSmoothing(base *dataset.Case, b matrixfile.Matrix) (*dataset.Case, error) {
	const place = "the smoothing matrix"
	s, err := b.Copy(place)
	if err != nil {
		return nil, err
	}
	c := &builder{Case: *base}
	return &c.Case, c.addSmoothing(place, s)
}
