package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func sameEntries(a, b *Matrix) bool {
	return a.Rows == b.Rows && slices.Equal(a.ColStart, b.ColStart) && slices.Equal(a.RowIndex, b.RowIndex) && slices.Equal(a.Values, b.Values)
}

func TestEntriesAreSortedIntoColumnsInPlace(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var rows, cols []int32
	var values []float64
	var want Triplets
	for range 300 {
		i, j, value := 4001*random.IntN(20), random.IntN(9), float64(random.IntN(5)-1)
		rows, cols, values = append(rows, int32(i)), append(cols, int32(j)), append(values, value)
		want.Add(i, j, value)
	}
	if got := InColumns(80000, 10, rows, cols, values); !sameEntries(got, want.Matrix(80000, 10)) || &got.Values[0] != &values[0] {
		t.Errorf("got %+v", got)
	}
}

func TestSomeColumnsAreCopiedOrKept(t *testing.T) {
	m, want := FromRows([][]float64{{1, 0, 3, 4}, {5, 6, 0, 8}}), FromRows([][]float64{{0, 4}, {6, 8}})
	copied := m.SelectColumns([]int{1, 3})
	if m.KeepColumns([]int{1, 3}); !sameEntries(copied, want) || !sameEntries(m, want) {
		t.Errorf("copied %+v, and kept %+v", copied, m)
	}
}
