package sparse

import (
	"slices"

	"fuzzyrt/internal/base/bigalloc"
)

// WithRoom returns a matrix of no columns, to which that many entries can be appended without a copy.
func WithRoom(rows, entries int) *Matrix {
	m := Zero(rows, 0)
	m.RowIndex, m.Values = bigalloc.Make[int32](entries)[:0], bigalloc.Make[float64](entries)[:0]
	return m
}

// AppendColumn copies a column to the right of the matrix.
func (m *Matrix) AppendColumn(rows []int32, values []float64) {
	m.RowIndex, m.Values = append(m.RowIndex, rows...), append(m.Values, values...)
	m.Cols, m.ColStart = m.Cols+1, append(m.ColStart, len(m.Values))
}

// EntriesIn counts those of some columns.
func (m *Matrix) EntriesIn(columns []int) (entries int) {
	for _, j := range columns {
		entries += m.ColStart[j+1] - m.ColStart[j]
	}
	return entries
}

// SelectColumns returns a copy of some columns.
func (m *Matrix) SelectColumns(columns []int) *Matrix {
	return m.appendTo(WithRoom(m.Rows, m.EntriesIn(columns)), columns)
}

// KeepColumns keeps some rising columns, in place.
func (m *Matrix) KeepColumns(columns []int) {
	kept := Zero(m.Rows, 0)
	kept.RowIndex, kept.Values = m.RowIndex[:0], m.Values[:0]
	*m = *m.appendTo(kept, columns)
}

func (m *Matrix) appendTo(other *Matrix, columns []int) *Matrix {
	for _, j := range columns {
		other.AppendColumn(m.Column(j))
	}
	return other
}

// Tidy sorts each column, sums the entries of one row and drops zeros, in place.
func (m *Matrix) Tidy() {
	if m.Check() != nil {
		mergeRepeats(m)
	}
}

// InColumns makes a tidy matrix of entries in any order, within their own memory. All must lie
// within the dimensions. It changes the three slices.
func InColumns(rows, cols int, rowIndex, colIndex []int32, values []float64) *Matrix {
	m := Zero(rows, cols)
	m.RowIndex, m.Values = rowIndex, values
	for _, j := range colIndex {
		m.ColStart[j+1]++
	}
	for j := range cols {
		m.ColStart[j+1] += m.ColStart[j]
	}
	// Each swap puts one entry in its column for good.
	next := slices.Clone(m.ColStart)
	for j := range cols {
		for k := next[j]; k < m.ColStart[j+1]; k = next[j] {
			to := next[colIndex[k]]
			next[colIndex[k]]++
			rowIndex[k], rowIndex[to] = rowIndex[to], rowIndex[k]
			colIndex[k], colIndex[to] = colIndex[to], colIndex[k]
			values[k], values[to] = values[to], values[k]
		}
	}
	m.Tidy()
	return m
}
