package sparse

import (
	"cmp"
	"slices"
)

// Triplets collects entries in any order. Its zero value is empty.
type Triplets struct {
	rows, cols []int32
	values     []float64
}

// Add appends an entry, counted from 0, unless its value is zero.
func (l *Triplets) Add(row, col int, value float64) {
	if value != 0 {
		l.rows, l.cols, l.values = append(l.rows, int32(row)), append(l.cols, int32(col)), append(l.values, value)
	}
}

// Matrix returns the sum of the entries, all of which must lie within the dimensions.
func (l *Triplets) Matrix(rows, cols int) *Matrix {
	m := Zero(rows, cols)
	for _, j := range l.cols {
		m.ColStart[j+1]++
	}
	for j := range cols {
		m.ColStart[j+1] += m.ColStart[j]
	}
	m.RowIndex, m.Values = make([]int32, len(l.values)), make([]float64, len(l.values))
	next := slices.Clone(m.ColStart)
	for k, j := range l.cols {
		m.RowIndex[next[j]], m.Values[next[j]] = l.rows[k], l.values[k]
		next[j]++
	}
	mergeRepeats(m)
	return m
}

type entry struct {
	row   int32
	value float64
}

// mergeRepeats sorts each column, sums the entries of one row and drops the sums that are zero.
func mergeRepeats(m *Matrix) {
	var column []entry
	kept := 0
	for j := range m.Cols {
		rows, values := m.Column(j)
		column = column[:0]
		for k, i := range rows {
			column = append(column, entry{i, values[k]})
		}
		if !slices.IsSorted(rows) {
			slices.SortStableFunc(column, func(a, b entry) int { return cmp.Compare(a.row, b.row) })
		}
		m.ColStart[j] = kept
		for k, e := range column {
			if k+1 < len(column) && column[k+1].row == e.row {
				column[k+1].value += e.value
			} else if e.value != 0 {
				m.RowIndex[kept], m.Values[kept] = e.row, e.value
				kept++
			}
		}
	}
	m.ColStart[m.Cols], m.RowIndex, m.Values = kept, m.RowIndex[:kept], m.Values[:kept]
}
