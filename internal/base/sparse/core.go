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

// Core returns the entries that exceed a share of the largest in their column, and of the largest
// such entry in their row.
func (s *Stack) Core(share float64, workers int) *Core {
	c, offsets, rowPeaks := &Core{Peaks: make([]float64, s.Cols())}, make([][]int32, s.Cols()), make([][]float64, workers)
	s.EachRange(workers, func(w, from, to int) {
		rowPeaks[w] = make([]float64, s.Rows)
		var found []int32
		for j := from; j < to; j++ {
			c.Peaks[j] = s.peak(j)
			found = s.largeEntries(j, share*c.Peaks[j], found[:0], rowPeaks[w])
			offsets[j] = slices.Clone(found)
		}
	})
	for _, own := range rowPeaks[1:] {
		for i, peak := range own {
			rowPeaks[0][i] = max(rowPeaks[0][i], peak)
		}
	}
	// Each worker fills the start of a stretch that has room for all its candidates, and the gaps are then closed.
	kept, room := Zero(s.Rows, s.Cols()), make([]int, s.Cols()+1)
	for j, own := range offsets {
		room[j+1] = room[j] + len(own)
	}
	kept.RowIndex, kept.Values, c.offsets = make([]int32, room[s.Cols()]), make([]float64, room[s.Cols()]), make([]int32, room[s.Cols()])
	bounds := parallel.Balance(workers, s.Cols(), func(j int) int { return len(offsets[j]) })
	parallel.Run(workers, func(w int) {
		for j, at := bounds[w], room[bounds[w]]; j < bounds[w+1]; j++ {
			begin, before, rest := at, int32(0), offsets[j]
			for b := range s.Blocks {
				start, rows, values := s.Column(b, j)
				for ; len(rest) > 0 && int(rest[0]-before) < len(rows); rest = rest[1:] {
					row, v := int32(start)+rows[rest[0]-before], values[rest[0]-before]
					if kept.RowIndex[at], kept.Values[at], c.offsets[at] = row, v, rest[0]; math.Abs(v) > share*rowPeaks[0][row] {
						at++
					}
				}
				before += int32(len(rows))
			}
			kept.ColStart[j+1] = at - begin
		}
	})
	for j := range offsets {
		kept.ColStart[j+1] += kept.ColStart[j]
	}
	for w := 1; w < workers; w++ {
		from, to, source := kept.ColStart[bounds[w]], kept.ColStart[bounds[w+1]], room[bounds[w]]
		copy(kept.RowIndex[from:to], kept.RowIndex[source:])
		copy(kept.Values[from:to], kept.Values[source:])
		copy(c.offsets[from:to], c.offsets[source:])
	}
	count := kept.ColStart[s.Cols()]
	kept.RowIndex, kept.Values = kept.RowIndex[:count], kept.Values[:count]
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

// largeEntries appends the offsets of a column's entries above a floor, and raises their rows' peaks to them.
func (s *Stack) largeEntries(j int, floor float64, found []int32, rowPeaks []float64) []int32 {
	before, bits := 0, math.Float64bits(floor)<<1
	for b := range s.Blocks {
		start, rows, values := s.Column(b, j)
		for k, v := range values {
			if size := math.Float64bits(v) << 1; size > bits {
				peak := &rowPeaks[start+int(rows[k])]
				found, *peak = append(found, int32(before+k)), math.Float64frombits(max(math.Float64bits(*peak), size>>1))
			}
		}
		before += len(rows)
	}
	return found
}
