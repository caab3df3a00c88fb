package matfile

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"fuzzyrt/internal/base/progress"
	"fuzzyrt/internal/base/sparse"
)

// inspection checks and scales a matrix piece by piece as it is decoded, while each is in the cache.
// The pieces come from several goroutines.
type inspection struct {
	m     *sparse.Matrix // only its shape and column offsets need be there
	scale float64
	meter *progress.Meter

	untidy, negative, outOfRange atomic.Bool

	mutex sync.Mutex
	seams []int // where pieces of row indices begin
}

// within cuts off the spare room that MATLAB may save behind the entries.
func within[T any](piece []T, at, entries int) []T {
	return piece[:max(0, min(len(piece), entries-at))]
}

// rows checks that the indices from an entry on rise within each column, and lie in the matrix.
func (in *inspection) rows(at int, piece []int32) {
	in.meter.Add(4 * int64(len(piece)))
	piece = within(piece, at, in.m.NonZeros())
	in.mutex.Lock()
	in.seams = append(in.seams, at)
	in.mutex.Unlock()
	next, _ := slices.BinarySearch(in.m.ColStart, at+1)
	for ; len(piece) > 0; next++ {
		column := piece[:min(len(piece), in.m.ColStart[next]-at)]
		previous, falls := int32(-1), int32(0)
		for _, i := range column {
			previous, falls = i, falls|(i-1-previous) // its sign bit tells
		}
		if falls < 0 || int(previous) >= in.m.Rows {
			in.untidy.Store(true)
		}
		at, piece = at+len(column), piece[len(column):]
	}
}

// checkSeams completes rows, once all pieces are in.
func (in *inspection) checkSeams() {
	for _, at := range in.seams {
		_, beginsColumn := slices.BinarySearch(in.m.ColStart, at)
		if !beginsColumn && at < in.m.NonZeros() && in.m.RowIndex[at] <= in.m.RowIndex[at-1] {
			in.untidy.Store(true)
		}
	}
}

// values scales the positive entries, and leaves the others as they are stored, for messages.
func (in *inspection) values(at int, piece []float64) {
	in.meter.Add(8 * int64(len(piece)))
	piece, scale := within(piece, at, in.m.NonZeros()), in.scale
	for k, value := range piece {
		scaled := value * scale
		if math.Float64bits(scaled)-1 < math.Float64bits(math.MaxFloat64) { // positive and finite
			piece[k] = scaled
			continue
		}
		switch {
		case !(math.Abs(value) <= math.MaxFloat64) || value == 0:
			in.untidy.Store(true)
		case value > 0:
			in.outOfRange.Store(true)
		case !in.negative.Load():
			in.negative.Store(true)
		}
	}
}
