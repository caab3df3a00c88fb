package dataset

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// Drawn is some voxels of a CT grid, whose doses are interpolated from the rows of a matrix.
type Drawn struct {
	Voxels []int32 // rising
	grid   *CTGrid
	place  []int32 // per row of the Space, its row in the matrix
}

func (d *Drawn) with(voxels []int32) *Drawn { return &Drawn{voxels, d.grid, d.place} }

// rows lists those of the matrix that the voxels take their dose from.
func (d *Drawn) rows() []int32 {
	marked, rows := make([]bool, len(d.place)), []int32{}
	d.grid.mark(d.Voxels, marked)
	for row, is := range marked {
		if is {
			rows = append(rows, d.place[row])
		}
	}
	return rows
}

// each visits the voxels' stencils, in the rows of the matrix.
func (d *Drawn) each(visit func(k int, s *stencil)) {
	d.grid.each(d.Voxels, func(k int, s *stencil) {
		for i, row := range s.rows[:s.size] {
			s.rows[i] = d.place[row]
		}
		visit(k, s)
	})
}

// Limit keeps doses on one side of a level: at most there if Outward is +1, and at least if it is −1.
type Limit struct {
	Level, Outward float64
	Clear          float64 // the Gy to spare with which a plan is clear of it
}

// Restated is a limit on the CT voxels of a region, in a form that a solver can take. If the Rows keep to the level plus
// their Shifts, and the Probes to the level, then all those voxels do, as far as they lie in the dose grid.
type Restated struct {
	Rows   Region
	Shifts []float64
	Probes Region // CT voxels that need rows of their own
}

// Restate states a limit so that a plan which keeps to it does so in the new form too, given its dose in each row of the matrix.
//
// Inside the contour, or if that plan is clear of it, the limit goes on the rows. At its edge, and where that plan passes the limit, each row may move by no more
// than the least that a voxel beside it has to spare. That keeps the shape of the dose there, so voxels within about
// probed Gy of the level become probes instead.
func (r Region) Restate(l Limit, doses []float64, probed float64) Restated {
	const highest = math.MaxFloat64
	if rows := r.Drawn.rows(); !slices.ContainsFunc(rows, func(row int32) bool { return l.Outward*(l.Level-doses[row]) < max(probed, l.Clear) }) {
		return Restated{Rows: Region{Dose: r.Dose, Rows: rows}, Probes: r.Part([]int32{})}
	}
	keeps := make([]bool, len(doses))
	for _, row := range r.Rows {
		keeps[row] = l.Outward*(doses[row]-l.Level) <= 0
	}
	beyond, probes := slices.Repeat([]float64{highest}, len(doses)), []int32{} // how far beyond the level each row may be
	r.Drawn.each(func(k int, s *stencil) {
		dose, inside, near := 0.0, true, false
		for i, row := range s.rows[:s.size] {
			dose, inside, near = dose+s.weights[i]*doses[row], inside && keeps[row], near || l.Outward*(doses[row]-l.Level) < probed
		}
		spare := l.Outward * (l.Level - dose)
		if !inside && near && s.size > 1 && spare < probed {
			probes = append(probes, r.Drawn.Voxels[k])
			return
		}
		for _, row := range s.rows[:s.size] {
			if inside {
				beyond[row] = min(beyond[row], 0)
			} else {
				beyond[row] = min(beyond[row], l.Outward*(doses[row]-l.Level)+spare)
			}
		}
	})
	stated := Restated{Rows: Region{Dose: r.Dose, Rows: []int32{}}, Probes: Region{Dose: r.Dose, Rows: r.Rows}}
	for row, gy := range beyond {
		if gy < highest {
			stated.Rows.Rows, stated.Shifts = append(stated.Rows.Rows, int32(row)), append(stated.Shifts, l.Outward*gy)
		}
	}
	stated.Probes.Drawn = r.Drawn.with(slices.DeleteFunc(slices.Clone(probes), func(voxel int32) bool { return r.Drawn.grid.between(voxel, r.Drawn.Voxels) }))
	return stated
}

// Worst returns, for each cell of the dose grid, the CT voxel that is farthest beyond a limit, unless it has some Gy to spare.
func (r Region) Worst(l Limit, doses []float64, spare float64) Region {
	values, worst := r.From(doses), map[int32]int32{}
	r.Drawn.each(func(k int, s *stencil) {
		if other, has := worst[s.rows[0]]; s.size > 0 && l.Outward*(l.Level-values[k]) < spare && (!has || l.Outward*(values[k]-values[other]) > 0) {
			worst[s.rows[0]] = int32(k)
		}
	})
	voxels := make([]int32, 0, len(worst))
	for _, k := range worst {
		voxels = append(voxels, k)
	}
	slices.Sort(voxels)
	return r.Part(voxels)
}

// Interpolated returns a matrix with a row for each CT voxel of some regions of one matrix, and each region's rows in it.
func Interpolated(regions []Region, workers int) (*sparse.Matrix, [][]int32) {
	var voxels []int32
	for _, r := range regions {
		voxels = append(voxels, r.Drawn.Voxels...)
	}
	slices.Sort(voxels)
	all, a := regions[0].Drawn.with(slices.Compact(voxels)), regions[0].Matrix
	var weights sparse.Triplets
	all.each(func(k int, s *stencil) {
		for i, row := range s.rows[:s.size] {
			weights.Add(k, int(row), s.weights[i])
		}
	})
	rows := make([][]int32, len(regions))
	for i, r := range regions {
		rows[i] = placesIn(all.Voxels, r.Drawn.Voxels)
	}
	return weights.Matrix(len(all.Voxels), a.Rows).Times(a, parallel.Worth(workers, a.NonZeros())), rows
}
