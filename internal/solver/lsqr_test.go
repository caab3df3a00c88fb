package solver

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fuzzyrt/internal/base/sparse"
)

func TestLSQRMatchesQR(t *testing.T) {
	top, bottom := [][]float64{{1, 2, 0}, {0, 1, 4}, {3, 0, 1}}, [][]float64{{1, -1, 0}, {0, 1, -1}}
	b := []float64{5, 6, 7, 0, 0}
	dense := mat.NewDense(5, 3, nil)
	for i, row := range append(top, bottom...) {
		dense.SetRow(i, row)
	}
	var want mat.VecDense
	if err := want.SolveVec(dense, mat.NewVecDense(5, b)); err != nil {
		t.Fatal(err)
	}
	a := sparse.NewStack(nil, sparse.FromRows(top), sparse.FromRows(bottom))
	if got := lsqr(t.Context(), a, b, 20, 1e-12); !floats.EqualApprox(got, want.RawVector().Data, 1e-10) {
		t.Errorf("got %v, want %v", got, want.RawVector().Data)
	}
	if got := lsqr(t.Context(), a, make([]float64, 5), 20, 1e-12); floats.Norm(got, 1) != 0 {
		t.Errorf("a zero right-hand side gave %v", got)
	}
}
