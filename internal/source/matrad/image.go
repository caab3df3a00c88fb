package matrad

import (
	"context"

	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// readImage reads ct only when a picture needs it, since a compressed one takes seconds to open.
func readImage(ctx context.Context, file *matfile.File, grid dataset.Grid) (*dataset.Image, error) {
	ct, err := file.Var(ctx, "ct")
	if err != nil {
		return nil, err
	}
	c := matfile.Cursor{Context: ctx}
	cube := c.Cell(c.Field(ct, 0, "cubeHU"), 0)
	isDensity := cube == nil
	if isDensity {
		cube = c.Cell(c.Field(ct, 0, "cube"), 0)
	}
	switch {
	case c.Err != nil:
		return nil, c.Err
	case cube == nil:
		return nil, ct.Errorf("has no cubeHU; save the ct that dij was computed from")
	case cube.Len() != grid.Voxels() || cube.Dims[0] != grid.Size[0]:
		return nil, cube.Errorf("is a %s, but dij.ctGrid has the dimensions %v; save the ct that dij was computed from", cube, grid.Size)
	}
	values, err := cube.Singles(ctx)
	if err != nil {
		return nil, err
	}
	for i := 0; isDensity && i < len(values); i++ {
		values[i] = 1000 * (values[i] - 1) // relative to water
	}
	return &dataset.Image{Grid: grid, Values: values}, nil
}
