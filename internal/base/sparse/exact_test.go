package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// wholeNumbers has small whole entries, so that every order of summing gives the same result.
func wholeNumbers(random *rand.Rand, rows, cols int) *Matrix {
	var entries Triplets
	for j := range cols {
		for i := range rows {
			if random.IntN(cols) < j {
				entries.Add(i, j, float64(random.IntN(201)-100))
			}
		}
	}
	return entries.Matrix(rows, cols)
}

func TestExactProducts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	top, bottom := wholeNumbers(random, 70, 30), wholeNumbers(random, 9, 30)
	x, y := make([]float64, 30), make([]float64, 79)
	for _, v := range [][]float64{x, y} {
		for i := range v {
			v[i] = float64(random.IntN(19) - 9)
		}
	}
	wantAX, wantATY := append(top.Affine(x, nil), bottom.Affine(x, nil)...), make([]float64, 30)
	top.AddMulT(y, wantATY)
	bottom.AddMulT(y[70:], wantATY)
	for _, workers := range []int{1, 4} {
		ax, aty := slices.Clone(y), slices.Clone(x)
		if NewExact(NewStack(nil, top, bottom), workers).Products(x, y, ax, aty); !slices.Equal(ax, wantAX) || !slices.Equal(aty, wantATY) {
			t.Errorf("on %d workers A x is %v and Aᵀ y is %v, want %v and %v", workers, ax, aty, wantAX, wantATY)
		}
	}
	for j := range top.Cols {
		rows, values := top.Column(j)
		fast, portable := slices.Repeat([]pair{{1, 2}}, top.Rows), slices.Repeat([]pair{{1, 2}}, top.Rows)
		if spreadAndDot(rows, values, 3, fast) != spreadAndDotPortable(rows, values, 3, portable) || !slices.Equal(fast, portable) {
			t.Errorf("the kernel and its portable twin differ on %d entries", len(rows))
		}
	}
}

func TestCoreHasTheEntriesThatAreLargeBothWays(t *testing.T) {
	top, bottom := FromRows([][]float64{{0.1, -0.2, 0}, {-10, 0.3, 0}}), FromRows([][]float64{{2, 0.01, 0}})
	core := NewStack(nil, top, bottom).Core(0.1, 2)
	kept := core.Blocks[0]
	if !slices.Equal(kept.Values, []float64{-10, 2, -0.2}) || !slices.Equal(kept.RowIndex, []int32{1, 2, 0}) ||
		!slices.Equal(core.Offsets(0), []int32{1, 2}) || !slices.Equal(core.Peaks, []float64{10, 0.3, 0}) {
		t.Errorf("the core is %+v, with the offsets %v and the peaks %v", kept, core.offsets, core.Peaks)
	}
}
