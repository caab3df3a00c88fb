package dataset

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
)

// Region is a part's rows in a matrix that other parts may share.
type Region struct {
	Dose
	Rows    []int32   // rising; nil for all
	Drawn   *Drawn    // if not nil, these are its voxels, and Rows are only its contour on the dose grid
	Volumes []float64 // cc per voxel; nil if they are equal and unknown
}

// OnDoseGrid returns the region whose voxels are the Rows.
func (r Region) OnDoseGrid() Region {
	if r.Drawn != nil {
		r.Drawn, r.Volumes = nil, nil
	}
	return r
}

// From returns the dose of each voxel, given that of each row of the matrix.
func (r Region) From(doses []float64) []float64 {
	if d := r.Drawn; d != nil {
		return d.grid.interpolate(d.Voxels, doses, d.place)
	}
	return sparse.Gather(doses, r.Rows)
}

// Of returns the dose that a fluence gives each voxel.
func (r Region) Of(fluence []float64) []float64 { return r.From(r.Dose.Of(fluence)) }

// Voxels counts the region's.
func (r Region) Voxels() int {
	switch {
	case r.Drawn != nil:
		return len(r.Drawn.Voxels)
	case r.Rows == nil:
		return r.Matrix.Rows
	}
	return len(r.Rows)
}

// Part returns some rising voxels of the region, without their volumes.
func (r Region) Part(voxels []int32) Region {
	switch {
	case r.Drawn != nil:
		return Region{Dose: r.Dose, Rows: r.Rows, Drawn: r.Drawn.with(sparse.Gather(r.Drawn.Voxels, voxels))}
	case r.Rows != nil:
		voxels = sparse.Gather(r.Rows, voxels)
	}
	return Region{Dose: r.Dose, Rows: voxels}
}

// Within tells for each voxel whether another region is known to have it too.
func (r Region) Within(other Region) []bool {
	switch {
	case r.Matrix != other.Matrix || r.Drawn != nil && other.Drawn == nil:
		return make([]bool, r.Voxels())
	case r.Drawn != nil:
		return among(r.Drawn.Voxels, other.Drawn.Voxels)
	case other.Rows == nil:
		return slices.Repeat([]bool{true}, r.Voxels())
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
func (r Region) Mean(workers int) Dose { return r.Weighted(r.Shares(), workers) }

// Weighted returns the one row that gives a weighted sum of the voxels' doses.
func (r Region) Weighted(weights []float64, workers int) Dose {
	shares, row := r.Spread(weights), make([]float64, r.Matrix.Cols)
	r.Matrix.AddMulTOn(workers, shares, row)
	mean := Dose{Matrix: sparse.FromRows([][]float64{row})}
	if r.Offset != nil {
		mean.Offset = []float64{floats.Dot(shares, r.Offset)}
	}
	return mean
}

// Shares gives each voxel its share of the region's volume.
func (r Region) Shares() []float64 {
	if r.Volumes == nil || r.Drawn != nil {
		return slices.Repeat([]float64{1 / float64(r.Voxels())}, r.Voxels())
	}
	return floats.ScaleTo(make([]float64, len(r.Volumes)), 1/floats.Sum(r.Volumes), r.Volumes)
}

// Spread is the transpose of From: it shares out a number for each voxel among the rows that give the voxel its dose.
func (r Region) Spread(values []float64) []float64 {
	if r.Drawn == nil {
		return scatter(values, r.Rows, r.Matrix.Rows)
	}
	spread := make([]float64, r.Matrix.Rows)
	r.Drawn.each(func(k int, s *stencil) {
		for i, row := range s.rows[:s.size] {
			spread[row] += s.weights[i] * values[k]
		}
	})
	return spread
}
