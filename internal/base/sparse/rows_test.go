package sparse

import (
	"math/rand/v2"
	"reflect"
	"testing"
)

func TestRowsAreSelectedAlikeOnAnyWorkers(t *testing.T) {
	random, dense := rand.New(rand.NewPCG(1, 1)), make([][]float64, 900)
	var rows []int32
	var chosen [][]float64
	for i := range dense {
		for range 700 {
			dense[i] = append(dense[i], float64(random.IntN(3)))
		}
		if random.IntN(3) == 0 {
			rows, chosen = append(rows, int32(i)), append(chosen, dense[i])
		}
	}
	whole, want := FromRows(dense), FromRows(chosen)
	for _, workers := range []int{1, 3} {
		if got := whole.SelectRowsOn(workers, rows); !reflect.DeepEqual(got, want) {
			t.Errorf("%d workers select %d entries of %d, or others", workers, got.NonZeros(), want.NonZeros())
		}
	}
	if none := whole.SelectRows([]int32{}); none.Rows != 0 || none.NonZeros() != 0 || none.Check() != nil {
		t.Errorf("no rows give %+v", none)
	}
}
