package kernels

import (
	"context"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
)

// AddPanels adds PᵀP for each panel P, none of more than 264 rows. What falls outside the envelope
// must be zero. The error is the context's.
func (e *Envelope[T]) AddPanels(ctx context.Context, batch []Panel[T]) error {
	packed, entries := make([]panel[T], len(batch)), 0
	for i, p := range batch {
		if p.Rows > maxPanelRows {
			panic("kernels: a panel has too many rows")
		}
		packed[i] = panel[T]{rows: p.Rows, columns: p.Columns}
		entries += packed[i].entries()
	}
	bigalloc.Resize(&e.packed, entries)
	free := e.packed
	for i := range packed {
		packed[i].values, free = free[:packed[i].entries()], free[packed[i].entries():]
	}
	parallel.Each(e.workers, len(batch), func(_, i int) {
		p, width := &packed[i], len(batch[i].Columns)
		clear(p.values)
		for r := range p.rows {
			for at, line := 0, batch[i].Values[r*width:][:width]; at < width; at += strip {
				copy(p.values[at*p.depth()+r*strip:][:strip], line[at:])
			}
		}
	})
	return e.addPacked(ctx, packed)
}

// addPacked adds the products of panels that are in strips.
func (e *Envelope[T]) addPacked(ctx context.Context, batch []panel[T]) error {
	for len(e.products) < e.workers {
		e.products = append(e.products, newGramScratch[T]())
	}
	// A task owns a group of the result's rows, so no two write to one place. The longest go first.
	parallel.Each(e.workers, e.groups(), func(w, i int) {
		for p := 0; p < len(batch) && ctx.Err() == nil; p++ {
			e.products[w].addProduct(e, &batch[p], e.groups()-1-i)
		}
	})
	return ctx.Err()
}
