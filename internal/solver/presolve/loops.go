package presolve

import (
	"cmp"
	"slices"

	"fuzzyrt/internal/base/parallel"
)

// rampsPerTask is fixed, so that sums over the ramps do not depend on the workers.
const rampsPerTask = 4096

// EachRamps is EachPart for the ramps.
func EachRamps[T any](m *Model, work func(from, to int) T) []T {
	return EachPart(m, len(m.Ramps), work)
}

// EachPart shares out 0 to n among the workers, in ranges. It returns the results in their order.
func EachPart[T any](m *Model, n int, work func(from, to int) T) []T {
	results := make([]T, (n+rampsPerTask-1)/rampsPerTask)
	parallel.Each(m.workers, len(results), func(_, task int) {
		results[task] = work(task*rampsPerTask, min((task+1)*rampsPerTask, n))
	})
	return results
}

// InRanges runs a light loop over 0 to n on as many workers as it is worth.
func (m *Model) InRanges(n int, work func(from, to int)) {
	const operations = 6
	parallel.Ranges(parallel.Worth(m.workers, operations*n), n, func(_, from, to int) { work(from, to) })
}

// SumByRow clears a vector over the rows, and has ranges of the ramps add to it. Each row's ramps are
// all on one worker, and in their order.
func (m *Model) SumByRow(sums []float64, add func(from, to int)) {
	m.InRanges(len(sums), func(firstRow, endRow int) {
		clear(sums[firstRow:endRow])
		for structure := range m.rampEnds {
			from, to := m.RampsOf(structure)
			find := func(row int) int {
				at, _ := slices.BinarySearchFunc(m.Ramps[from:to], row, func(r Ramp, row int) int { return cmp.Compare(int(r.Row), row) })
				return from + at
			}
			add(find(firstRow), find(endRow))
		}
	})
}
