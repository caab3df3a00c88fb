package sparse

import (
	"math"

)

// Core returns the entries that exceed a share of the largest in their row and in their column.
// For a dose matrix that is the primary beam without its scatter: about a tenth of the entries,
// with nearly all of the energy.
func (s *Stack) Core(share float64, workers int) *Stack {
	rowPeak, columnPeak := s.peaks(workers)
	core := Zero(s.Rows, s.Cols())
	parts := make([]Matrix, workers)
	s.EachRange(workers, func(w, from, to int) {
		var part Matrix
		for j := from; j < to; j++ {
			before, floor := len(part.Values), share*columnPeak[j]
			for b := range s.Blocks {
				start, rows, values := s.Column(b, j)
				for k, v := range values {
					if size := math.Abs(v); size > floor && size > share*rowPeak[start+int(rows[k])] {
						part.RowIndex, part.Values = append(part.RowIndex, int32(start)+rows[k]), append(part.Values, v)
					}
				}
			}
			core.ColStart[j+1] = len(part.Values) - before
		}
		parts[w] = part
	})
	for j := range core.Cols {
		core.ColStart[j+1] += core.ColStart[j]
	}
	core.RowIndex, core.Values = make([]int32, 0, core.NonZeros()), make([]float64, 0, core.NonZeros())
	for _, part := range parts {
		core.RowIndex, core.Values = append(core.RowIndex, part.RowIndex...), append(core.Values, part.Values...)
	}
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
