package matrad

import (
	"math"
	"math/bits"
	"slices"

	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// The limits lie well above real workspaces.
const (
	maxAxis        = 1 << 13 // voxels along a grid
	maxDoseVoxels  = 1 << 27 // in the dose grid, in a contour, and in all structures together
	maxDrawnVoxels = 1 << 29 // in all structures together, on the CT grid or over its phases
	maxFractions   = 1000
	maxScenarios   = 1 << 16 // cells of physicalDose, most of them empty
	maxRBE         = 100
	maxObjectives  = 1000 // of one structure
)

// Positions within samePosition mm are one. The steps of a grid may differ by the share evenness, for their rounding.
const samePosition, evenness = 1e-4, 0.02

// axisNames is in the order of a cube's dimensions.
var axisNames = [3]string{"y", "x", "z"}

// grids relates the CT grid, on which structures are drawn, to the dose grid.
type grids struct {
	// takers holds, for each axis and each CT position on it, the dose positions nearest to that.
	takers   [3][][]int32
	size     [3]int32 // of the dose grid
	ct, dose dataset.Grid
	measured *dataset.CTGrid // nil if the two are one
	cropped  bool            // the dose grid leaves out more of the CT than matRad's own does, which ends up to a step short

	// Of the contours read so far:
	listed, drawn int  // voxels on the dose grid and on the CT's
	phased        bool // one is given for each phase of the CT
}

func (r *reader) readGrids(dij, dose *matfile.Value) *grids {
	ct, target := r.Need(dij, 0, "ctGrid"), r.Need(dij, 0, "doseGrid")
	order := dataset.Grid{Axis: [3]int{1, 0, 2}}
	g := &grids{ct: order, dose: order}
	var ctPositions, dosePositions [3][]float64
	voxels, same := 1, true
	for axis, name := range axisNames {
		from, to := r.Finite(r.Need(ct, 0, name), maxAxis), r.Finite(r.Need(target, 0, name), maxAxis)
		if len(from) == 0 || len(to) == 0 {
			r.Fail(dij.Errorf("needs the positions ctGrid.%s and doseGrid.%[1]s; compute it again with matRad 3", name))
			return nil
		}
		g.takers[axis], g.size[axis] = takers(from, to), int32(len(to))
		r.setAxis(&g.ct, axis, from, ct)
		r.setAxis(&g.dose, axis, to, target)
		ctPositions[axis], dosePositions[axis] = from, to
		step := math.Abs(g.dose.Step[axis])
		g.cropped = g.cropped || slices.Min(from) < slices.Min(to)-step/2 || slices.Max(from) > slices.Max(to)+0.999*step
		voxels, same = voxels*len(to), same && slices.EqualFunc(from, to, func(a, b float64) bool { return math.Abs(a-b) <= samePosition })
	}
	if g.ct.Voxels() > math.MaxInt32 {
		r.Fail(ct.Errorf("has %d voxels, beyond the limit of %d; use a coarser CT", g.ct.Voxels(), math.MaxInt32))
	}
	if voxels != dose.Dims[0] {
		r.Fail(dose.Errorf("has %d rows, but dij.doseGrid has %d voxels; compute dij again", dose.Dims[0], voxels))
	}
	if !same && r.Err == nil {
		g.measured = dataset.NewCTGrid(g.ct, g.dose, ctPositions, dosePositions)
	}
	return g
}

func (r *reader) setAxis(grid *dataset.Grid, axis int, positions []float64, stored *matfile.Value) {
	grid.Size[axis], grid.Origin[axis] = len(positions), positions[0]
	if len(positions) > 1 {
		grid.Step[axis] = positions[1] - positions[0]
	} else if step := r.Finite(r.Field(r.Field(stored, 0, "resolution"), 0, axisNames[axis]), 1); step != nil {
		grid.Step[axis] = step[0]
	}
	for i := 1; i < len(positions); i++ {
		if step, first := positions[i]-positions[i-1], grid.Step[axis]; !(math.Abs(step-first) < evenness*math.Abs(first)) {
			r.Fail(stored.Errorf("is not evenly spaced along %s: it has steps of %.4g and %.4g mm, so its voxels have no one volume; "+
				"resample the CT to slices of one thickness, as matRad's import does, and compute dij again", axisNames[axis], first, step))
			return
		}
	}
}

// takers gives each dose position to the nearest CT position, and a tie to the higher one, as
// interp3 does. A position more than half a step outside the CT goes to none.
func takers(ct, dose []float64) [][]int32 {
	low, high := slices.Min(ct), slices.Max(ct)
	margin := math.Inf(1)
	if len(ct) > 1 {
		margin = (high - low) / float64(len(ct)-1) / 2
	}
	taken := make([][]int32, len(ct))
	for k, position := range dose {
		if position < low-margin || position > high+margin {
			continue
		}
		nearest := 0
		for i, candidate := range ct {
			if gain := math.Abs(ct[nearest]-position) - math.Abs(candidate-position); gain > 0 || gain == 0 && candidate > ct[nearest] {
				nearest = i
			}
		}
		taken[nearest] = append(taken[nearest], int32(k))
	}
	return taken
}

func (g *grids) doseVoxels() int { return int(g.size[0] * g.size[1] * g.size[2]) }

// takersOf returns, for each axis, the dose positions that take a CT voxel, counted from 0.
func (g *grids) takersOf(voxel int32) (ys, xs, zs []int32) {
	ny, nx := int32(len(g.takers[0])), int32(len(g.takers[1]))
	return g.takers[0][voxel%ny], g.takers[1][voxel/ny%nx], g.takers[2][voxel/ny/nx]
}

// count returns the length of move's result.
func (g *grids) count(contour []int32) (voxels int) {
	for _, voxel := range contour {
		ys, xs, zs := g.takersOf(voxel)
		voxels += len(ys) * len(xs) * len(zs)
	}
	return voxels
}

// move takes distinct CT voxels to rising dose voxels, of which there are count.
func (g *grids) move(contour []int32, count int) []int32 {
	voxels := slices.Grow([]int32(nil), count)
	for _, voxel := range contour {
		ys, xs, zs := g.takersOf(voxel)
		for _, z := range zs {
			for _, x := range xs {
				for _, y := range ys {
					voxels = append(voxels, y+g.size[0]*(x+g.size[1]*z))
				}
			}
		}
	}
	slices.Sort(voxels)
	return voxels
}

// voxelSet has a bit for each dose voxel.
type voxelSet []uint64

func newVoxelSet(size int) voxelSet { return make(voxelSet, (size+63)/64) }

func (s voxelSet) has(voxel int32) bool { return s[voxel/64]>>(voxel%64)&1 != 0 }

func (s voxelSet) count() (voxels int) {
	for _, word := range s {
		voxels += bits.OnesCount64(word)
	}
	return voxels
}

func (s voxelSet) add(voxels []int32) {
	for _, voxel := range voxels {
		s[voxel/64] |= 1 << (voxel % 64)
	}
}
