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
	maxAxis       = 1 << 13 // voxels along a grid
	maxDoseVoxels = 1 << 27 // in the dose grid, in a contour, and in all structures together
	maxFractions  = 1000
	maxScenarios  = 1 << 16 // cells of physicalDose, most of them empty
	maxRBE        = 100
	maxObjectives = 1000 // of one structure
)

// axisNames is in the order of a cube's dimensions.
var axisNames = [3]string{"y", "x", "z"}

// grids relates the CT grid, on which structures are drawn, to the dose grid.
type grids struct {
	// takers holds, for each axis and each CT position on it, the dose positions nearest to that.
	takers [3][][]int32
	size   [3]int32 // of the dose grid
	// outside marks, for each axis, the CT positions that the dose grid does not extend to.
	outside  [3][]bool
	ct, dose dataset.Grid
}

func (r *reader) readGrids(dij, dose *matfile.Value) *grids {
	ct, target := r.Need(dij, 0, "ctGrid"), r.Need(dij, 0, "doseGrid")
	order := dataset.Grid{Axis: [3]int{1, 0, 2}}
	g := &grids{ct: order, dose: order}
	voxels := 1
	for axis, name := range axisNames {
		from, to := r.Finite(r.Need(ct, 0, name), maxAxis), r.Finite(r.Need(target, 0, name), maxAxis)
		if len(from) == 0 || len(to) == 0 {
			r.Fail(dij.Errorf("needs the positions ctGrid.%s and doseGrid.%[1]s; compute it again with matRad 3", name))
			return nil
		}
		g.takers[axis], g.size[axis] = takers(from, to), int32(len(to))
		r.setAxis(&g.ct, axis, from, ct)
		r.setAxis(&g.dose, axis, to, target)
		g.outside[axis] = beyondGrid(from, to, math.Abs(g.dose.Step[axis]), g.takers[axis])
		voxels *= len(to)
	}
	if voxels != dose.Dims[0] {
		r.Fail(dose.Errorf("has %d rows, but dij.doseGrid has %d voxels; compute dij again", dose.Dims[0], voxels))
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
}

// beyondGrid marks the CT positions that are more than half a step beyond the dose grid, and that no
// dose position takes. matRad's own grid ends up to a whole step short of the CT, which is no cropping.
func beyondGrid(ct, dose []float64, step float64, takers [][]int32) []bool {
	low, high := slices.Min(dose)-step/2, slices.Max(dose)+step/2
	if slices.Max(ct) < high+0.499*step {
		high = math.Inf(1)
	}
	marks := make([]bool, len(ct))
	for i, position := range ct {
		marks[i] = takers[i] == nil && (position < low || position > high)
	}
	return marks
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

func (g *grids) ctVoxels() int { return len(g.takers[0]) * len(g.takers[1]) * len(g.takers[2]) }

func (g *grids) doseVoxels() int { return int(g.size[0] * g.size[1] * g.size[2]) }

// takersOf returns, for each axis, the dose positions that take a CT voxel, counted from 0.
func (g *grids) takersOf(voxel int) (ys, xs, zs []int32) {
	ny, nx := len(g.takers[0]), len(g.takers[1])
	return g.takers[0][voxel%ny], g.takers[1][voxel/ny%nx], g.takers[2][voxel/ny/nx]
}

// count returns the length of move's result, and how many of the CT voxels are outside the dose grid.
func (g *grids) count(contour []float64) (voxels, outside int) {
	ny, nx := len(g.takers[0]), len(g.takers[1])
	for _, index := range contour {
		voxel := int(index) - 1
		ys, xs, zs := g.takersOf(voxel)
		if voxels += len(ys) * len(xs) * len(zs); g.outside[0][voxel%ny] || g.outside[1][voxel/ny%nx] || g.outside[2][voxel/ny/nx] {
			outside++
		}
	}
	return voxels, outside
}

// move takes distinct CT voxels, counted from 1, to rising dose voxels, counted from 0, of which there are count.
func (g *grids) move(contour []float64, count int) []int32 {
	voxels := slices.Grow([]int32(nil), count)
	for _, index := range contour {
		ys, xs, zs := g.takersOf(int(index) - 1)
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
