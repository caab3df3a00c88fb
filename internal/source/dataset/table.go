package dataset

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// Part is some voxels of a case in one scenario, of which 0 is the nominal.
type Part struct {
	Structure, Scenario int
	Whole               bool // the whole contour, and not only the voxels that goals act on
}

// Table holds the matrices that some parts of a case need, each once. It does not change once made.
type Table struct {
	c      *Case
	own    map[Part]Dose
	shared map[int]spaceRows // by scenario
	sizes  voxelSizes
}

// spaceRows is some rows of a Space's matrix.
type spaceRows struct {
	matrix   *sparse.Matrix
	rows     []int32
	sizes    []int32 // the entries in each of those
	place    []int32 // per row of the Space, its index among those; nil without a CT grid
	complete bool    // the other rows are zero
}

// worthCopying is the share of a Space's entries below which the needed rows are copied out, and
// the rest let go. Above it, the copy would take more memory than it saves.
const worthCopying = 0.5

// worthCollecting is the entries from which a matrix that is let go is freed at once.
const worthCollecting = 1 << 20

// Load reads the matrices of some parts, at most threads at once (0 for every core). With
// everywhere, it keeps the whole Space in the nominal scenario, and so every
// contour in it. It stops at the first error.
func (c *Case) Load(ctx context.Context, parts []Part, everywhere bool, threads int) (*Table, error) {
	t := &Table{c: c, own: map[Part]Dose{}, shared: map[int]spaceRows{}, sizes: c.voxelSizes()}
	var own []Part
	for _, part := range parts {
		if !c.Structures[part.Structure].InSpace() {
			if part.Whole = false; !slices.Contains(own, part) {
				own = append(own, part)
			}
		} else if _, done := t.shared[part.Scenario]; !done {
			whole, err := c.Space.Influence[part.Scenario](ctx)
			if err != nil {
				return nil, err
			}
			large := whole.NonZeros() > worthCollecting
			if t.shared[part.Scenario] = c.cutDown(whole, part.Scenario, parts, everywhere, parallel.Workers(threads)); large && !t.shared[part.Scenario].complete {
				runtime.GC() // so that the next scenario takes this one's place
			}
		}
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	doses := make([]Dose, len(own))
	parallel.Each(parallel.Workers(threads), len(own), func(_, i int) {
		s, err := &c.Structures[own[i].Structure], ctx.Err()
		if err == nil {
			doses[i], err = append([]Loader{s.Load}, s.Scenarios...)[own[i].Scenario](ctx)
		}
		if err != nil {
			fail(err)
		}
	})
	for i, part := range own {
		t.own[part] = doses[i]
	}
	return t, context.Cause(ctx)
}

// cutDown leaves a scenario's matrix the rows of the parts' whole contours, or else, if it is the nominal one, all that have dose.
func (c *Case) cutDown(whole *sparse.Matrix, scenario int, parts []Part, everywhere bool, workers int) spaceRows {
	needed, sizes, entries := make([]bool, whole.Rows), whole.RowSizes(workers), 0
	marked := make([]bool, len(c.Structures))
	need := func(structure int) {
		if o := c.OutlineOf(Part{Structure: structure, Scenario: scenario}); !marked[structure] {
			for _, i := range o.Contour {
				needed[i] = true
			}
			if marked[structure] = true; c.Space.CT != nil {
				c.Space.CT.mark(o.Drawn, needed)
			}
		}
	}
	for _, part := range parts {
		if part.Scenario == scenario || scenario == 0 {
			need(part.Structure)
		}
	}
	for i, is := range needed {
		if is {
			entries += int(sizes[i])
		}
	}
	everywhere = everywhere && scenario == 0
	kept := spaceRows{rows: []int32{}, complete: everywhere || scenario == 0 && float64(entries) >= worthCopying*float64(whole.NonZeros())}
	for structure := 0; everywhere && structure < len(c.Structures); structure++ {
		need(structure)
	}
	for i, is := range needed {
		if is || kept.complete && sizes[i] > 0 {
			kept.rows = append(kept.rows, int32(i))
		}
	}
	if kept.sizes = sparse.Gather(sizes, kept.rows); c.Space.CT != nil {
		kept.place = whole.Places(kept.rows)
	}
	if kept.matrix = whole; kept.complete {
		whole.DropEmptyRows(kept.rows, workers)
	} else {
		kept.matrix = whole.SelectRowsOn(workers, kept.rows)
	}
	return kept
}

// Space returns the nominal dose of a Space that was loaded everywhere, and which of its rows those
// are. The others have no dose and lie in no contour.
func (t *Table) Space() (Region, []int32) {
	if !t.Complete() {
		return Region{}, nil
	}
	return Region{Dose: Dose{Matrix: t.shared[0].matrix}}, t.shared[0].rows
}

// Complete reports whether the table has the nominal dose of the whole Space.
func (t *Table) Complete() bool { return t.shared[0].complete }

// Region finds a part that the table was loaded for.
func (t *Table) Region(part Part) Region {
	s := &t.c.Structures[part.Structure]
	if !s.InSpace() {
		return Region{Dose: t.own[Part{Structure: part.Structure, Scenario: part.Scenario}], Volumes: s.Volumes}
	}
	shared, o := t.shared[part.Scenario], t.c.OutlineOf(part)
	r := Region{Dose: Dose{Matrix: shared.matrix}, Rows: placesIn(shared.rows, o.rows(part.Whole)), Volumes: t.sizes.of(t.c, part)}
	if t.c.isDrawn(part) {
		r.Drawn = &Drawn{o.Drawn, t.c.Space.CT, shared.place}
	}
	return r
}

// voxelSizes gives the cc of the CT grid's voxels as one list, which all contours share.
type voxelSizes func() []float64

func (c *Case) voxelSizes() voxelSizes {
	return sync.OnceValue(func() []float64 {
		most := 0
		for _, s := range c.Structures {
			for _, o := range append([]Outline{s.Outline}, s.LaterPhases...) {
				most = max(most, len(o.Drawn))
			}
		}
		return slices.Repeat([]float64{c.Space.CT.VoxelCC()}, most)
	})
}

// of must not be changed.
func (sizes voxelSizes) of(c *Case, part Part) []float64 {
	switch s := &c.Structures[part.Structure]; {
	case !c.HasVolumes(part.Structure):
		return nil
	case !s.InSpace():
		return s.Volumes
	case c.isDrawn(part):
		return sizes()[:c.Voxels(part)]
	case s.Volumes == nil:
		return slices.Repeat([]float64{c.Space.Grid.VoxelCC()}, c.Voxels(part))
	default:
		return sparse.Gather(s.Volumes, placesIn(s.Contour, s.rows(part.Whole)))
	}
}

// placesIn returns the index in all of each of some. Both rise.
func placesIn(all, some []int32) []int32 {
	places, at := make([]int32, len(some)), 0
	for k, row := range some {
		for all[at] != row {
			at++
		}
		places[k] = int32(at)
	}
	return places
}
