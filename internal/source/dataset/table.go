package dataset

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// Part is some voxels of a case in one scenario, of which 0 is the nominal.
type Part struct {
	Structure, Scenario int
	Whole               bool // the whole contour, and not only the voxels that goals act on
}

// Region is a part's rows in a matrix that other parts may share.
type Region struct {
	Dose
	Rows    []int32   // rising; nil for all
	Volumes []float64 // cc per voxel; nil if they are equal and unknown
}

// Of returns the dose that a fluence gives each voxel.
func (r Region) Of(fluence []float64) []float64 { return sparse.Gather(r.Dose.Of(fluence), r.Rows) }

// Voxels counts the region's rows.
func (r Region) Voxels() int {
	if r.Rows == nil {
		return r.Matrix.Rows
	}
	return len(r.Rows)
}

// Part returns some rising voxels of the region, without their volumes.
func (r Region) Part(voxels []int32) Region {
	if r.Rows != nil {
		voxels = sparse.Gather(r.Rows, voxels)
	}
	return Region{Dose: r.Dose, Rows: voxels}
}

// Within tells for each voxel whether another region has it too.
func (r Region) Within(other Region) []bool {
	if r.Matrix != other.Matrix || other.Rows == nil {
		return slices.Repeat([]bool{r.Matrix == other.Matrix}, r.Voxels())
	}
	return sparse.Gather(scatter(slices.Repeat([]bool{true}, len(other.Rows)), other.Rows, r.Matrix.Rows), r.Rows)
}

// Without returns the Part that lies in none of some regions.
func (r Region) Without(others ...Region) Region {
	taken, rest := make([]bool, r.Voxels()), []int32{}
	for _, other := range others {
		for voxel, is := range r.Within(other) {
			taken[voxel] = taken[voxel] || is
		}
	}
	for voxel, is := range taken {
		if !is {
			rest = append(rest, int32(voxel))
		}
	}
	return r.Part(rest)
}

// Mean returns the one row that gives the mean dose over the region's volume.
func (r Region) Mean(workers int) Dose {
	shares := r.Volumes
	if shares == nil {
		shares = slices.Repeat([]float64{1}, cmp.Or(len(r.Rows), r.Matrix.Rows))
	}
	shares = floats.ScaleTo(make([]float64, len(shares)), 1/floats.Sum(shares), shares)
	row := make([]float64, r.Matrix.Cols)
	r.Matrix.AddMulTOn(workers, scatter(shares, r.Rows, r.Matrix.Rows), row)
	mean := Dose{Matrix: sparse.FromRows([][]float64{row})}
	if r.Offset != nil {
		mean.Offset = []float64{floats.Dot(shares, sparse.Gather(r.Offset, r.Rows))}
	}
	return mean
}

// Table holds the matrices that some parts of a case need, each once. It does not change once made.
type Table struct {
	c      *Case
	own    map[Part]Dose
	shared map[int]spaceRows // by scenario
}

// spaceRows is some rows of a Space's matrix.
type spaceRows struct {
	matrix   *sparse.Matrix
	rows     []int32
	sizes    []int32 // the entries in each of those
	complete bool    // the other rows are zero
}

// worthCopying is the share of a Space's entries below which the needed rows are copied out, and
// the rest let go. Above it, the copy would take more memory than it saves.
const worthCopying = 0.5

// Load reads the matrices of some parts, at most threads at once (0 for every core). With
// everywhere, it keeps the whole Space in their scenarios, and so every
// contour in it. It stops at the first error.
func (c *Case) Load(ctx context.Context, parts []Part, everywhere bool, threads int) (*Table, error) {
	t := &Table{c: c, own: map[Part]Dose{}, shared: map[int]spaceRows{}}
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
			t.shared[part.Scenario] = c.cutDown(whole, parts, everywhere, parallel.Workers(threads))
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

// cutDown leaves a Space's matrix the rows of the parts' whole contours, or else all that have dose.
func (c *Case) cutDown(whole *sparse.Matrix, parts []Part, everywhere bool, workers int) spaceRows {
	needed, sizes, entries := make([]bool, whole.Rows), whole.RowSizes(workers), 0
	for _, part := range parts {
		for _, i := range c.Structures[part.Structure].Contour {
			if !needed[i] {
				needed[i], entries = true, entries+int(sizes[i])
			}
		}
	}
	kept := spaceRows{rows: []int32{}, complete: everywhere || float64(entries) >= worthCopying*float64(whole.NonZeros())}
	for _, s := range c.Structures {
		for _, i := range s.Contour {
			needed[i] = needed[i] || everywhere
		}
	}
	for i, is := range needed {
		if is || kept.complete && sizes[i] > 0 {
			kept.rows = append(kept.rows, int32(i))
		}
	}
	kept.sizes = sparse.Gather(sizes, kept.rows)
	if kept.matrix = whole; kept.complete {
		whole.DropEmptyRows(kept.rows, workers)
	} else {
		kept.matrix = whole.SelectRows(kept.rows)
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
	shared := t.shared[part.Scenario]
	return Region{Dose{Matrix: shared.matrix}, placesIn(shared.rows, s.rows(part.Whole)), t.c.volumes(part)}
}

func (s *Structure) rows(whole bool) []int32 {
	if whole {
		return s.Contour
	}
	return s.Own
}

func (c *Case) volumes(part Part) []float64 {
	switch s := &c.Structures[part.Structure]; {
	case !c.HasVolumes(part.Structure):
		return nil
	case !s.InSpace():
		return s.Volumes
	case s.Volumes == nil:
		return slices.Repeat([]float64{c.Space.Grid.VoxelCC()}, len(s.rows(part.Whole)))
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
