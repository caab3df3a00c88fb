package kernels

import (
	"context"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/layout"
	"fuzzyrt/internal/source/phantom"
)

// patientMatrix is the dose matrix of the phantom of patient 1, with its layout.
var patientMatrix = sync.OnceValues(func() (*sparse.Stack, *layout.Layout) {
	c, err := phantom.Like(context.Background(), 1, phantom.Options{})
	if err != nil {
		panic(err)
	}
	var blocks []*sparse.Matrix
	for _, s := range c.Structures {
		dose, err := s.Load(context.Background())
		if err != nil {
			panic(err)
		}
		blocks = append(blocks, dose.Matrix)
	}
	columns := make([]int32, c.Beamlets)
	for j := range columns {
		columns[j] = int32(j)
	}
	const coreShare = 0.04
	a, workers := sparse.NewStack(columns, blocks...), runtime.GOMAXPROCS(0)
	return a, layout.New(a, a.Core(coreShare, workers).Stack, workers)
})

func BenchmarkProducts(b *testing.B) {
	a, l := patientMatrix()
	random := rand.New(rand.NewPCG(11, 12))
	x, y := randomVector(random, a.Cols()), randomVector(random, a.Rows)
	out, normal := make([]float64, max(a.Rows, a.Cols())), make([]float64, a.Cols())
	eachBenchmarkConfig(b, func(b *testing.B, config Config) {
		tiles := NewTiles[float32](config, a, l)
		defer tiles.Close()
		for _, product := range []struct {
			name string
			run  func()
		}{
			{"Mul", func() { tiles.Mul(x, out) }},
			{"MulT", func() { tiles.MulT(y, out) }},
			{"Normal", func() { tiles.Normal(y, x, out, normal) }},
		} {
			b.Run("product="+product.name, func(b *testing.B) {
				for b.Loop() {
					product.run()
				}
				reportRate(b, float64(tiles.Entries()*sizeOf[float32]()), "GB/s")
			})
		}
	})
}

func BenchmarkGramAssembly(b *testing.B) {
	a, l := patientMatrix()
	ones := slices.Repeat([]float64{1}, max(a.Rows, a.Cols()))
	eachBenchmarkConfig(b, func(b *testing.B, config Config) {
		tiles := NewTiles[float32](config, a, l)
		gram, result := NewGram(tiles), NewEnvelope[float32](config)
		defer func() { tiles.Close(); gram.Close(); result.Close() }()
		first, flops := gram.Select(Selection{RowScale: ones[:a.Rows], Columns: l.Order, ColumnScale: ones[:a.Cols()]})
		result.Reset(first)
		for b.Loop() {
			if err := gram.AddTo(b.Context(), result); err != nil {
				b.Fatal(err)
			}
		}
		reportRate(b, flops, "GFLOP/s")
	})
}
