package layout

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/parallel"
)

const smoothingSweeps = 16

// envelopeOrder sorts the columns along the matrix's longest extent, which for coplanar beams is
// the patient's axis. That is the Fiedler vector of the graph of tiles and columns, approached by
// averaging back and forth from the order of the tiles.
func (l *Layout) envelopeOrder(workers int) []int32 {
	tileKey, columnKey := make([]float64, len(l.Widths)), make([]float64, len(l.TilesOf))
	entries := 0.0
	for tile, width := range l.Widths {
		tileKey[tile] = float64(tile)
		entries += float64(width)
	}
	sums := make([][]float64, workers)
	for w := range sums {
		sums[w] = make([]float64, len(tileKey))
	}
	for range smoothingSweeps {
		parallel.Ranges(workers, len(columnKey), func(w, from, to int) {
			sum := sums[w]
			clear(sum)
			for j := from; j < to; j++ {
				key := 0.0
				for _, tile := range l.TilesOf[j] {
					key += tileKey[tile]
				}
				key /= float64(max(1, len(l.TilesOf[j])))
				for _, tile := range l.TilesOf[j] {
					sum[tile] += key
				}
				columnKey[j] = key
			}
		})
		for _, sum := range sums[1:] {
			floats.Add(sums[0], sum)
		}
		mean := floats.Sum(sums[0]) / entries
		for tile, sum := range sums[0] {
			tileKey[tile] = sum/float64(l.Widths[tile]) - mean
		}
		if size := floats.Norm(tileKey, math.Inf(1)); size > 0 {
			floats.Scale(1/size, tileKey)
		}
	}
	order := make([]int32, len(columnKey))
	for j := range order {
		order[j] = int32(j)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(columnKey[a], columnKey[b]) })
	return order
}
