package sparse

import "fuzzyrt/internal/base/parallel"

// Exact multiplies in float64 by the matrices as they were read, which is what proofs rest on.
type Exact struct {
	stack   *Stack
	bounds  []int
	partial [][]float64 // per worker, its columns' share of A x
}

// NewExact prepares products that run on a number of workers.
func NewExact(stack *Stack, workers int) *Exact {
	e := &Exact{stack: stack, bounds: parallel.Balance(workers, stack.Cols(), stack.ColumnSize)}
	for range workers {
		e.partial = append(e.partial, make([]float64, stack.Rows))
	}
	return e
}

// Products sets ax to A x and aty to Aᵀ y in one pass over the matrix.
func (e *Exact) Products(x, y, ax, aty []float64) {
	parallel.Run(len(e.partial), func(w int) {
		clear(e.partial[w])
		from, to := e.bounds[w], e.bounds[w+1]
		clear(aty[from:to])
		for b := range e.stack.Blocks {
			for j := from; j < to; j++ {
				start, rows, values := e.stack.Column(b, j)
				aty[j] += spreadAndDot(rows, values, x[j], e.partial[w][start:], y[start:])
			}
		}
	})
	copy(ax, e.partial[0])
	for _, partial := range e.partial[1:] {
		for i, v := range partial {
			ax[i] += v
		}
	}
}

// spreadAndDot adds x times a column to ax, and returns the column's product with y.
func spreadAndDot(rows []int32, values []float64, x float64, ax, y []float64) float64 {
	values, y = values[:len(rows)], y[:len(ax)]
	var even, odd float64
	k := 1
	for ; k < len(rows); k += 2 {
		i0, i1, v0, v1 := rows[k-1], rows[k], values[k-1], values[k]
		ax[i0] += v0 * x
		ax[i1] += v1 * x
		even += v0 * y[i0]
		odd += v1 * y[i1]
	}
	if k == len(rows) {
		ax[rows[k-1]] += values[k-1] * x
		even += values[k-1] * y[rows[k-1]]
	}
	return even + odd
}
