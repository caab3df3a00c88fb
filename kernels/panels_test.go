package kernels

import (
	"context"
	"errors"
	"math/rand/v2"
	"testing"

	"fuzzyrt/internal/solver/layout"
)

func TestPanelsHoldTheSelection(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 16))
	eachMatrix(Config{Portable, 3}, func(name string, dense [][]float64, l *layout.Layout, tiles *Tiles[float64]) {
		gram := NewGram(tiles)
		gram.buffer = gram.buffer[:tiles.cols*maxPanelRows] // several batches
		s := randomSelection(random, dense, l.Order)
		gram.Select(s)

		x := randomVector(random, len(s.Columns))
		got, want := make([]float64, len(x)), make([]float64, len(x))
		addRow := func(sum []float64, columns int, entry func(c int) (column int, value float64)) {
			product := 0.0
			for c := range columns {
				k, v := entry(c)
				product += v * x[k]
			}
			for c := range columns {
				k, v := entry(c)
				sum[k] += v * product
			}
		}
		for i, row := range dense {
			addRow(want, len(x), func(k int) (int, float64) { return k, s.RowScale[i] * row[s.Columns[k]] * s.ColumnScale[s.Columns[k]] })
		}
		err := gram.EachBatch(t.Context(), func(batch []Panel[float64]) {
			for _, p := range batch {
				for r := range p.Rows {
					addRow(got, len(p.Columns), func(c int) (int, float64) { return int(p.Columns[c]), p.Values[r*len(p.Columns)+c] })
				}
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		expectClose(t, "BᵀB x of "+name, got, want, 1e-13)

		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if err := gram.EachBatch(ctx, func([]Panel[float64]) { t.Error("a batch after the end") }); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v from an ended context", err)
		}
	})
}
