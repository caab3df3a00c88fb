package dataset

import (
	"context"
	"math"

	"fuzzyrt/internal/base/sparse"
)

// Grid is a box of voxels, counted from 0 with the first index running fastest.
type Grid struct {
	Size [3]int
	// Axis says along what each index runs: 0 is x, to the patient's left; 1 is y, to the back; and
	// 2 is z, to the head.
	Axis [3]int
	// Origin is the centre of voxel 0 along each index, and Step the way to the next, both in mm.
	// A step may be negative, and is 0 if it is unknown.
	Origin, Step [3]float64
}

// Voxels counts the whole box.
func (g Grid) Voxels() int { return g.Size[0] * g.Size[1] * g.Size[2] }

// VoxelCC is the volume of one voxel, or 0 if it is unknown.
func (g Grid) VoxelCC() float64 { return math.Abs(g.Step[0]*g.Step[1]*g.Step[2]) / 1000 }

// Image has a value for each voxel of a grid.
type Image struct {
	Grid
	Values []float32
}

// Space is a grid whose doses are the rows of one matrix, which all its structures share.
type Space struct {
	Grid    Grid
	Rows    int     // of the matrix
	RowOf   []int32 // per voxel of the grid, its row or −1; nil if the rows are the voxels
	Entries int     // about how many one scenario's matrix has
	CT      *CTGrid // on which whole contours are measured; nil if that is Grid

	// Influence reads and checks the matrix of each scenario, the nominal one first, in Gy over the
	// whole course. The caller owns it, and may change it. Each is safe for concurrent use.
	Influence []func(context.Context) (*sparse.Matrix, error)
	Scenarios Scenarios // one for each of those; nil if there is one phase
	// NoNominal, unless it is empty, says what the first scenario is in place of the nominal one.
	NoNominal string
	// Lacking is set if the file speaks of scenarios that are not among these.
	Lacking error
	// ReferenceDose reads the dose in each row of the file's own plan, where that has no fluence; may be nil.
	ReferenceDose func(context.Context) ([]float64, error)
}
