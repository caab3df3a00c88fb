package backend

import (
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/kernels"
)

// tiled gives a backend the products of our tiles, and the panels of their Gram matrices.
type tiled[T kernels.Float] struct {
	*kernels.Tiles[T]
	matrix      *Matrix
	whole, core *kernels.Gram[T]
	coreTiles   *kernels.Tiles[T] // made when first needed

	planned newton.Reduced
	gram    *kernels.Gram[T] // whichever was planned for
	first   []int32          // the planned envelope
}

func newTiled[T kernels.Float](m *Matrix) tiled[T] {
	tiles := kernels.NewTiles[T](m.Config, m.Whole, m.Layout)
	return tiled[T]{Tiles: tiles, matrix: m, whole: kernels.NewGram(tiles)}
}

func (t *tiled[T]) Close() {
	if t.Tiles != nil {
		t.Tiles.Close()
		t.whole.Close()
	}
	if t.core != nil {
		t.coreTiles.Close()
		t.core.Close()
	}
	*t = tiled[T]{}
}

// plan selects a system's panels and envelope, and returns the flops of assembly.
func (t *tiled[T]) plan(r newton.Reduced) (flops float64) {
	t.planned, t.gram = r, t.whole
	if m := t.matrix; r.Core {
		if t.core == nil {
			t.coreTiles = kernels.NewTiles[T](m.Config, m.Core, m.CoreLayout)
			t.core = kernels.NewGram(t.coreTiles)
		}
		t.gram = t.core
	}
	t.first, flops = t.gram.Select(r.Selection)
	r.EachCoupling(func(row, column int, _ float64) { t.first[row] = min(t.first[row], int32(column)) })
	return flops
}

func envelopeCost[T kernels.Float](assemblyFlops, factorFlops float64, entries int) newton.Cost {
	return newton.Cost{
		AssemblyFlops: assemblyFlops, FactorFlops: factorFlops,
		Entries: float64(entries), EntryBytes: bytesOf[T](), Bytes: float64(entries) * bytesOf[T](),
	}
}

// finish completes an assembled Gram matrix, whose lower triangle at points into.
func (t *tiled[T]) finish(at func(row, column int) *T, lift float64) {
	t.planned.EachCoupling(func(row, column int, value float64) { *at(row, column) += T(value) })
	for i := range t.first {
		*at(i, i) = max(*at(i, i), 1) + T(lift)
	}
}

func (t *tiled[T]) Order() []int32        { return t.matrix.Layout.Order }
func (t *tiled[T]) ProductBytes() float64 { return float64(t.Entries()) * bytesOf[T]() }

func (*tiled[T]) Epsilon() float64 {
	if bytesOf[T]() == 4 {
		return 0x1p-24
	}
	return 0x1p-53
}

func bytesOf[T kernels.Float]() float64 {
	if _, single := any(T(0)).(float32); single {
		return 4
	}
	return 8
}
