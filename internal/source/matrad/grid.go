package matrad

import (
	"math"
	"slices"

	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// The limits lie well above real workspaces.
const (
	maxAxis       = 1 << 13 // voxels along a grid
	maxDoseVoxels = 1 << 27 // in the dose grid, in a contour, and in all structures together
	maxFractions  = 1000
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
	dose   dataset.Grid
}

func (r *reader) readGrids(dij, dose *matfile.Value) *grids {
	ct, target := r.Need(dij, 0, "ctGrid"), r.Need(dij, 0, "doseGrid")
	g := &grids{dose: dataset.Grid{Axis: [3]int{1, 0, 2}}}
	voxels := 1
	for axis, name := range axisNames {
		from, to := r.Finite(r.Need(ct, 0, name), maxAxis), r.Finite(r.Need(target, 0, name), maxAxis)
		if len(from) == 0 || len(to) == 0 {
			r.Fail(dij.Errorf("needs the positions ctGrid.%s and doseGrid.%[1]s; compute it again with matRad 3", name))
			return nil
		}
		g.takers[axis], g.size[axis] = takers(from, to), int32(len(to))
		g.dose.Size[axis], g.dose.Origin[axis] = len(to), to[0]
		if len(to) > 1 {
			g.dose.Step[axis] = to[1] - to[0]
		} else {
			g.dose.Step[axis] = r.Number(r.Field(r.Field(target, 0, "resolution"), 0, name), 0)
		}
		voxels *= len(to)
	}
	if voxels != dose.Dims[0] {
		r.Fail(dose.Errorf("has %d rows, but dij.doseGrid has %d voxels; compute dij again", dose.Dims[0], voxels))
	}
	return g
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

// count is the length of move's result.
func (g *grids) count(contour []float64) (voxels int) {
	for _, index := range contour {
		ys, xs, zs := g.takersOf(int(index) - 1)
		voxels += len(ys) * len(xs) * len(zs)
	}
	return voxels
}

// move takes distinct CT voxels, counted from 1, to rising dose voxels, counted from 0.
func (g *grids) move(contour []float64) (voxels []int32) {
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

// touches reports whether a dose voxel is in a set or shares a face with one that is.
func (g *grids) touches(set voxelSet, voxel int32) bool {
	stride := int32(1)
	for _, size := range g.size {
		position := voxel / stride % size
		if position > 0 && set.has(voxel-stride) || position < size-1 && set.has(voxel+stride) {
			return true
		}
		stride *= size
	}
	return set.has(voxel)
}

// voxelSet has a bit for each dose voxel.
type voxelSet []uint64

func newVoxelSet(size int) voxelSet { return make(voxelSet, (size+63)/64) }

func (s voxelSet) has(voxel int32) bool { return s[voxel/64]>>(voxel%64)&1 != 0 }

func (s voxelSet) add(voxels []int32) {
	for _, voxel := range voxels {
		s[voxel/64] |= 1 << (voxel % 64)
	}
}
