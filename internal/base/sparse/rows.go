package sparse

import (
	"slices"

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
func (m *Matrix) SelectRows(rows []int32) *Matrix {
	if rows == nil {
		return m
	}
	place, count := m.Places(rows), 0
	for _, i := range m.RowIndex[:m.NonZeros()] {
		if place[i] >= 0 {
			count++
		}
	}
	part := Zero(len(rows), m.Cols)
	part.RowIndex, part.Values = make([]int32, 0, count), make([]float64, 0, count)
	for j := range m.Cols {
		index, values := m.Column(j)
		for k, i := range index {
			if place[i] >= 0 {
				part.RowIndex, part.Values = append(part.RowIndex, place[i]), append(part.Values, values[k])
			}
		}
		part.ColStart[j+1] = len(part.Values)
	}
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
