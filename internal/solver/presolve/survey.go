package presolve

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// survey is what one pass over a matrix finds.
type survey struct {
	matrix   *sparse.Matrix
	reached  []bool    // per row
	peaks    []float64 // per column, the largest magnitude
	negative bool
}

// Surveyor remembers the last problem's matrices, which it tells by their addresses. The zero value is ready.
type Surveyor struct {
	last     []survey
	evenDose *evenDose
}

func (known *Surveyor) survey(blocks []*sparse.Matrix, workers int) []survey {
	surveys := make([]survey, len(blocks))
	for b, block := range blocks {
		if at := slices.IndexFunc(known.last, func(s survey) bool { return s.matrix == block }); at >= 0 {
			surveys[b] = known.last[at]
		} else {
			surveys[b] = surveyMatrix(block, workers)
		}
	}
	known.last = surveys
	return surveys
}

func surveyMatrix(a *sparse.Matrix, workers int) survey {
	whole := sparse.NewStack(nil, a)
	found := survey{matrix: a, reached: whole.Reached(0, workers), peaks: make([]float64, a.Cols)}
	signs := make([]uint64, parallel.Worth(workers, a.NonZeros()))
	whole.EachRange(len(signs), func(w, from, to int) {
		for j := from; j < to; j++ {
			var peak, sign uint64 // magnitudes order as their bits do
			_, values := a.Column(j)
			for _, v := range values {
				sign, peak = sign|math.Float64bits(v), max(peak, math.Float64bits(v)<<1)
			}
			found.peaks[j], signs[w] = math.Float64frombits(peak>>1), signs[w]|sign>>63
		}
	})
	found.negative = slices.Max(signs) != 0
	return found
}
