// Package sparse holds dose matrices as their files store them: by column, in float64.
package sparse

import (
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
)

// MaxRows and MaxCols lie well above real data. They keep a false dimension from sizing any vector.
const MaxRows, MaxCols = 1 << 24, 1 << 22

// Matrix is in compressed sparse column form. Within a column the row indices rise strictly,
// and no stored value is zero.
type Matrix struct {
	Rows, Cols int
	ColStart   []int // Cols+1 offsets into RowIndex and Values
	RowIndex   []int32
	Values     []float64
}

// Zero returns a matrix with no entries.
func Zero(rows, cols int) *Matrix {
	return &Matrix{Rows: rows, Cols: cols, ColStart: make([]int, cols+1)}
}

// FromRows compresses a dense matrix given row by row.
func FromRows(rows [][]float64) *Matrix {
	if len(rows) == 0 {
		return Zero(0, 0)
	}
	m := Zero(len(rows), len(rows[0]))
	for j := range m.Cols {
		for i, row := range rows {
			if row[j] != 0 {
				m.RowIndex = append(m.RowIndex, int32(i))
				m.Values = append(m.Values, row[j])
			}
		}
		m.ColStart[j+1] = len(m.Values)
	}
	return m
}

// NonZeros counts the stored entries.
func (m *Matrix) NonZeros() int { return m.ColStart[m.Cols] }

// IsDenseRow reports a matrix of one row with many entries, such as a mean dose.
func (m *Matrix) IsDenseRow() bool { return m.Rows == 1 && m.NonZeros() >= 64 }

// Column returns the entries of column j, without copying them.
func (m *Matrix) Column(j int) (rows []int32, values []float64) {
	from, to := m.ColStart[j], m.ColStart[j+1]
	return m.RowIndex[from:to], m.Values[from:to]
}

// At returns one entry, which is 0 if it is not stored.
func (m *Matrix) At(row, column int) float64 {
	rows, values := m.Column(column)
	if k, found := slices.BinarySearch(rows, int32(row)); found {
		return values[k]
	}
	return 0
}

// AddMul adds M x to y.
func (m *Matrix) AddMul(x, y []float64) { m.addMul(0, m.Cols, x, y) }

func (m *Matrix) addMul(from, to int, x, y []float64) {
	for j, xj := range x[from:to] {
		if xj != 0 {
			m.AddColumn(from+j, xj, y)
		}
	}
}

// AddColumn adds a multiple of a column to y.
func (m *Matrix) AddColumn(j int, factor float64, y []float64) {
	rows, values := m.Column(j)
	for ; len(rows) >= 4 && len(values) >= 4; rows, values = rows[4:], values[4:] {
		a, b, c, d := &y[rows[0]], &y[rows[1]], &y[rows[2]], &y[rows[3]] // they differ, so all can be read before any is written
		*a, *b, *c, *d = *a+values[0]*factor, *b+values[1]*factor, *c+values[2]*factor, *d+values[3]*factor
	}
	for k, i := range rows {
		y[i] += values[k] * factor
	}
}

// Affine returns M x + offset, where a nil offset is zero.
func (m *Matrix) Affine(x, offset []float64) []float64 { return m.AffineOn(1, x, offset) }

// AffineOn is Affine on several workers, with the same result.
func (m *Matrix) AffineOn(workers int, x, offset []float64) []float64 {
	y := sumOverColumns(m, workers, func(from, to int, sums []float64) { m.addMul(from, to, x, sums) })
	for i, v := range offset {
		y[i] += v
	}
	return y
}

// AddMulT adds Mᵀ y to x.
func (m *Matrix) AddMulT(y, x []float64) { m.addMulT(0, m.Cols, y, x) }

// AddMulTOn is AddMulT on several workers, with the same result.
func (m *Matrix) AddMulTOn(workers int, y, x []float64) {
	NewStack(nil, m).EachRange(parallel.Worth(workers, m.NonZeros()), func(_, from, to int) { m.addMulT(from, to, y, x) })
}

func (m *Matrix) addMulT(from, to int, y, x []float64) {
	for j := from; j < to; j++ {
		x[j] += m.ColumnDot(j, y)
	}
}

// ColumnDot returns a column's product with y.
func (m *Matrix) ColumnDot(j int, y []float64) (sum float64) {
	rows, values := m.Column(j)
	for ; len(rows) >= 4 && len(values) >= 4; rows, values = rows[4:], values[4:] { // one chain of sums would wait on itself
		sum += values[0]*y[rows[0]] + values[1]*y[rows[1]] + (values[2]*y[rows[2]] + values[3]*y[rows[3]])
	}
	for k, i := range rows {
		sum += values[k] * y[i]
	}
	return sum
}

// Reached reports which rows have an entry.
func (m *Matrix) Reached() []bool { return NewStack(nil, m).Reached(0, 1) }

// Check reports the first way in which m breaks the form, with 1-based positions.
func (m *Matrix) Check() error {
	if m.Rows < 0 || m.Cols < 0 || len(m.ColStart) != m.Cols+1 || m.ColStart[0] != 0 {
		return fmt.Errorf("the column offsets do not describe a %d×%d matrix", m.Rows, m.Cols)
	}
	stored := min(len(m.RowIndex), len(m.Values))
	for j := range m.Cols {
		if m.ColStart[j+1] < m.ColStart[j] || m.ColStart[j+1] > stored {
			return fmt.Errorf("the offset of column %d is out of order or beyond the %d stored entries", j+1, stored)
		}
		rows, values := m.Column(j)
		previous := int32(-1)
		for k, i := range rows {
			if i <= previous || int(i) >= m.Rows {
				return fmt.Errorf("column %d has row %d out of order or outside 1 to %d", j+1, int(i)+1, m.Rows)
			}
			if size := math.Abs(values[k]); !(size > 0 && size <= math.MaxFloat64) {
				return fmt.Errorf("the entry in row %d, column %d is %v", i+1, j+1, values[k])
			}
			previous = i
		}
	}
	return nil
}
