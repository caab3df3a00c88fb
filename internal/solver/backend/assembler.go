package backend

import (
	"context"
	"slices"

	"fuzzyrt/blas"
	"fuzzyrt/kernels"
)

// productRows bounds the part of a panel's product that is formed at once, so that it is scattered
// from the cache.
const productRows = 768

// assembler is a worker's means of adding panels' products to strips with a library's routines.
type assembler[T blas.Float] struct {
	library  *blas.Library
	routines blas.Routines[T]
	product  blas.Matrix[T]
}

func newAssemblers[T blas.Float](library *blas.Library, workers int) []assembler[T] {
	all := make([]assembler[T], workers)
	for w := range all {
		product := blas.Matrix[T]{Rows: productRows, Cols: stripWidth, Stride: stripWidth, Data: make([]T, productRows*stripWidth)}
		all[w] = assembler[T]{library, blas.For[T](library), product}
	}
	return all
}

// within returns the range of a panel's columns that a strip has.
func (s *strip[T]) within(p kernels.Panel[T]) (from, to int) {
	from, _ = slices.BinarySearch(p.Columns, int32(s.left))
	to, _ = slices.BinarySearch(p.Columns, int32(s.right()))
	return from, to
}

// add adds to a strip its part of the panels' products. What lies above the strip is zero: it
// pairs columns that share a panel but no row.
func (a *assembler[T]) add(ctx context.Context, s *strip[T], batch []kernels.Panel[T]) {
	for _, p := range batch {
		from, to := s.within(p)
		if from == to || ctx.Err() != nil {
			continue
		}
		panel := blas.Matrix[T]{Rows: p.Rows, Cols: len(p.Columns), Stride: len(p.Columns), Data: p.Values}
		own, columns := panel.Slice(0, p.Rows, from, to), p.Columns[from:to]
		for top, _ := slices.BinarySearch(p.Columns, int32(s.top)); top < from; top += productRows {
			bottom := min(top+productRows, from)
			product := a.product.Slice(0, bottom-top, 0, len(columns))
			a.library.Run(1, func() { a.routines.Gemm(1, panel.Slice(0, p.Rows, top, bottom), own, 0, product) })
			for r, row := range p.Columns[top:bottom] {
				s.scatter(row, columns, product.Row(r))
			}
		}
		product := a.product.Slice(0, len(columns), 0, len(columns))
		a.library.Run(1, func() { a.routines.Syrk(1, own, 0, product) })
		for r, row := range columns {
			s.scatter(row, columns[r:], product.Row(r)[r:])
		}
	}
}

func (s *strip[T]) scatter(row int32, columns []int32, values []T) {
	target, left := s.values.Row(int(row)-s.top), s.left
	values = values[:len(columns)]
	for c, column := range columns {
		target[int(column)-left] += values[c]
	}
}
