package backend

import (
	"cmp"
	"context"

	"fuzzyrt/blas"
	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/kernels"
)

// dense is the backends "openblas" and "netlib": a library assembles, factors and solves.
type dense[T kernels.Float] struct {
	operand[T]
	assemblers []assembler[T]
	strips     *strips[T]
}

func newDense[T kernels.Float](m *Matrix, precision Precision, library *blas.Library) *dense[T] {
	return &dense[T]{
		operand: newOperand[T](m, precision), assemblers: newAssemblers[T](library, m.workers()),
		strips: &strips[T]{library: library, routines: blas.For[T](library), workers: m.workers()},
	}
}

func (b *dense[T]) Close() {
	b.operand.Close()
	bigalloc.Free(&b.strips.data)
	bigalloc.Free(&b.strips.vector)
}

func (b *dense[T]) Plan(r newton.Reduced) newton.Cost {
	assembly := b.plan(r)
	entries, flops := stripsCost(b.first)
	return withFactor[T](assembly, entries, flops)
}

func (b *dense[T]) Assemble(ctx context.Context, regularisation float64) error {
	b.strips.reset(b.first)
	all := b.strips.all
	err := b.EachBatch(ctx, func(batch []kernels.Panel[T]) {
		// A task owns a strip, so no two write to one place. The tallest go first.
		parallel.Each(len(b.assemblers), len(all), func(w, i int) { b.assemblers[w].add(ctx, &all[len(all)-1-i], batch) })
	})
	return cmp.Or(err, b.finish(ctx, func(row, column int) *T { return all[row/stripWidth].at(column, row) }, regularisation))
}

func (b *dense[T]) Factor(ctx context.Context) error { return b.strips.factor(ctx) }
func (b *dense[T]) Solve(v []float64)                { b.strips.solve(v) }
