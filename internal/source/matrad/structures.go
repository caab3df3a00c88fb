package matrad

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// The columns of cst, from 0.
const (
	nameColumn = iota + 1
	roleColumn
	voxelsColumn
	propertiesColumn
	objectivesColumn
)

// contour is a row of cst.
type contour struct {
	dataset.Structure
	voxels       []int32 // on the dose grid
	priority     float64 // the lower number wins an overlap
	hasObjective bool
}

func (r *reader) readStructures(cst *matfile.Value, g *grids, dose *influence) {
	if r.Err != nil {
		return
	}
	if cst.Kind != matfile.Cell || len(cst.Dims) != 2 || cst.Dims[1] <= voxelsColumn || cst.Len() == 0 || cst.Dims[0] > dataset.MaxStructures {
		r.Fail(cst.Expected(fmt.Sprintf("matRad does: a cell array with 6 columns and a row for each of 1 to %d structures", dataset.MaxStructures)))
		return
	}
	var contours []*contour
	for row, room := 0, maxDoseVoxels; row < cst.Dims[0] && r.Err == nil; row++ {
		c := r.readContour(cst, row, g, room)
		contours, room = append(contours, c), room-len(c.voxels)
	}
	if r.Err != nil {
		return
	}
	markNeighboursOfTargets(contours, g)
	resolveOverlaps(contours, g)
	r.Space = &dataset.Space{Grid: g.dose, Rows: g.doseVoxels(), Entries: dose.stored.Entries()}
	r.Space.Influence = append(r.Space.Influence, dose.matrix)
	density := float64(dose.stored.Entries()) / float64(g.doseVoxels())
	for _, c := range contours {
		c.Voxels, c.Entries = len(c.voxels), int(density*float64(len(c.voxels)))
		c.Own = c.voxels
		r.Structures = append(r.Structures, c.Structure)
	}
}

func (r *reader) readContour(cst *matfile.Value, row int, g *grids, room int) *contour {
	column := func(k int) *matfile.Value {
		if k >= cst.Dims[1] {
			return nil
		}
		v := r.Cell(cst, row+k*cst.Dims[0])
		if v != nil {
			v.Path = fmt.Sprintf("cst{%d,%d}", row+1, k+1)
		}
		return v
	}
	c := &contour{}
	c.Name = cmp.Or(r.text(column(nameColumn)), fmt.Sprintf("structure %d", row+1))
	role := strings.ToUpper(r.text(column(roleColumn)))
	c.Target = role == "TARGET"
	c.voxels = r.readVoxels(r.Cell(column(voxelsColumn), 0), g, room)
	c.priority = r.Number(r.Field(column(propertiesColumn), 0, "Priority"), math.Inf(1))
	objectives := column(objectivesColumn)
	if c.hasObjective = objectives != nil; c.hasObjective && role != "IGNORED" {
		r.optional("part of the prescription", func() { r.readObjectives(objectives, &c.Structure) })
	}
	return c
}

// readVoxels reads a contour and moves it to the dose grid, where it may take room voxels.
func (r *reader) readVoxels(v *matfile.Value, g *grids, room int) []int32 {
	indices := r.Finite(v, maxDoseVoxels)
	if i := slices.IndexFunc(indices, func(x float64) bool { return !isIndex(x, g.ctVoxels()) }); i >= 0 {
		r.Fail(v.Errorf("has the voxel %v, but dij.ctGrid has voxels 1 to %d; save the cst that dij was computed from", indices[i], g.ctVoxels()))
		return nil
	}
	slices.Sort(indices)
	indices = slices.Compact(indices)
	if g.count(indices) > room {
		r.Fail(v.Errorf("takes the structures beyond the limit of %d voxels in all; use a coarser dose grid", maxDoseVoxels))
		return nil
	}
	return g.move(indices)
}

func markNeighboursOfTargets(contours []*contour, g *grids) {
	targets := newVoxelSet(g.doseVoxels())
	for _, c := range contours {
		if c.Target && c.hasObjective {
			targets.add(c.voxels)
		}
	}
	for _, c := range contours {
		c.TouchesTarget = !c.Target && slices.ContainsFunc(c.voxels, func(voxel int32) bool { return g.touches(targets, voxel) })
	}
}

// resolveOverlaps takes from each structure the voxels of those with a lower priority number and an
// objective. matRad does so on the CT grid, which is the same, as each dose voxel has one CT voxel.
func resolveOverlaps(contours []*contour, g *grids) {
	ranked := slices.SortedFunc(slices.Values(contours), func(a, b *contour) int { return cmp.Compare(a.priority, b.priority) })
	taken, claimed := newVoxelSet(g.doseVoxels()), 0
	for _, c := range ranked {
		for ; cmp.Less(ranked[claimed].priority, c.priority); claimed++ {
			if ranked[claimed].hasObjective {
				taken.add(ranked[claimed].voxels)
			}
		}
		c.Contour, c.voxels = c.voxels, slices.DeleteFunc(slices.Clone(c.voxels), taken.has)
	}
}
