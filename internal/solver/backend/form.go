package backend

import (
	"context"

	"fuzzyrt/internal/solver/compact"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/kernels"
)

// form is a matrix as it is stored for one precision: its products, and the parts of its Gram matrices.
type form[T kernels.Float] interface {
	newton.Products
	// choose plans a Gram matrix. It returns the first column of each row, and the cost of assembly.
	choose(newton.Reduced) ([]int32, newton.Cost)
	// The Gram matrix is the sum of the rows and of the panels' products that these two visit.
	EachCoreRow(ctx context.Context, visit func(row, from int, values []T)) error
	EachBatch(ctx context.Context, use func([]kernels.Panel[T])) error
	Close()
}

func newForm[T kernels.Float](m *Matrix, precision Precision) form[T] {
	if precision != Double {
		m.compacted().SetPrecise(precision == Promoted)
		return &compactForm[T]{m.compacted(), compact.NewGram[T](m.compacted())}
	}
	tiles := kernels.NewTiles[float64](m.Config, m.Whole, m.tiling())
	return any(&tiledForm{tiles, kernels.NewGram(tiles)}).(form[T])
}

// compactForm is the form for all but Double.
type compactForm[T kernels.Float] struct {
	*compact.Matrix
	*compact.Gram[T]
}

func (f *compactForm[T]) ProductWork() newton.Work { return newton.Work(f.Work()) }

func (f *compactForm[T]) choose(r newton.Reduced) ([]int32, newton.Cost) {
	first, effort := f.Select(r.Selection, !r.Core)
	return first, newton.Cost{AssemblyFlops: effort.Flops, AssemblyUpdates: effort.Updates}
}

// tiledForm is the form for Double. It has every entry, in its products and in its Gram matrices.
type tiledForm struct {
	*kernels.Tiles[float64]
	*kernels.Gram[float64]
}

func (*tiledForm) Focus(_, _ []float64, _, _ float64) {}

func (*tiledForm) Confine([]float64) {}

func (f *tiledForm) ProductWork() newton.Work {
	entries := float64(f.Entries())
	return newton.Work{Entries: entries, Bytes: 8 * entries, Cost: 8 * entries}
}

func (f *tiledForm) choose(r newton.Reduced) ([]int32, newton.Cost) {
	first, flops := f.Select(r.Selection)
	return first, newton.Cost{AssemblyFlops: flops}
}

func (*tiledForm) EachCoreRow(ctx context.Context, _ func(int, int, []float64)) error {
	return ctx.Err()
}

func (f *tiledForm) Close() {
	f.Tiles.Close()
	f.Gram.Close()
}
