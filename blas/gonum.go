package blas

import (
	api "gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	lapack "gonum.org/v1/gonum/lapack/gonum"
)

// Go returns gonum's routines, which need no library. They choose their own number of threads.
func Go() *Library {
	l := &Library{Version: "gonum"}
	l.bindRowMajor(gonum.Implementation{}, gonumPotrf[float32], gonumPotrf[float64])
	return l
}

// gonumPotrf works on a copy, as gonum's LAPACK has no float32.
func gonumPotrf[T Float](a Matrix[T]) bool {
	n := a.Rows
	wide := make([]float64, n*n)
	for i := range n {
		for j := i; j < n; j++ {
			wide[i*n+j] = float64(a.Row(i)[j])
		}
	}
	positive := lapack.Implementation{}.Dpotrf(api.Upper, n, wide, n)
	for i := range n {
		for j := i; j < n; j++ {
			a.Row(i)[j] = T(wide[i*n+j])
		}
	}
	return positive
}

// gonumAPI is what gonum's own BLAS and netlib's have in common.
type gonumAPI interface {
	api.Float32
	api.Float64
}

func (l *Library) bindRowMajor(b gonumAPI, spotrf func(Matrix[float32]) bool, dpotrf func(Matrix[float64]) bool) {
	l.single = &rowMajor[float32]{b.Sgemm, b.Ssyrk, b.Strsm, b.Sgemv, b.Strsv, spotrf}
	l.double = &rowMajor[float64]{b.Dgemm, b.Dsyrk, b.Dtrsm, b.Dgemv, b.Dtrsv, dpotrf}
}

// rowMajor is one precision of a gonumAPI.
type rowMajor[T Float] struct {
	gemm  func(tA, tB api.Transpose, m, n, k int, alpha T, a []T, lda int, b []T, ldb int, beta T, c []T, ldc int)
	syrk  func(ul api.Uplo, t api.Transpose, n, k int, alpha T, a []T, lda int, beta T, c []T, ldc int)
	trsm  func(s api.Side, ul api.Uplo, tA api.Transpose, d api.Diag, m, n int, alpha T, a []T, lda int, b []T, ldb int)
	gemv  func(tA api.Transpose, m, n int, alpha T, a []T, lda int, x []T, incX int, beta T, y []T, incY int)
	trsv  func(ul api.Uplo, tA api.Transpose, d api.Diag, n int, a []T, lda int, x []T, incX int)
	potrf func(a Matrix[T]) bool
}

func transposeIf(transpose bool) api.Transpose {
	if transpose {
		return api.Trans
	}
	return api.NoTrans
}

func (r *rowMajor[T]) Gemm(alpha T, a, b Matrix[T], beta T, c Matrix[T]) {
	r.gemm(api.Trans, api.NoTrans, c.Rows, c.Cols, a.Rows, alpha, a.Data, a.Stride, b.Data, b.Stride, beta, c.Data, c.Stride)
}

func (r *rowMajor[T]) Syrk(alpha T, a Matrix[T], beta T, c Matrix[T]) {
	r.syrk(api.Upper, api.Trans, c.Rows, a.Rows, alpha, a.Data, a.Stride, beta, c.Data, c.Stride)
}

func (r *rowMajor[T]) Trsm(u, b Matrix[T]) {
	r.trsm(api.Left, api.Upper, api.Trans, api.NonUnit, b.Rows, b.Cols, 1, u.Data, u.Stride, b.Data, b.Stride)
}

func (r *rowMajor[T]) Potrf(a Matrix[T]) bool { return r.potrf(a) }

func (r *rowMajor[T]) Gemv(transpose bool, alpha T, a Matrix[T], x, y []T) {
	r.gemv(transposeIf(transpose), a.Rows, a.Cols, alpha, a.Data, a.Stride, x, 1, 1, y, 1)
}

func (r *rowMajor[T]) Trsv(transpose bool, u Matrix[T], x []T) {
	r.trsv(api.Upper, transposeIf(transpose), api.NonUnit, u.Rows, u.Data, u.Stride, x, 1)
}
