package matfile

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"
	"unsafe"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/progress"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/raw"
)

// IsMatrix reports whether the value is real and two-dimensional, sparse or full.
func (v *Value) IsMatrix() bool {
	return (v.Kind == Numeric || v.Kind == Sparse) && !v.Complex && len(v.Dims) == 2
}

// Entries estimates how many entries of a matrix are not zero, without reading it. A full matrix
// is taken to be a quarter filled, from where that form is the smaller one.
func (v *Value) Entries() int {
	if v.Kind == Sparse {
		return min(v.room, v.Len(), maxNumbers)
	}
	return min((v.Len()+3)/4, maxNumbers)
}

// Matrix reads a real matrix, sparse or full, in a form that passes sparse.Matrix.Check: rows are
// sorted and stored zeros dropped. An entry that is not finite is an error that gives its place.
func (v *Value) Matrix(ctx context.Context) (*sparse.Matrix, error) {
	m, _, err := v.ScaledMatrix(ctx, 1)
	return m, err
}

// ScaledMatrix is Matrix for doses. In the same pass it multiplies the positive entries by a
// positive scale, and finds whether there are negative ones.
func (v *Value) ScaledMatrix(ctx context.Context, scale float64) (m *sparse.Matrix, negative bool, err error) {
	in := &inspection{scale: scale}
	switch {
	case !v.IsMatrix():
		return nil, false, v.Expected("a real matrix")
	case v.Kind == Sparse:
		err = v.readSparse(ctx, v.real, in)
	case v.Class == "single":
		err = readFull[float32](ctx, v, in)
	default:
		err = readFull[float64](ctx, v, in)
	}
	if err == nil && in.outOfRange.Load() {
		err = v.Errorf("has an entry that is out of range once it is multiplied by %v; compute it again", scale)
	}
	if err == nil && in.untidy.Load() {
		err = v.tidy(ctx, in.m)
	}
	if err != nil {
		return nil, false, err
	}
	return in.m, in.negative.Load(), nil
}

// readSparse leaves the inspection the matrix as it is stored, with sound column offsets.
func (v *Value) readSparse(ctx context.Context, part numbers, in *inspection) error {
	starts, err := readExactly[int32](ctx, v, v.colStart, v.Dims[1]+1)
	if err != nil {
		return err
	}
	m := sparse.Zero(v.Dims[0], v.Dims[1])
	for j, start := range starts {
		m.ColStart[j] = int(start)
		if j == 0 && start != 0 || j > 0 && (start < starts[j-1] || int(start-starts[j-1]) > m.Rows) {
			return v.file.explain(v.Path, fmt.Errorf("the offsets of column %d do not fit a %s", max(j, 1), v))
		}
	}
	count := m.NonZeros()
	if in.m, in.meter = m, progress.Begin(ctx, v.Path, 12*int64(count)); count == 0 {
		return nil
	}
	if m.RowIndex, err = read(ctx, v, v.rowIndex, count, math.MaxInt, in.rows); err != nil {
		return err
	}
	if m.Values, err = read(ctx, v, part, count, math.MaxInt, in.values); err != nil {
		return err
	}
	in.checkSeams()
	m.RowIndex, m.Values = m.RowIndex[:count], m.Values[:count]
	return nil
}

// readFull keeps the non-zero entries of a full matrix.
func readFull[T float32 | float64](ctx context.Context, v *Value, in *inspection) error {
	if err := v.checkRoom(v.Dims[1], 8); err != nil { // an empty matrix can still claim any width
		return err
	}
	size := int64(unsafe.Sizeof(T(0)))
	meter := progress.Begin(ctx, v.Path, size*int64(v.Len()))
	full, err := read(ctx, v, v.real, v.Len(), v.Len(), func(_ int, piece []T) { meter.Add(size * int64(len(piece))) })
	if err != nil {
		return err
	}
	m := sparse.Zero(v.Dims[0], v.Dims[1])
	column := func(j int) []T { return full[j*m.Rows:][:m.Rows] }
	if err := raw.Parallel(ctx, m.Cols, func(j int, _ *raw.Scratch) error {
		count := 0
		for _, value := range column(j) {
			if value != 0 {
				count++
			}
		}
		m.ColStart[j+1] = count
		return nil
	}); err != nil {
		return err
	}
	for j := range m.Cols {
		m.ColStart[j+1] += m.ColStart[j]
	}
	if err := v.checkRoom(m.NonZeros(), 8); err != nil {
		return err
	}
	in.m, m.RowIndex, m.Values = m, bigalloc.Make[int32](m.NonZeros()), bigalloc.Make[float64](m.NonZeros())
	return raw.Parallel(ctx, m.Cols, func(j int, _ *raw.Scratch) error {
		rows, values := m.Column(j)
		k := 0
		for i, value := range column(j) {
			if value != 0 {
				rows[k], values[k] = int32(i), float64(value)
				k++
			}
		}
		in.values(m.ColStart[j], values)
		return nil
	})
}

// tidy sorts each column and drops stored zeros, in place.
func (v *Value) tidy(ctx context.Context, m *sparse.Matrix) error {
	kept := 0
	for j := range m.Cols {
		if err := ctx.Err(); err != nil {
			return err
		}
		rows, values := m.Column(j)
		if !slices.IsSorted(rows) {
			sort.Sort(column{rows, values})
		}
		m.ColStart[j] = kept
		for k, value := range values {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return v.Errorf("has %v in row %d, column %d; every entry must be finite, so compute or export the matrix again",
					value, int(rows[k])+1, j+1)
			}
			if value != 0 {
				m.RowIndex[kept], m.Values[kept] = rows[k], value
				kept++
			}
		}
	}
	m.ColStart[m.Cols], m.RowIndex, m.Values = kept, m.RowIndex[:kept], m.Values[:kept]
	if err := m.Check(); err != nil {
		return v.file.explain(v.Path, err)
	}
	return nil
}

type column struct {
	rows   []int32
	values []float64
}

func (c column) Len() int           { return len(c.rows) }
func (c column) Less(a, b int) bool { return c.rows[a] < c.rows[b] }
func (c column) Swap(a, b int) {
	c.rows[a], c.rows[b] = c.rows[b], c.rows[a]
	c.values[a], c.values[b] = c.values[b], c.values[a]
}
