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
	voxels         []int32 // on the dose grid
	priority       float64 // the lower number wins an overlap
	hasObjective   bool
	drawn, outside int  // its voxels on the CT grid, and those of them beyond the dose grid
	moves          bool // it differs between CT phases
}

func (r *reader) readStructures(cst *matfile.Value, g *grids, dose *influence) (contoursMove bool) {
	if r.Err != nil {
		return false
	}
	if cst.Kind != matfile.Cell || len(cst.Dims) != 2 || cst.Dims[1] <= voxelsColumn || cst.Len() == 0 || cst.Dims[0] > dataset.MaxStructures {
		r.Fail(cst.Expected(fmt.Sprintf("matRad does: a cell array with 6 columns and a row for each of 1 to %d structures", dataset.MaxStructures)))
		return false
	}
	var contours []*contour
	for row, room := 0, maxDoseVoxels; row < cst.Dims[0] && r.Err == nil; row++ {
		c := r.readContour(cst, row, g, room)
		contours, room = append(contours, c), room-len(c.voxels)
	}
	if r.Err != nil {
		return false
	}
	resolveOverlaps(contours, g)
	r.Space = &dataset.Space{Grid: g.dose, Rows: g.doseVoxels(), Entries: dose.stored.Entries()}
	r.Space.Influence = append(r.Space.Influence, dose.matrix)
	// Most of a dose grid is air, so the entries are shared out among the voxels that lie in a contour.
	contoured := newVoxelSet(g.doseVoxels())
	for _, c := range contours {
		contoured.add(c.Contour)
	}
	perVoxel := min(float64(r.Space.Entries)/float64(max(1, contoured.count())), float64(r.Beamlets))
	for _, c := range contours {
		c.Voxels, c.Entries = len(c.voxels), int(perVoxel*float64(len(c.Contour)))
		c.Own = c.voxels
		r.Structures = append(r.Structures, c.Structure)
		contoursMove = contoursMove || c.moves
	}
	r.NumberNamesakes()
	r.noteLosses(contours)
	return contoursMove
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
	r.readVoxels(c, column(voxelsColumn), g, room)
	c.priority = r.Number(r.Field(column(propertiesColumn), 0, "Priority"), math.Inf(1))
	objectives := column(objectivesColumn)
	if c.hasObjective = objectives != nil; c.hasObjective && role != "IGNORED" {
		r.optional("part of the prescription", func() { r.readObjectives(objectives, &c.Structure) })
	}
	return c
}

// readVoxels reads a contour and moves it to the dose grid, where it may take room voxels.
func (r *reader) readVoxels(c *contour, phases *matfile.Value, g *grids, room int) {
	v := r.Cell(phases, 0)
	indices := r.Finite(v, maxDoseVoxels)
	if i := slices.IndexFunc(indices, func(x float64) bool { return !isIndex(x, g.ctVoxels()) }); i >= 0 {
		r.Fail(v.Errorf("has the voxel %v, but dij.ctGrid has voxels 1 to %d; save the cst that dij was computed from", indices[i], g.ctVoxels()))
		return
	}
	for k := 1; phases != nil && phases.Kind == matfile.Cell && k < phases.Len() && !c.moves && r.Err == nil; k++ {
		c.moves = !slices.Equal(r.Numbers(r.Cell(phases, k), maxDoseVoxels), indices)
	}
	slices.Sort(indices)
	indices = slices.Compact(indices)
	voxels, outside := g.count(indices)
	if voxels > room {
		r.Fail(v.Errorf("takes the structures beyond the limit of %d voxels in all; use a coarser dose grid", maxDoseVoxels))
		return
	}
	c.voxels, c.drawn, c.outside = g.move(indices, voxels), len(indices), outside
}

// noteLosses names the voxels that no goal will see. An organ's losses to a target are ordinary,
// unless they leave it nothing.
func (r *reader) noteLosses(contours []*contour) {
	var cropped, vanished []string
	for i, c := range contours {
		s := &r.Structures[i]
		switch {
		case c.outside > 0:
			cropped = append(cropped, fmt.Sprintf("%d of the %d voxels of %s", c.outside, c.drawn, s.Name))
		case c.drawn > 0 && len(s.Contour) == 0:
			vanished = append(vanished, s.Name)
		}
		if s.Voxels == len(s.Contour) || len(s.Prescriptions) == 0 || s.Voxels > 0 && !s.Target {
			continue
		}
		if takers := r.TakenBy(i); s.Voxels == 0 || slices.ContainsFunc(takers, func(k int) bool { return !r.Structures[k].Target }) {
			r.notef("%s loses %d of its %d voxels to the lower Priority number of %s, and its goals do not act on those",
				s.Name, len(s.Contour)-s.Voxels, len(s.Contour), strings.Join(r.Names(takers), " and "))
		}
	}
	if cropped != nil {
		r.notef("the dose grid, dij.doseGrid, leaves out %s; their dose is neither planned nor reported, so compute dij on a larger grid", strings.Join(cropped, ", and "))
	}
	if vanished != nil {
		r.notef("the dose grid, dij.doseGrid, is too coarse to have a voxel in %q; their dose is neither planned nor reported", vanished)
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
