package blas

// checked keeps from a C library the arguments that would make it overrun memory or exit, and the
// empty matrices, which have no address.
type checked[T Float] struct{ raw Routines[T] }

func require(fits bool) {
	if !fits {
		panic("blas: the dimensions do not fit")
	}
}

func (m Matrix[T]) empty() bool { return m.Rows == 0 || m.Cols == 0 }

func (m Matrix[T]) is(rows, cols int) bool {
	const limit = 1<<31 - 1 // of the libraries' integers
	return m.Rows == rows && m.Cols == cols && 0 <= rows && rows <= limit && 0 <= cols && cols <= m.Stride && m.Stride <= limit &&
		(m.empty() || len(m.Data) >= (rows-1)*m.Stride+cols)
}

func (r checked[T]) Gemm(alpha T, a, b Matrix[T], beta T, c Matrix[T]) {
	require(a.is(b.Rows, c.Rows) && b.is(a.Rows, c.Cols) && c.is(a.Cols, b.Cols))
	if !c.empty() {
		r.raw.Gemm(alpha, a.addressable(), b.addressable(), beta, c)
	}
}

func (r checked[T]) Syrk(alpha T, a Matrix[T], beta T, c Matrix[T]) {
	require(a.is(a.Rows, c.Rows) && c.is(a.Cols, a.Cols))
	if !c.empty() {
		r.raw.Syrk(alpha, a.addressable(), beta, c)
	}
}

// addressable gives a matrix with no rows one to point to, since β must still be applied.
func (m Matrix[T]) addressable() Matrix[T] {
	if len(m.Data) == 0 {
		m.Data = make([]T, m.Cols)
	}
	return m
}

func (r checked[T]) Trsm(u, b Matrix[T]) {
	require(u.is(b.Rows, b.Rows) && b.is(u.Rows, b.Cols))
	if !b.empty() {
		r.raw.Trsm(u, b)
	}
}

func (r checked[T]) Potrf(a Matrix[T]) bool {
	require(a.is(a.Rows, a.Rows))
	positive := a.empty() || r.raw.Potrf(a)
	for i := 0; positive && i < a.Rows; i++ {
		positive = a.Row(i)[i] > 0 // OpenBLAS lets a NaN pass
	}
	return positive
}

func (r checked[T]) Gemv(transpose bool, alpha T, a Matrix[T], x, y []T) {
	require(transpose && a.is(len(x), len(y)) || !transpose && a.is(len(y), len(x)))
	if !a.empty() {
		r.raw.Gemv(transpose, alpha, a, x, y)
	}
}

func (r checked[T]) Trsv(transpose bool, u Matrix[T], x []T) {
	require(u.is(len(x), len(x)))
	if !u.empty() {
		r.raw.Trsv(transpose, u, x)
	}
}
