package sparse

import (
	"slices"

	"fuzzyrt/internal/base/parallel"
)

// Stack views some columns of several matrices, one above another, without copying them.
type Stack struct {
	Blocks  []*Matrix
	Columns []int32 // the blocks' columns that the view has
	Rows    int
	starts  []int
}

// NewStack views the given columns, or all of them if columns is nil.
func NewStack(columns []int32, blocks ...*Matrix) *Stack {
	s := &Stack{Blocks: blocks, Columns: columns}
	for _, b := range blocks {
		s.starts = append(s.starts, s.Rows)
		s.Rows += b.Rows
	}
	if columns == nil && len(blocks) > 0 {
		for j := range blocks[0].Cols {
			s.Columns = append(s.Columns, int32(j))
		}
	}
	return s
}

// Cols is the number of columns in the view.
func (s *Stack) Cols() int { return len(s.Columns) }

// Start is the row of the view at which block b begins.
func (s *Stack) Start(b int) int { return s.starts[b] }

// Column returns block b's part of column j; its rows count from start.
func (s *Stack) Column(b, j int) (start int, rows []int32, values []float64) {
	rows, values = s.Blocks[b].Column(int(s.Columns[j]))
	return s.starts[b], rows, values
}

// ColumnSize counts the entries of column j.
func (s *Stack) ColumnSize(j int) int {
	size := 0
	for _, b := range s.Blocks {
		size += b.ColStart[s.Columns[j]+1] - b.ColStart[s.Columns[j]]
	}
	return size
}

// NonZeros counts the entries of the view.
func (s *Stack) NonZeros() int {
	total := 0
	for j := range s.Columns {
		total += s.ColumnSize(j)
	}
	return total
}

// EachRange gives each worker a range of columns with an equal share of the entries.
func (s *Stack) EachRange(workers int, work func(worker, from, to int)) {
	bounds := parallel.Balance(workers, s.Cols(), s.ColumnSize)
	parallel.Run(workers, func(w int) { work(w, bounds[w], bounds[w+1]) })
}

// Reached reports which rows of block b have an entry in the view.
func (s *Stack) Reached(b, workers int) []bool {
	parts := make([][]bool, parallel.Worth(workers, s.Blocks[b].NonZeros()))
	s.EachRange(len(parts), func(w, from, to int) {
		reached := make([]bool, s.Blocks[b].Rows)
		for j := from; j < to; j++ {
			_, rows, _ := s.Column(b, j)
			for _, i := range rows {
				reached[i] = true
			}
		}
		parts[w] = reached
	})
	for _, part := range parts[1:] {
		for i, is := range part {
			parts[0][i] = parts[0][i] || is
		}
	}
	return parts[0]
}

// Is reports whether two stacks have the same columns of the very same blocks.
func (s *Stack) Is(other *Stack) bool {
	return slices.Equal(s.Blocks, other.Blocks) && slices.Equal(s.Columns, other.Columns)
}
