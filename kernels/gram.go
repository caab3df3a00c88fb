package kernels

import (
	"context"
	"math/bits"
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/solver/layout"
)

const (
	// maxPanelRows bounds the depth of a panel's product.
	maxPanelRows = 264
	// scatterRows is what adding a panel's product into the matrix costs, in rows of that product.
	scatterRows = 96
	// batchEntries bounds the memory of the panels that exist at one time.
	batchEntries = 4 << 20
)

// Selection picks and scales part of a matrix A: B = diag(RowScale) A(:, Columns) diag(ColumnScale).
type Selection struct {
	RowScale    []float64 // per row of A; 0 leaves the row out
	Columns     []int32   // in the layout's order
	ColumnScale []float64 // per column of A
}

// Gram assembles BᵀB for selections B of a tiled matrix. Neighbouring tiles are merged into
// dense panels, whose products are scattered into the result.
type Gram[T Float] struct {
	tiles     *Tiles[T]
	selection Selection
	rowUnit   float64 // moved from the columns' scales to the rows', to keep both in float32's range

	position    []int32 // per column of A, its index in the selection or −1
	first       []int32
	panels      []panel[T]
	columns     []int32 // backs the panels' columns
	stamp       []int32 // per selected column, the last panel seen to have it
	tileColumns []int32
	buffer      []T
	places      [][]int // per worker and selected column, its offset in the panel being packed
}

// panel is the selected rows of the tiles from ≤ t < to, in strips.
type panel[T Float] struct {
	from, to, rows int
	columns        []int32 // rising indices into the selection
	values         []T
}

func (p *panel[T]) depth() int   { return roundUp(p.rows, quad) }
func (p *panel[T]) entries() int { return p.depth() * roundUp(len(p.columns), strip) }

// GramEntries returns how many numbers NewGram sets aside for the panels of a layout.
func GramEntries(l *layout.Layout) int { return bufferEntries(len(l.Order), TileEntries(l)) }

func bufferEntries(cols, tileEntries int) int {
	return max(min(batchEntries, 2*tileEntries), roundUp(cols, strip)*maxPanelRows)
}

// NewGram prepares the assembly of a tiled matrix's Gram matrices.
func NewGram[T Float](t *Tiles[T]) *Gram[T] {
	g := &Gram[T]{tiles: t, position: make([]int32, t.cols), stamp: make([]int32, t.cols), tileColumns: make([]int32, t.cols)}
	bigalloc.Resize(&g.buffer, bufferEntries(t.cols, t.entries))
	for range t.workers {
		g.places = append(g.places, make([]int, t.cols))
	}
	return g
}

// Close releases the memory, which the garbage collector may not see.
func (g *Gram[T]) Close() {
	g.panels = nil
	bigalloc.Free(&g.buffer)
}

// Select plans the assembly for a selection, which must not change until that is done. It returns
// the first column in each row of BᵀB, which the caller may lower, and the flops of assembly.
func (g *Gram[T]) Select(s Selection) (first []int32, flops float64) {
	g.selection, g.rowUnit, g.first = s, unitScale(s.RowScale), g.first[:0]
	for j := range g.position {
		g.position[j], g.stamp[j] = -1, -1
	}
	for k, j := range s.Columns {
		g.position[j] = int32(k)
		g.first = append(g.first, int32(k))
	}
	g.panels, g.columns = g.panels[:0], g.columns[:0]
	for t := range g.tiles.tiles {
		g.addTile(t)
	}
	for i := range g.panels {
		p := &g.panels[i]
		flops += float64(p.depth()) * float64(len(p.columns)) * float64(len(p.columns))
	}
	parallel.Each(g.tiles.workers, len(g.panels), func(_, i int) { slices.Sort(g.panels[i].columns) })
	return g.first, flops
}

// selectedRows returns the mask of a tile's rows in the selection.
func (g *Gram[T]) selectedRows(tile *tile[T]) (selected rowMask) {
	for r, row := range tile.rows {
		if g.selection.RowScale[row] != 0 {
			selected |= 1 << r
		}
	}
	return selected
}

// addTile merges a tile into the last panel if that is cheaper than starting another.
func (g *Gram[T]) addTile(t int) {
	tile := &g.tiles.tiles[t]
	selected := g.selectedRows(tile)
	if selected == 0 {
		return
	}
	own := g.scanTile(tile, selected)
	last, shared, rows := int32(len(g.panels)-1), 0, bits.OnesCount32(selected)
	for _, k := range own {
		if g.stamp[k] == last {
			shared++
		}
	}
	if last < 0 || !g.panels[last].shouldAbsorb(rows, len(own), shared) {
		g.panels = append(g.panels, panel[T]{from: t})
		last++
	}
	p := &g.panels[last]
	start := len(g.columns) - len(p.columns)
	for _, k := range own {
		if g.stamp[k] != last {
			g.stamp[k] = last
			g.columns = append(g.columns, k)
		}
	}
	p.to, p.rows, p.columns = t+1, p.rows+rows, g.columns[start:]
}

// scanTile returns the selected columns that the selected rows have, and widens the envelope to
// hold each of those rows. Doing so row by row keeps a stray row in a tile from widening it more.
func (g *Gram[T]) scanTile(tile *tile[T], selected rowMask) []int32 {
	var begins [tileRows]struct { // the columns at which rows begin, from the left
		rows   rowMask
		column int32
	}
	own, count, waiting := g.tileColumns[:0], 0, selected
	for c, j := range tile.cols[:tile.width] {
		k, rows := g.position[j], tile.masks[c]&selected
		if k < 0 || rows == 0 {
			continue
		}
		own = append(own, k)
		if rows&waiting != 0 {
			begins[count].rows, begins[count].column = rows&waiting, k
			count, waiting = count+1, waiting&^rows
		}
		for b := 0; b < count && begins[b].column < g.first[k]; b++ {
			if begins[b].rows&rows != 0 {
				g.first[k] = begins[b].column
			}
		}
	}
	return own
}

func (p *panel[T]) shouldAbsorb(rows, width, shared int) bool {
	cost := func(rows, width int) float64 { return float64(rows+scatterRows) * float64(width) * float64(width) }
	return p.rows+rows <= maxPanelRows &&
		cost(p.rows+rows, len(p.columns)+width-shared) <= cost(p.rows, len(p.columns))+cost(rows, width)
}

// AddTo adds BᵀB to a matrix whose envelope covers the one that Select returned.
func (g *Gram[T]) AddTo(ctx context.Context, e *Envelope[T]) error {
	for rest := g.panels; len(rest) > 0; {
		count, free := 0, g.buffer
		for ; count < len(rest) && rest[count].entries() <= len(free); count++ {
			p := &rest[count]
			p.values, free = free[:p.entries()], free[p.entries():]
		}
		batch := rest[:count]
		parallel.Each(g.tiles.workers, count, func(w, i int) { g.pack(&batch[i], g.places[w]) })
		if err := e.addPacked(ctx, batch); err != nil {
			return err
		}
		rest = rest[count:]
	}
	return nil
}

// pack fills in a panel's values.
func (g *Gram[T]) pack(p *panel[T], places []int) {
	clear(p.values)
	for local, k := range p.columns {
		places[k] = local/strip*strip*p.depth() + local%strip
	}
	g.copyRows(p, places, strip)
}

// copyRows writes row r of a panel's selected column k to p.values[places[k]+r*stride].
func (g *Gram[T]) copyRows(p *panel[T], places []int, stride int) {
	var lineAt [tileRows]int
	var rowScale [tileRows]T
	top := 0
	for t := p.from; t < p.to; t++ {
		tile, count := &g.tiles.tiles[t], 0
		selected := g.selectedRows(tile)
		if selected == 0 {
			continue
		}
		for r, row := range tile.rows {
			if selected&(1<<r) != 0 {
				lineAt[count], rowScale[count] = r*strip, T(g.selection.RowScale[row]*g.rowUnit)
				count++
			}
		}
		for c, j := range tile.cols[:tile.width] {
			if k := g.position[j]; k >= 0 && tile.masks[c]&selected != 0 {
				from, to := tile.values[c/strip*tileStrip+c%strip:], p.values[places[k]+top:]
				scale := T(g.selection.ColumnScale[j] / g.rowUnit / g.tiles.scale)
				for r, at := range lineAt[:count] {
					to[r*stride] = (from[at]*rowScale[r]*scale + flushBelow) - flushBelow
				}
			}
		}
		top += count * stride
	}
}
