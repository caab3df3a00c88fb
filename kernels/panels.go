package kernels

import (
	"context"

	"fuzzyrt/internal/base/parallel"
)

// Panel is some rows of a selection B, dense over the columns that they have.
type Panel[T Float] struct {
	Rows    int
	Columns []int32 // rising indices into the selection
	Values  []T     // row by row
}

// EachBatch is for assembling BᵀB with another library: it is the sum of PᵀP over the panels P.
// A batch is valid only during the call of use. The error is the context's.
func (g *Gram[T]) EachBatch(ctx context.Context, use func(batch []Panel[T])) error {
	var batch []Panel[T]
	for rest := g.panels; len(rest) > 0 && ctx.Err() == nil; rest = rest[len(batch):] {
		batch = batch[:0]
		for free := g.buffer; len(batch) < len(rest); {
			p := &rest[len(batch)]
			size := p.rows * len(p.columns)
			if size > len(free) {
				break
			}
			p.values, free = free[:size], free[size:]
			batch = append(batch, Panel[T]{p.rows, p.columns, p.values})
		}
		parallel.Each(g.tiles.workers, len(batch), func(w, i int) {
			p, places := &rest[i], g.places[w]
			clear(p.values)
			for local, k := range p.columns {
				places[k] = local
			}
			g.copyRows(p, places, len(p.columns))
		})
		use(batch)
	}
	return ctx.Err()
}
