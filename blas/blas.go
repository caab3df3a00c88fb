// Package blas puts the dense routines of a blocked Cholesky factorisation behind one small
// interface, with three implementations: gonum's, OpenBLAS loaded at run time, and OpenBLAS
// linked through gonum.org/v1/netlib.
package blas

// Float is a precision that the routines come in.
type Float interface{ float32 | float64 }

// Matrix views a row-major matrix: entry (i, j) is Data[i*Stride+j].
type Matrix[T Float] struct {
	Rows, Cols, Stride int
	Data               []T
}

// Slice views the rows top ≤ i < bottom and the columns left ≤ j < right.
func (m Matrix[T]) Slice(top, bottom, left, right int) Matrix[T] {
	require(0 <= top && top <= bottom && bottom <= m.Rows && 0 <= left && left <= right && right <= m.Cols)
	return Matrix[T]{bottom - top, right - left, m.Stride, m.Data[min(top*m.Stride+left, len(m.Data)):]}
}

// Row returns row i, without copying it.
func (m Matrix[T]) Row(i int) []T { return m.Data[i*m.Stride:][:m.Cols] }

// Routines is a library in one precision. Triangular and symmetric matrices are held in their
// upper triangle, and the rest is not touched. A routine panics if its arguments do not fit.
type Routines[T Float] interface {
	// Gemm sets C to α AᵀB + β C.
	Gemm(alpha T, a, b Matrix[T], beta T, c Matrix[T])
	// Syrk sets C to α AᵀA + β C.
	Syrk(alpha T, a Matrix[T], beta T, c Matrix[T])
	// Trsm overwrites B with U⁻ᵀ B.
	Trsm(u, b Matrix[T])
	// Potrf overwrites A with U such that UᵀU = A, and reports whether A was positive definite.
	Potrf(a Matrix[T]) bool
	// Gemv adds α A x to y, or α Aᵀ x.
	Gemv(transpose bool, alpha T, a Matrix[T], x, y []T)
	// Trsv overwrites x with U⁻¹ x, or U⁻ᵀ x.
	Trsv(transpose bool, u Matrix[T], x []T)
}

// Library is one implementation of the routines.
type Library struct {
	Version   string // such as "OpenBLAS 0.3.21"
	Path      string // of the shared library, if it is one
	Kernel    string // the processor that OpenBLAS chose its kernels for
	Threading string // how OpenBLAS was built: "pthreads", "OpenMP" or "serial"

	single  Routines[float32]
	double  Routines[float64]
	threads *threadControl // nil for gonum
}

// For returns a library's routines in one precision. Call them inside Library.Run.
func For[T Float](l *Library) Routines[T] {
	if single, ok := l.single.(Routines[T]); ok {
		return checked[T]{single}
	}
	return checked[T]{l.double.(Routines[T])}
}
