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
	phases         []dataset.Outline // one, unless it differs between the CT's phases
	priority       float64           // the lower number wins an overlap
	hasObjective   bool
	drawn, outside int // its voxels on the CT grid, and those of them beyond the dose grid
}

func (c *contour) in(phase int) *dataset.Outline { return &c.phases[min(phase, len(c.phases)-1)] }

func (r *reader) readStructures(cst *matfile.Value, g *grids, dose *influence) {
	if r.Err != nil {
		return
	}
	if cst.Kind != matfile.Cell || len(cst.Dims) != 2 || cst.Dims[1] <= voxelsColumn || cst.Len() == 0 || cst.Dims[0] > dataset.MaxStructures {
		r.Fail(cst.Expected(fmt.Sprintf("matRad does: a cell array with 6 columns and a row for each of 1 to %d structures", dataset.MaxStructures)))
		return
	}
	var contours []*contour
	for row := 0; row < cst.Dims[0] && r.Err == nil; row++ {
		contours = append(contours, r.readContour(cst, row, g))
	}
	if r.Err != nil {
		return
	}
	if !g.phased { // so the rows of physicalDose are scenarios of another kind
		r.phases = 1
	}
	listed := 0
	for _, c := range contours {
		listed += r.phases * (len(c.phases[0].Contour) + 1)
	}
	if listed > maxDrawnVoxels {
		r.Fail(cst.Errorf("has about %d voxels in its %d phases, beyond the limit of %d; use a coarser dose grid", listed, r.phases, maxDrawnVoxels))
		return
	}
	r.resolveOverlaps(contours, g)
	r.Space = &dataset.Space{Grid: g.dose, Rows: g.doseVoxels(), Entries: dose.stored.Entries(), CT: g.measured}
	r.Space.Influence = append(r.Space.Influence, dose.matrix)
	// Most of a dose grid is air, so the entries are shared out among the voxels that lie in a contour.
	contoured := newVoxelSet(g.doseVoxels())
	for _, c := range contours {
		contoured.add(c.Contour)
	}
	perVoxel := min(float64(r.Space.Entries)/float64(max(1, contoured.count())), float64(r.Beamlets))
	for _, c := range contours {
		c.Voxels, c.Entries = len(c.Own), int(perVoxel*float64(len(c.Contour)))
		r.Structures = append(r.Structures, c.Structure)
	}
	r.NumberNamesakes()
	r.noteLosses(contours)
}

func (r *reader) readContour(cst *matfile.Value, row int, g *grids) *contour {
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
	r.readPhases(c, column(voxelsColumn), g)
	c.priority = r.Number(r.Field(column(propertiesColumn), 0, "Priority"), math.Inf(1))
	objectives := column(objectivesColumn)
	if c.hasObjective = objectives != nil; c.hasObjective && role != "IGNORED" {
		r.prescribed("the objectives of "+c.Name, func() { r.readObjectives(objectives, &c.Structure) })
	}
	return c
}

// readPhases reads a contour in each phase of the CT. One that is given once holds for all.
func (r *reader) readPhases(c *contour, cells *matfile.Value, g *grids) {
	first := r.readVoxels(r.Cell(cells, 0), g)
	c.phases, c.drawn = []dataset.Outline{r.outlineOf(first, cells, g)}, len(first)
	if g.measured != nil && (g.cropped || c.Target) {
		c.outside = g.measured.Beyond(first)
	}
	if cells == nil || cells.Kind != matfile.Cell || cells.Len() == 1 || r.phases == 1 {
		return
	}
	g.phased = true
	for phase := 1; phase < r.phases && r.Err == nil; phase++ {
		var o dataset.Outline
		if phase < cells.Len() {
			if voxels := r.readVoxels(r.Cell(cells, phase), g); slices.Equal(voxels, first) {
				o = c.phases[0]
			} else {
				o = r.outlineOf(voxels, cells, g)
			}
		}
		c.phases = append(c.phases, o)
	}
}

// readVoxels gives rising CT voxels, counted from 0.
func (r *reader) readVoxels(v *matfile.Value, g *grids) []int32 {
	indices := r.Finite(v, maxDoseVoxels)
	voxels := make([]int32, len(indices))
	for k, index := range indices {
		if voxels[k] = int32(index - 1); !isIndex(index, g.ct.Voxels()) {
			r.Fail(v.Errorf("has the voxel %v, but dij.ctGrid has voxels 1 to %d; save the cst that dij was computed from", index, g.ct.Voxels()))
			return nil
		}
	}
	slices.Sort(voxels)
	return slices.Compact(voxels)
}

// outlineOf moves some CT voxels to the dose grid.
func (r *reader) outlineOf(voxels []int32, stored *matfile.Value, g *grids) (o dataset.Outline) {
	count := g.count(voxels)
	if g.listed += count; g.measured != nil {
		o.Drawn, g.drawn = voxels, g.drawn+len(voxels)
	}
	if g.listed > maxDoseVoxels || g.drawn > maxDrawnVoxels {
		r.Fail(stored.Errorf("takes the structures beyond the limits of %d voxels on the dose grid and %d on the CT's; use coarser grids, or fewer structures", maxDoseVoxels, maxDrawnVoxels))
		return o
	}
	o.Contour = g.move(voxels, count)
	return o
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
		r.notef("the dose grid, dij.doseGrid, leaves out %s; they count as 0 Gy, as in matRad, so compute dij on a larger grid if they get more", strings.Join(cropped, ", and "))
	}
	if vanished != nil {
		r.notef("the dose grid, dij.doseGrid, is too coarse to have a voxel in %q; a criterion can act on them, but no goal", vanished)
	}
}

// resolveOverlaps takes from each structure the voxels of those with a lower priority number and an
// objective. matRad does so on the CT grid, which is the same, as each dose voxel has one CT voxel.
func (r *reader) resolveOverlaps(contours []*contour, g *grids) {
	ranked := slices.SortedFunc(slices.Values(contours), func(a, b *contour) int { return cmp.Compare(a.priority, b.priority) })
	for phase := range r.phases {
		taken, claimed := newVoxelSet(g.doseVoxels()), 0
		for _, c := range ranked {
			for ; cmp.Less(ranked[claimed].priority, c.priority); claimed++ {
				if ranked[claimed].hasObjective {
					taken.add(ranked[claimed].in(phase).Contour)
				}
			}
			o := *c.in(phase)
			if o.Own = slices.DeleteFunc(slices.Clone(o.Contour), taken.has); phase == 0 {
				c.Outline = o
			} else {
				c.LaterPhases = append(c.LaterPhases, o)
			}
		}
	}
}
