package sparse

import (
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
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
	if m.Check() == nil {
		return
	}
	parallel.Ranges(parallel.Workers(0), m.Cols, func(_, from, to int) {
		var spare []entry
		for j := from; j < to; j++ {
			if rows, values := m.Column(j); !slices.IsSorted(rows) {
				spare = slices.Grow(spare[:0], 2*len(rows))
				sortByRadix(rows, values, spare[:2*len(rows)])
			}
		}
	})
	mergeRepeats(m)
}

// sortByRadix sorts a column by each byte of its rows in turn, with room for it twice.
func sortByRadix(rows []int32, values []float64, spare []entry) {
	from, to := spare[:len(rows)], spare[len(rows):]
	for k, i := range rows {
		from[k] = entry{i, values[k]}
	}
	for shift, last := 0, slices.Max(rows); last>>shift > 0; shift += 8 {
		var next [257]int
		for _, e := range from {
			next[e.row>>shift&255+1]++
		}
		for digit := range 256 {
			next[digit+1] += next[digit]
		}
		for _, e := range from {
			digit := e.row >> shift & 255
			to[next[digit]] = e
			next[digit]++
		}
		from, to = to, from
	}
	for k, e := range from {
		rows[k], values[k] = e.row, e.value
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
