package sparse

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
)

// Core is the large entries of a matrix, in one block. For a dose matrix that is the primary beam
// without its scatter: a twentieth to a tenth of the entries, with nearly all of the energy.
type Core struct {
	*Stack
	Peaks   []float64 // per column, the largest magnitude of the matrix in it
	offsets []int32
}

// Offsets returns where the entries of the core's column j are among those of the matrix's.
func (c *Core) Offsets(j int) []int32 {
	starts := c.Blocks[0].ColStart
	return c.offsets[starts[j]:starts[j+1]]
}

// candidate is an entry that is large in its column.
type candidate struct {
	row, offset int32
	value       float64
}

// Core returns the entries that exceed a share of the largest in their column, and of the largest
// such entry in their row. It reads the matrix once.
func (s *Stack) Core(share float64, workers int) *Core {
	c, columns, rowPeaks := &Core{Peaks: make([]float64, s.Cols())}, make([][]candidate, s.Cols()), make([][]float64, workers)
	s.EachRange(workers, func(w, from, to int) {
		peaks, found := make([]float64, s.Rows), []candidate{}
		for j := from; j < to; j++ {
			c.Peaks[j] = s.peak(j)
			found = s.largeEntries(j, share*c.Peaks[j], found[:0])
			for _, e := range found {
				peaks[e.row] = max(peaks[e.row], math.Abs(e.value))
			}
			columns[j] = slices.Clone(found)
		}
		rowPeaks[w] = peaks
	})
	for _, own := range rowPeaks[1:] {
		for i, peak := range own {
			rowPeaks[0][i] = max(rowPeaks[0][i], peak)
		}
	}
	kept := Zero(s.Rows, s.Cols())
	parallel.Each(workers, len(columns), func(_, j int) {
		columns[j] = slices.DeleteFunc(columns[j], func(e candidate) bool { return math.Abs(e.value) <= share*rowPeaks[0][e.row] })
	})
	for j, column := range columns {
		kept.ColStart[j+1] = kept.ColStart[j] + len(column)
	}
	kept.RowIndex, kept.Values, c.offsets = make([]int32, kept.NonZeros()), make([]float64, kept.NonZeros()), make([]int32, kept.NonZeros())
	parallel.Ranges(workers, len(columns), func(_, from, to int) {
		for k := kept.ColStart[from]; from < to; from++ {
			for _, e := range columns[from] {
				kept.RowIndex[k], kept.Values[k], c.offsets[k] = e.row, e.value, e.offset
				k++
			}
		}
	})
	c.Stack = NewStack(nil, kept)
	return c
}

func (s *Stack) peak(j int) float64 {
	// Magnitudes order as their bits do, and integers compare without a branch.
	var even, odd uint64
	for b := range s.Blocks {
		_, _, values := s.Column(b, j)
		for k := 1; k < len(values); k += 2 {
			even, odd = max(even, math.Float64bits(values[k-1])<<1), max(odd, math.Float64bits(values[k])<<1)
		}
		if len(values) > 0 {
			even = max(even, math.Float64bits(values[len(values)-1])<<1)
		}
	}
	return math.Float64frombits(max(even, odd) >> 1)
}

func (s *Stack) largeEntries(j int, floor float64, found []candidate) []candidate {
	before, bits := 0, math.Float64bits(floor)<<1
	for b := range s.Blocks {
		start, rows, values := s.Column(b, j)
		for k, v := range values {
			if math.Float64bits(v)<<1 > bits {
				found = append(found, candidate{int32(start) + rows[k], int32(before + k), v})
			}
		}
		before += len(rows)
	}
	return found
}
