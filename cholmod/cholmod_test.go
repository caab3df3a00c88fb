//go:build native && cgo

package cholmod

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// tridiagonal analyses a chain of n unknowns.
func tridiagonal(t *testing.T, n int) *System {
	counts := slices.Repeat([]int{2}, n)
	counts[0] = 1
	s, err := Analyse(counts, func(j int, rows []int64) { rows[0], rows[len(rows)-1] = int64(j-1), int64(j) })
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := errors.Join(s.Close(), s.Close()); err != nil { // which counts what is left
			t.Error(err)
		}
	})
	return s
}

func TestOneAnalysisServesManyValuesAndSurvivesFailures(t *testing.T) {
	const n = 300
	s := tridiagonal(t, n)
	for _, diagonal := range []float64{3, 1, 5, math.NaN(), 4} {
		v := make([]float64, n) // the matrix times ones
		for j := range n {
			_, values := s.Column(j)
			values[0], values[len(values)-1] = -1, diagonal
			v[j] = diagonal - 2
		}
		v[0], v[n-1] = diagonal-1, diagonal-1
		factoring, solving := s.Factor(), s.Solve(v)
		if !(diagonal > 2) {
			if !errors.Is(factoring, ErrNotPositive) || solving == nil {
				t.Errorf("a diagonal of %v gave %v and %v", diagonal, factoring, solving)
			}
			continue
		}
		if err := errors.Join(factoring, solving); err != nil || slices.Min(v) < 1-1e-13 || slices.Max(v) > 1+1e-13 {
			t.Errorf("a diagonal of %v gave %v to %v, and %v", diagonal, slices.Min(v), slices.Max(v), err)
		}
	}
	if s.c.factor.is_super == 0 {
		t.Error("the factor is not supernodal")
	}
	if peak := float64(s.c.common.memory_usage); s.Cost().Bytes < peak || s.Cost().Bytes > 2*peak {
		t.Errorf("foresaw %v bytes, but CHOLMOD held %v", s.Cost().Bytes, peak)
	}
}

func TestProductsReadChosenColumnsInPlace(t *testing.T) {
	a, err := NewSparse(3, []int32{0, 3}, []int32{2, 1}, []int32{0, 2, 1, 1}, []float64{1, 2, 99, 3})
	if err != nil {
		t.Fatal(err)
	}
	ax, aty := []float64{1, 1, 1}, []float64{0, 0}
	err = errors.Join(a.AddMul(false, []float64{10, 100}, ax), a.AddMul(true, []float64{1, 10, 100}, aty))
	if err != nil || !slices.Equal(ax, []float64{11, 301, 21}) || !slices.Equal(aty, []float64{201, 30}) {
		t.Errorf("got %v, %v and %v", ax, aty, err)
	}
	if a.AddMul(true, aty, ax) == nil {
		t.Error("vectors of the wrong lengths were accepted")
	}
}

func TestBadIndicesNeverReachCholmod(t *testing.T) {
	for _, index := range [][]int32{{0, 3}, {-1, 0}, {1, 1}, {0}} {
		if _, err := NewSparse(3, []int32{0}, []int32{2}, index, make([]float64, len(index))); err == nil {
			t.Errorf("the rows %v were accepted", index)
		}
	}
	if _, err := Analyse([]int{1, 1}, func(_ int, rows []int64) { rows[0] = 1 }); err == nil {
		t.Error("an entry below the diagonal was accepted")
	}
}

// METIS would replace the handler of SIGTERM while it runs, and CHOLMOD tries it when the fill is heavy.
func TestHeavyFillIsOrderedWithoutMETIS(t *testing.T) {
	const n, neighbours, afterAMD = 2500, 12, 2
	random, columns := rand.New(rand.NewPCG(1, 1)), make([][]int64, n)
	counts := make([]int, n)
	for j := range columns {
		columns[j] = []int64{int64(j)}
		for range neighbours {
			columns[j] = append(columns[j], random.Int64N(int64(j+1)))
		}
		slices.Sort(columns[j])
		columns[j] = slices.Compact(columns[j])
		counts[j] = len(columns[j])
	}
	s, err := Analyse(counts, func(j int, rows []int64) { copy(rows, columns[j]) })
	if err != nil {
		t.Fatal(err)
	}
	if fill := s.c.common.method[afterAMD].lnz; fill > 0 {
		t.Errorf("a third ordering was tried, with %v entries", fill)
	}
	if err := s.Close(); err != nil {
		t.Error(err)
	}
}
