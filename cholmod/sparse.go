//go:build native && cgo

package cholmod

// #include "binding.h"
import "C"

import (
	"errors"
	"slices"
)

// Sparse views a matrix in Go's memory for products, which may run at once.
type Sparse struct {
	rows         int
	start, count []int32
	index        []int32
	values       []float64
}

// NewSparse views a matrix whose column j has the count[j] entries from start[j] on of index, its
// rows, and of values. It copies neither, so they must not change.
func NewSparse(rows int, start, count, index []int32, values []float64) (*Sparse, error) {
	if rows < 0 || len(start) != len(count) || len(index) != len(values) {
		return nil, errors.New("cholmod: the arrays of a sparse matrix differ in length")
	}
	for j, from := range start {
		to := int(from) + int(count[j])
		if from < 0 || count[j] < 0 || to > min(len(index), 1<<31-1) || !rises(index[from:to], rows) {
			return nil, errors.New("cholmod: a column of a sparse matrix is out of order or out of range")
		}
	}
	return &Sparse{rows, append(slices.Clone(start), int32(min(len(index), 1<<31-1))), slices.Clone(count), index, values}, nil
}

// rises reports whether indices rise strictly, from 0 or more to below a limit.
func rises[I int32 | int64](indices []I, limit int) bool {
	previous := I(-1)
	for _, i := range indices {
		if i <= previous {
			return false
		}
		previous = i
	}
	return int(previous) < limit
}

// AddMul adds A x to y, or Aᵀ x.
func (a *Sparse) AddMul(transpose bool, x, y []float64) error {
	in, out, flag := len(a.count), a.rows, C.int(0)
	if transpose {
		in, out, flag = out, in, 1
	}
	if len(x) != in || len(y) != out {
		return errors.New("cholmod: the vectors do not match the matrix")
	}
	if in == 0 || out == 0 || len(a.values) == 0 {
		return nil
	}
	return check("multiplying", C.binding_multiply(C.size_t(a.rows), C.size_t(len(a.count)), C.size_t(len(a.values)),
		(*C.int32_t)(&a.start[0]), (*C.int32_t)(&a.count[0]), (*C.int32_t)(&a.index[0]), (*C.double)(&a.values[0]),
		flag, (*C.double)(&x[0]), (*C.double)(&y[0])))
}
