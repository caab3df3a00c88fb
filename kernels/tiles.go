package kernels

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/layout"
)

const (
	tileRows  = layout.TileRows
	tileStrip = tileRows * strip // numbers in one strip of a tile
)

// Tiles is a sparse matrix cut into groups of similar rows, each packed to its own columns and
// stored as dense strips. Its methods are not safe for concurrent use.
type Tiles[T Float] struct {
	micro   *micro[T]
	workers int

	rows, cols int
	scale      float64 // the power of two that the stored values were multiplied by
	tiles      []tile[T]
	entries    int
	values     []T   // of all the tiles
	bounds     []int // the workers' ranges of tiles

	input   []T
	scratch []*tileScratch[T] // per worker
}

// rowMask has a bit for each row of a tile.
type rowMask = uint32

const _ = rowMask(1<<tileRows - 1)

type tile[T Float] struct {
	rows   []int32
	cols   []int32   // in envelope order, padded to whole strips with the spare column
	masks  []rowMask // per column, the rows that have an entry
	width  int       // of cols, without the padding
	values []T
}

// TileEntries returns how many numbers NewTiles stores for a layout.
func TileEntries(l *layout.Layout) int {
	entries := 0
	for _, width := range l.Widths {
		entries += roundUp(width, strip) * tileRows
	}
	return entries
}

// NewTiles copies a matrix into its layout.
func NewTiles[T Float](config Config, a *sparse.Stack, l *layout.Layout) *Tiles[T] {
	t := &Tiles[T]{
		micro: newMicro[T](config.ISA), workers: config.workers(),
		rows: a.Rows, cols: a.Cols(), entries: TileEntries(l),
		input: make([]T, a.Cols()+1),
	}
	bigalloc.Resize(&t.values, t.entries)
	values, cols := t.values, slices.Repeat([]int32{int32(t.cols)}, t.entries/tileRows)
	masks := make([]rowMask, len(cols))
	next := make([]int, len(l.Widths)) // per tile, its next free place in cols
	at := 0
	for i, width := range l.Widths {
		end := at + roundUp(width, strip)
		rows := l.Rows[i*tileRows : min((i+1)*tileRows, len(l.Rows))]
		t.tiles = append(t.tiles, tile[T]{rows, cols[at:end], masks[at:end], width, values[at*tileRows : end*tileRows]})
		next[i], at = at, end
	}
	t.fill(a, l, values, cols, masks, next)
	t.bounds = parallel.Balance(t.workers, len(t.tiles), func(i int) int { return len(t.tiles[i].cols) })
	for range t.workers {
		t.scratch = append(t.scratch, &tileScratch[T]{columns: bigalloc.Make[T](roundUp(t.cols, strip)), sums: bigalloc.Make[T](t.cols + 1)})
	}
	return t
}

func (t *Tiles[T]) fill(a *sparse.Stack, l *layout.Layout, values []T, cols []int32, masks []rowMask, next []int) {
	bounds := parallel.Balance(t.workers, t.cols, func(k int) int { return a.ColumnSize(int(l.Order[k])) })
	starts := make([][]int, t.workers)
	for w := range starts {
		starts[w] = slices.Clone(next)
		for _, j := range l.Order[bounds[w]:bounds[w+1]] {
			for _, tile := range l.TilesOf[j] {
				next[tile]++
			}
		}
	}
	t.scale = typicalScale(a)
	parallel.Run(t.workers, func(w int) {
		next, top, found, scale := starts[w], make([]int, len(t.tiles)), make([]rowMask, len(t.tiles)), t.scale
		for _, j := range l.Order[bounds[w]:bounds[w+1]] {
			for _, tile := range l.TilesOf[j] {
				top[tile] = next[tile]/strip*tileStrip + next[tile]%strip
			}
			for b := range a.Blocks {
				start, rows, entries := a.Column(b, int(j))
				places, entries := l.Place[start:], entries[:len(rows)]
				for k, i := range rows {
					place := uint32(places[i])
					values[top[place/tileRows]+int(place%tileRows)*strip] = T(entries[k] * scale)
					found[place/tileRows] |= 1 << (place % tileRows)
				}
			}
			for _, tile := range l.TilesOf[j] {
				cols[next[tile]], masks[next[tile]], found[tile] = j, found[tile], 0
				next[tile]++
			}
		}
	})
}

// typicalScale returns a power of two that brings the larger entries near 1. A sample of the
// columns will do, as float32 has range to spare on both sides.
func typicalScale(a *sparse.Stack) float64 {
	const sampledColumns = 256
	largest := 0.0
	for j := 0; j < a.Cols(); j++ {
		for b := range a.Blocks {
			_, _, values := a.Column(b, j)
			for _, v := range values {
				largest = max(largest, math.Abs(v))
			}
		}
		if largest > 0 {
			j += a.Cols() / sampledColumns
		}
	}
	return unitScale([]float64{largest})
}

// Close releases the memory, which the garbage collector may not see.
func (t *Tiles[T]) Close() {
	t.tiles = nil
	bigalloc.Free(&t.values)
}

// Entries is how many numbers, zeros included, a product streams through.
func (t *Tiles[T]) Entries() int { return t.entries }
