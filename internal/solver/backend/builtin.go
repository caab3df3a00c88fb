package backend

import (
	"context"

	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/kernels"
)

// builtin is the backend "go".
type builtin[T kernels.Float] struct {
	tiled[T]
	*kernels.Envelope[T]
}

func newBuiltin[T kernels.Float](m *Matrix) *builtin[T] {
	return &builtin[T]{newTiled[T](m), kernels.NewEnvelope[T](m.Config)}
}

func (b *builtin[T]) Close() {
	b.tiled.Close()
	b.Envelope.Close()
}

func (b *builtin[T]) Plan(r newton.Reduced) newton.Cost {
	assembly := b.plan(r)
	entries, flops := kernels.EnvelopeCost(b.first)
	return envelopeCost[T](assembly, flops, entries)
}

func (b *builtin[T]) Assemble(ctx context.Context, lift float64) error {
	b.Reset(b.first)
	err := b.gram.AddTo(ctx, b.Envelope)
	b.finish(b.At, lift)
	return err
}
