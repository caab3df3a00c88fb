package backend

import (
	"cmp"
	"context"

	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/kernels"
)

// builtin is the backend "go".
type builtin[T kernels.Float] struct {
	operand[T]
	*kernels.Envelope[T]
}

func newBuiltin[T kernels.Float](m *Matrix, precision Precision) *builtin[T] {
	return &builtin[T]{newOperand[T](m, precision), kernels.NewEnvelope[T](m.Config)}
}

func (b *builtin[T]) Close() {
	b.operand.Close()
	b.Envelope.Close()
}

func (b *builtin[T]) Plan(r newton.Reduced) newton.Cost {
	assembly := b.plan(r)
	entries, flops := kernels.EnvelopeCost(b.first)
	cost := withFactor[T](assembly, entries, flops)
	if r.Partial && bytesOf[T]() == 4 && b.matrix.Config.ISA != kernels.Portable {
		cost.EntryBytes = 2
	}
	return cost
}

func (b *builtin[T]) Factor(ctx context.Context) error {
	err := b.Envelope.Factor(ctx)
	if err == nil && b.planned.Partial {
		b.Shrink()
	}
	return err
}

func (b *builtin[T]) Assemble(ctx context.Context, regularisation float64) error {
	b.Reset(b.first)
	err := b.EachBatch(ctx, func(batch []kernels.Panel[T]) { _ = b.AddPanels(ctx, batch) }) // both errors are the context's
	return cmp.Or(err, b.finish(ctx, b.At, regularisation))
}
