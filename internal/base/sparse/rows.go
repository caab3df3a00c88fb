package sparse

import (
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
)

// Gather returns the values in some rows. Nil rows stand for all, and nil values stay nil.
func Gather[T any](values []T, rows []int32) []T {
	if values == nil || rows == nil {
		return values
	}
	gathered := make([]T, len(rows))
	for k, i := range rows {
		gathered[k] = values[i]
	}
	return gathered
}

// RowSizes counts the entries of each row.
func (m *Matrix) RowSizes(workers int) []int32 {
	return sumOverColumns(m, workers, func(from, to int, sizes []int32) {
		for _, i := range m.RowIndex[m.ColStart[from]:m.ColStart[to]] {
			sizes[i]++
		}
	})
}

// sumOverColumns adds up the vectors, of an entry per row, that ranges of columns give. The ranges do
// not depend on the workers, so neither does the rounding.
func sumOverColumns[T int32 | float64](m *Matrix, workers int, add func(from, to int, sums []T)) []T {
	const mostRanges, entriesPerRow = 8, 64 // a range has enough to be worth a vector of its own
	parts := make([][]T, parallel.Worth(min(mostRanges, m.NonZeros()/(entriesPerRow*m.Rows+1)), m.NonZeros()))
	bounds := parallel.Balance(len(parts), m.Cols, func(j int) int { return m.ColStart[j+1] - m.ColStart[j] })
	parallel.Each(workers, len(parts), func(_, k int) {
		parts[k] = make([]T, m.Rows)
		add(bounds[k], bounds[k+1], parts[k])
	})
	parallel.Ranges(parallel.Worth(workers, (len(parts)-1)*m.Rows), m.Rows, func(_, from, to int) {
		for _, part := range parts[1:] {
			for i := from; i < to; i++ {
				parts[0][i] += part[i]
			}
		}
	})
	return parts[0]
}

// Places gives each row its index among some rising rows, or −1.
func (m *Matrix) Places(rows []int32) []int32 {
	place := slices.Repeat([]int32{-1}, m.Rows)
	for k, i := range rows {
		place[i] = int32(k)
	}
	return place
}

// SelectRows returns a copy of some rising rows, or for nil the matrix itself.
func (m *Matrix) SelectRows(rows []int32) *Matrix { return m.SelectRowsOn(1, rows) }

// SelectRowsOn is SelectRows on several workers.
func (m *Matrix) SelectRowsOn(workers int, rows []int32) *Matrix {
	if rows == nil {
		return m
	}
	place, part, whole := m.Places(rows), Zero(len(rows), m.Cols), NewStack(nil, m)
	workers = parallel.Worth(workers, m.NonZeros())
	whole.EachRange(workers, func(_, from, to int) {
		for j := from; j < to; j++ {
			index, _ := m.Column(j)
			count := 0
			for _, i := range index {
				if place[i] >= 0 {
					count++
				}
			}
			part.ColStart[j+1] = count
		}
	})
	for j := range m.Cols {
		part.ColStart[j+1] += part.ColStart[j]
	}
	part.RowIndex, part.Values = bigalloc.Make[int32](part.ColStart[m.Cols]), bigalloc.Make[float64](part.ColStart[m.Cols])
	whole.EachRange(workers, func(_, from, to int) {
		at, values := part.ColStart[from], m.Values[m.ColStart[from]:m.ColStart[to]]
		for k, i := range m.RowIndex[m.ColStart[from]:m.ColStart[to]] {
			if place[i] >= 0 {
				part.RowIndex[at], part.Values[at] = place[i], values[k]
				at++
			}
		}
	})
	return part
}

// DropEmptyRows keeps some rising rows, in place. They must include every row that has an entry.
func (m *Matrix) DropEmptyRows(kept []int32, workers int) {
	place := m.Places(kept)
	parallel.Ranges(workers, m.NonZeros(), func(_, from, to int) {
		index := m.RowIndex[from:to]
		for k, i := range index {
			index[k] = place[i]
		}
	})
	m.Rows = len(kept)
}
