package matfile

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sort"

	"fuzzyrt/internal/base/bigalloc"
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
	var (
		m   *sparse.Matrix
		err error
	)
	switch {
	case !v.IsMatrix():
		return nil, v.Expected("a real matrix")
	case v.Kind == Sparse:
		m, err = v.readSparse(ctx, v.real)
	case v.Class == "single":
		m, err = readFull[float32](ctx, v)
	default:
		m, err = readFull[float64](ctx, v)
	}
	if err != nil {
		return nil, err
	}
	if err := eachColumnBlock(ctx, m, checkColumns); err == nil {
		return m, nil
	} else if !errors.Is(err, errUntidy) {
		return nil, v.file.explain(v.Path, err)
	}
	if err := v.tidy(ctx, m); err != nil {
		return nil, err
	}
	if err := m.Check(); err != nil {
		return nil, v.file.explain(v.Path, err)
	}
	return m, nil
}

// readSparse returns the matrix as stored. Only its column offsets are checked.
func (v *Value) readSparse(ctx context.Context, part numbers) (*sparse.Matrix, error) {
	starts, err := readExactly[int32](ctx, v, v.colStart, v.Dims[1]+1)
	if err != nil {
		return nil, err
	}
	m := sparse.Zero(v.Dims[0], v.Dims[1])
	for j, start := range starts {
		m.ColStart[j] = int(start)
		if j == 0 && start != 0 || j > 0 && (start < starts[j-1] || int(start-starts[j-1]) > m.Rows) {
			return nil, v.file.explain(v.Path, fmt.Errorf("the offsets of column %d do not fit a %s", max(j, 1), v))
		}
	}
	// MATLAB may save spare room behind the entries.
	count := m.NonZeros()
	if count == 0 {
		return m, nil
	}
	if m.RowIndex, err = read[int32](ctx, v, v.rowIndex, count, math.MaxInt); err != nil {
		return nil, err
	}
	if m.Values, err = read[float64](ctx, v, part, count, math.MaxInt); err != nil {
		return nil, err
	}
	m.RowIndex, m.Values = m.RowIndex[:count], m.Values[:count]
	return m, nil
}

// readFull keeps the non-zero entries of a full matrix.
func readFull[T float32 | float64](ctx context.Context, v *Value) (*sparse.Matrix, error) {
	if err := v.checkRoom(v.Dims[1], 8); err != nil { // an empty matrix can still claim any width
		return nil, err
	}
	full, err := readExactly[T](ctx, v, v.real, v.Len())
	if err != nil {
		return nil, err
	}
	m := sparse.Zero(v.Dims[0], v.Dims[1])
	for j := range m.Cols {
		count := m.ColStart[j]
		for _, value := range full[j*m.Rows:][:m.Rows] {
			if value != 0 {
				count++
			}
		}
		m.ColStart[j+1] = count
	}
	if err := v.checkRoom(m.NonZeros(), 8); err != nil {
		return nil, err
	}
	m.RowIndex, m.Values = bigalloc.Make[int32](m.NonZeros()), bigalloc.Make[float64](m.NonZeros())
	return m, eachColumnBlock(ctx, m, func(m *sparse.Matrix, from, to int) error {
		k := m.ColStart[from]
		for j := from; j < to; j++ {
			for i, value := range full[j*m.Rows:][:m.Rows] {
				if value != 0 {
					m.RowIndex[k], m.Values[k] = int32(i), float64(value)
					k++
				}
			}
		}
		return nil
	})
}

func eachColumnBlock(ctx context.Context, m *sparse.Matrix, do func(m *sparse.Matrix, from, to int) error) error {
	const width = 256
	return raw.Parallel(ctx, (m.Cols+width-1)/width, func(job int, _ *raw.Scratch) error {
		return do(m, job*width, min(m.Cols, (job+1)*width))
	})
}

var errUntidy = errors.New("the matrix needs tidying")

func checkColumns(m *sparse.Matrix, from, to int) error {
	first := m.ColStart[from]
	block := sparse.Zero(m.Rows, to-from)
	block.RowIndex, block.Values = m.RowIndex[first:], m.Values[first:]
	for j := range block.ColStart {
		block.ColStart[j] = m.ColStart[from+j] - first
	}
	if block.Check() != nil {
		return errUntidy
	}
	return nil
}

// tidy sorts each column and drops stored zeros, in place.
func (v *Value) tidy(ctx context.Context, m *sparse.Matrix) error {
	kept := 0
	for j := range m.Cols {
		if err := ctx.Err(); err != nil {
			return err
		}
		rows, values := m.Column(j)
		sort.Sort(column{rows, values})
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
