// Package layout finds the locality in a sparse matrix from its pattern alone: which rows share
// their columns, and an order of the columns that gives AᵀA a narrow envelope.
package layout

import (
	"slices"

	"fuzzyrt/internal/base/sparse"
)

// TileRows is the most rows in a tile. Taller tiles hold more zeros; shorter ones spend more time
// gathering and scattering vectors.
const TileRows = 24

// OctetRows is the rows in the smallest run that are alike.
const OctetRows = 8

// GroupRows is the rows in a run of tiles that are alike too.
const GroupRows = 8 * TileRows

// Layout groups the rows that have entries into tiles. Neighbouring tiles are alike.
type Layout struct {
	Rows  []int32 // tile t has the rows Rows[t*TileRows:(t+1)*TileRows]; the last may be short
	Place []int32 // per row, its index in Rows, or −1
	Order []int32 // the columns in envelope order

	// TilesOf lists, per column, the tiles in which it has an entry.
	TilesOf [][]int32
	// Widths counts, per tile, the columns that have an entry in it.
	Widths []int
}

// New lays out a matrix, given its Core.
func New(a, core *sparse.Stack, workers int) *Layout {
	return Arrange(a, core, workers).For(a, workers)
}

// Arrange is New without TilesOf and Widths, which take another pass over the matrix.
func Arrange(a, core *sparse.Stack, workers int) *Layout {
	l := &Layout{Rows: clusterRows(a, workers), Place: slices.Repeat([]int32{-1}, a.Rows)}
	formOctets(l.Rows, core, workers)
	for place, row := range l.Rows {
		l.Place[row] = int32(place)
	}
	l.Order = envelopeOrder(a, core, l.Rows, workers)
	return l
}

// For lays out a matrix with some or all of the entries in the same tiles and order.
func (l *Layout) For(part *sparse.Stack, workers int) *Layout {
	other := &Layout{Rows: l.Rows, Place: l.Place, Order: l.Order}
	other.findPattern(part, workers)
	return other
}

func (l *Layout) findPattern(a *sparse.Stack, workers int) {
	l.Widths = make([]int, (len(l.Rows)+TileRows-1)/TileRows)
	l.TilesOf = make([][]int32, a.Cols())
	a.EachRange(workers, func(_, from, to int) {
		touched := make([]bool, len(l.Widths))
		var found []int32
		for j := from; j < to; j++ {
			for b := range a.Blocks {
				start, rows, _ := a.Column(b, j)
				place := l.Place[start:]
				for _, i := range rows {
					touched[uint32(place[i])/TileRows] = true
				}
			}
			found = found[:0]
			for tile, is := range touched {
				if is {
					found = append(found, int32(tile))
				}
			}
			clear(touched)
			l.TilesOf[j] = slices.Clone(found)
		}
	})
	for _, tiles := range l.TilesOf {
		for _, tile := range tiles {
			l.Widths[tile]++
		}
	}
}
