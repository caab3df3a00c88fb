package sparse

import "fuzzyrt/internal/base/parallel"

// Exact multiplies in float64 by the matrices as they were read, which is what proofs rest on.
// They must have the form that Check asks for.
type Exact struct {
	stack  *Stack
	bounds []int
	pairs  [][]pair // per worker and row
}

// pair is a worker's share of a row of A x, beside that row of y. One read fetches both.
type pair struct{ ax, y float64 }

// NewExact prepares products that run on a number of workers.
func NewExact(stack *Stack, workers int) *Exact {
	e := &Exact{stack: stack, bounds: parallel.Balance(workers, stack.Cols(), stack.ColumnSize)}
	for range workers {
		e.pairs = append(e.pairs, make([]pair, stack.Rows))
	}
	return e
}

// Products sets ax to A x and aty to Aᵀ y in one pass over the matrix.
func (e *Exact) Products(x, y, ax, aty []float64) {
	parallel.Run(len(e.pairs), func(w int) {
		pairs, from, to := e.pairs[w], e.bounds[w], e.bounds[w+1]
		for i := range pairs {
			pairs[i] = pair{y: y[i]}
		}
		clear(aty[from:to])
		for b := range e.stack.Blocks {
			for j := from; j < to; j++ {
				start, rows, values := e.stack.Column(b, j)
				aty[j] += spreadAndDot(rows, values, x[j], pairs[start:])
			}
		}
	})
	parallel.Ranges(len(e.pairs), e.stack.Rows, func(_, from, to int) {
		clear(ax[from:to])
		for _, pairs := range e.pairs {
			for i, p := range pairs[from:to] {
				ax[from+i] += p.ax
			}
		}
	})
}

// spreadAndDotPortable adds x times a column to the pairs' ax, and returns the column's product with their y.
func spreadAndDotPortable(rows []int32, values []float64, x float64, pairs []pair) float64 {
	values = values[:len(rows)]
	var even, odd float64
	k := 1
	for ; k < len(rows); k += 2 {
		p0, p1, v0, v1 := &pairs[rows[k-1]], &pairs[rows[k]], values[k-1], values[k]
		even += v0 * p0.y
		odd += v1 * p1.y
		p0.ax, p1.ax = p0.ax+v0*x, p1.ax+v1*x
	}
	if k == len(rows) {
		p := &pairs[rows[k-1]]
		p.ax += values[k-1] * x
		even += values[k-1] * p.y
	}
	return even + odd
}
