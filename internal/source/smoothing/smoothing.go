// Package smoothing makes the matrix B of the smoothing cost ½ w xᵀBx.
package smoothing

import (
	"cmp"
	"math"
	"slices"

	"fuzzyrt/internal/base/sparse"
)

// Position is the place of a beamlet in its beam's grid. All four numbers are finite.
type Position struct {
	Beam   float64
	X, Y   float64 // across the beam, in any unit
	Energy float64 // tells apart the layers of a particle beam
}

// FromPositions returns the B for which xᵀBx sums (xᵢ − xⱼ)² over all pairs of neighbours: beamlets
// of one beam and energy that lie side by side along X or Y.
func FromPositions(positions []Position) *sparse.Matrix {
	var entries sparse.Triplets
	link := func(i, j int) {
		entries.Add(i, i, 1)
		entries.Add(j, j, 1)
		entries.Add(i, j, -1)
		entries.Add(j, i, -1)
	}
	snapped := snap(positions)
	eachNeighbourAlongX(snapped, link)
	for i, p := range snapped {
		snapped[i].X, snapped[i].Y = p.Y, p.X
	}
	eachNeighbourAlongX(snapped, link)
	return entries.Matrix(len(positions), len(positions))
}

// snap makes coordinates equal that differ only by rounding, even that of single precision.
func snap(positions []Position) []Position {
	snapped := slices.Clone(positions)
	extent := 0.0
	for _, p := range positions {
		extent = max(extent, math.Abs(p.X), math.Abs(p.Y))
	}
	for _, axis := range []func(*Position) *float64{
		func(p *Position) *float64 { return &p.X },
		func(p *Position) *float64 { return &p.Y },
	} {
		coordinates := make([]*float64, len(snapped))
		for i := range snapped {
			coordinates[i] = axis(&snapped[i])
		}
		slices.SortFunc(coordinates, func(a, b *float64) int { return cmp.Compare(*a, *b) })
		for k := 1; k < len(coordinates); k++ {
			if *coordinates[k]-*coordinates[k-1] <= 1e-6*extent {
				*coordinates[k] = *coordinates[k-1]
			}
		}
	}
	return snapped
}

// eachNeighbourAlongX takes the narrowest gap in a beam as its pitch, so that it links nothing
// across a hole in the field.
func eachNeighbourAlongX(positions []Position, link func(i, j int)) {
	order := make([]int, len(positions))
	for i := range order {
		order[i] = i
	}
	compareLines := func(i, j int) int {
		p, q := positions[i], positions[j]
		return cmp.Or(cmp.Compare(p.Beam, q.Beam), cmp.Compare(p.Energy, q.Energy), cmp.Compare(p.Y, q.Y))
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Or(compareLines(i, j), cmp.Compare(positions[i].X, positions[j].X)) })
	eachGap := func(visit func(i, j int, beam, gap float64)) {
		for k := 1; k < len(order); k++ {
			if i, j := order[k-1], order[k]; compareLines(i, j) == 0 && positions[j].X > positions[i].X {
				visit(i, j, positions[i].Beam, positions[j].X-positions[i].X)
			}
		}
	}
	pitch := map[float64]float64{}
	eachGap(func(_, _ int, beam, gap float64) { pitch[beam] = min(cmp.Or(pitch[beam], gap), gap) })
	eachGap(func(i, j int, beam, gap float64) {
		if gap < 1.5*pitch[beam] {
			link(i, j)
		}
	})
}

// SymmetricPart returns (B + Bᵀ)/2, which has the same quadratic form as the square matrix B.
func SymmetricPart(b *sparse.Matrix) *sparse.Matrix {
	var halves sparse.Triplets
	for j := range b.Cols {
		rows, values := b.Column(j)
		for k, i := range rows {
			halves.Add(int(i), j, values[k]/2)
			halves.Add(j, int(i), values[k]/2)
		}
	}
	return halves.Matrix(b.Rows, b.Cols)
}
