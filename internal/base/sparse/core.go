package sparse

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
)

// Core returns the entries that exceed a share of the largest in their row and in their column.
// For a dose matrix that is the primary beam without its scatter: about a tenth of the entries,
// with nearly all of the energy.
func (s *Stack) Core(share float64, workers int) *Stack {
	rowPeak, columnPeak := s.peaks(workers)
	core := Zero(s.Rows, s.Cols())
	// Chunks of columns keep the lists short, so that growing them copies little.
	const chunkColumns = 64
	chunks, scratch := make([]Matrix, (core.Cols+chunkColumns-1)/chunkColumns), make([]Matrix, workers)
	parallel.Each(workers, len(chunks), func(w, c int) {
		indices, kept := scratch[w].RowIndex[:0], scratch[w].Values[:0]
		for j := c * chunkColumns; j < min((c+1)*chunkColumns, core.Cols); j++ {
			before, floor := len(kept), share*columnPeak[j]
			for b := range s.Blocks {
				start, rows, values := s.Column(b, j)
				for k, v := range values {
					if size := math.Abs(v); size > floor && size > share*rowPeak[start+int(rows[k])] {
						indices, kept = append(indices, int32(start)+rows[k]), append(kept, v)
					}
				}
			}
			core.ColStart[j+1] = len(kept) - before
		}
		scratch[w].RowIndex, scratch[w].Values = indices, kept
		chunks[c].RowIndex, chunks[c].Values = slices.Clone(indices), slices.Clone(kept)
	})
	for j := range core.Cols {
		core.ColStart[j+1] += core.ColStart[j]
	}
	core.RowIndex, core.Values = make([]int32, core.NonZeros()), make([]float64, core.NonZeros())
	parallel.Each(workers, len(chunks), func(_, c int) {
		copy(core.RowIndex[core.ColStart[c*chunkColumns]:], chunks[c].RowIndex)
		copy(core.Values[core.ColStart[c*chunkColumns]:], chunks[c].Values)
	})
	return NewStack(nil, core)
}

// peaks returns the largest magnitude in each row and in each column.
func (s *Stack) peaks(workers int) (rowPeak, columnPeak []float64) {
	// Magnitudes order as their bits do, and integers compare without a branch.
	partial := make([][]uint64, workers)
	rowPeak, columnPeak = make([]float64, s.Rows), make([]float64, s.Cols())
	s.EachRange(workers, func(w, from, to int) {
		partial[w] = make([]uint64, s.Rows)
		for j := from; j < to; j++ {
			var peak uint64
			for b := range s.Blocks {
				start, rows, values := s.Column(b, j)
				own, values := partial[w][start:], values[:len(rows)]
				for k, i := range rows {
					size := math.Float64bits(values[k]) &^ (1 << 63)
					own[i], peak = max(own[i], size), max(peak, size)
				}
			}
			columnPeak[j] = math.Float64frombits(peak)
		}
	})
	for _, own := range partial {
		for i, size := range own {
			rowPeak[i] = max(rowPeak[i], math.Float64frombits(size))
		}
	}
	return rowPeak, columnPeak
}
