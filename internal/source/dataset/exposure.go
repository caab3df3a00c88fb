package dataset

import (
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// Exposure is what some plans give the voxels of a table. It holds on to no matrix.
type Exposure struct {
	c      *Case
	own    map[Part]Sample
	shared map[int]Sample // by scenario, over all rows of the Space
	sizes  voxelSizes
}

// Sample is what the plans give some voxels.
type Sample struct {
	Doses   [][]float64 // per plan and voxel
	Entries []int32     // per voxel of the dose grid, how many beamlets reach it
	Volumes []float64   // cc per voxel; nil if they are equal and unknown
}

// Expose multiplies each of the table's matrices by each fluence.
func (t *Table) Expose(fluences [][]float64, threads int) *Exposure {
	e := &Exposure{c: t.c, own: map[Part]Sample{}, shared: map[int]Sample{}, sizes: t.sizes}
	workers := parallel.Workers(threads)
	sample := func(dose Dose, entries, rows []int32, size int) Sample {
		s := Sample{Entries: scatter(entries, rows, size), Doses: make([][]float64, len(fluences))}
		for k, fluence := range fluences {
			s.Doses[k] = scatter(dose.Matrix.AffineOn(workers, fluence, dose.Offset), rows, size)
		}
		return s
	}
	for part, dose := range t.own {
		if dose.Matrix != nil {
			e.own[part] = sample(dose, dose.Matrix.RowSizes(workers), nil, 0)
		}
	}
	for scenario, some := range t.shared {
		e.shared[scenario] = sample(Dose{Matrix: some.matrix}, some.sizes, some.rows, t.c.Space.Rows)
	}
	return e
}

// scatter undoes sparse.Gather, with zero in the other rows.
func scatter[T any](values []T, rows []int32, size int) []T {
	if rows == nil {
		return values
	}
	all := make([]T, size)
	for k, i := range rows {
		all[i] = values[k]
	}
	return all
}

// Sample finds a part that the table was loaded for, or any part of a Space that it had complete.
// Its Doses are nil if the part's matrix is no dose.
func (e *Exposure) Sample(part Part) Sample {
	s := &e.c.Structures[part.Structure]
	if !s.InSpace() {
		own := e.own[Part{Structure: part.Structure, Scenario: part.Scenario}]
		return Sample{own.Doses, own.Entries, s.Volumes}
	}
	all, o := e.shared[part.Scenario], e.c.OutlineOf(part)
	r := Region{Rows: append([]int32{}, o.rows(part.Whole)...)}
	if e.c.isDrawn(part) {
		r.Drawn = &Drawn{Voxels: o.Drawn, grid: e.c.Space.CT}
	}
	some := Sample{Entries: sparse.Gather(all.Entries, r.Rows), Volumes: e.sizes.of(e.c, part)}
	for _, doses := range all.Doses {
		some.Doses = append(some.Doses, r.From(doses))
	}
	return some
}

// Everywhere returns each plan's nominal dose in every row of the Space, if the table was complete.
func (e *Exposure) Everywhere() [][]float64 { return e.shared[0].Doses }

// Diluted is the share of a whole contour's CT voxels whose dose is interpolated toward a voxel that no beamlet reaches.
func (e *Exposure) Diluted(structure int) float64 {
	part := Part{Structure: structure, Whole: true}
	if !e.c.isDrawn(part) {
		return 0
	}
	voxels, diluted := e.c.Structures[structure].Drawn, 0
	e.c.Space.CT.each(voxels, func(_ int, s *stencil) {
		if slices.ContainsFunc(s.rows[:s.size], func(row int32) bool { return e.shared[0].Entries[row] == 0 }) {
			diluted++
		}
	})
	return float64(diluted) / float64(max(1, len(voxels)))
}
