package layout

import (
	"math/rand/v2"
	"slices"
	"testing"

	"fuzzyrt/internal/base/sparse"
)

// band has shuffled rows and columns. Each row has a few neighbouring columns, and copies of itself.
func band(cols, copies int) (a *sparse.Stack, place []int) {
	const width = 12
	random := rand.New(rand.NewPCG(1, 1))
	rows, columns := random.Perm((cols-width+1)*copies), random.Perm(cols)
	var entries sparse.Triplets
	place = make([]int, cols)
	for k, i := range rows {
		for at := k / copies; at < k/copies+width; at++ {
			entries.Add(i, columns[at], 1)
			place[columns[at]] = at
		}
	}
	return sparse.NewStack(nil, entries.Matrix(len(rows), cols)), place
}

// With many copies the order is found from a sample of the rows.
func TestTheOrderFollowsABand(t *testing.T) {
	for _, copies := range []int{2, 10 * OctetRows} {
		a, place := band(150, copies)
		order := Arrange(a, a, 2).Order
		for k := 1; k < len(order); k++ {
			if jump := place[order[k]] - place[order[k-1]]; max(jump, -jump) > 15 {
				t.Fatalf("with %d copies, neighbours in the order are %d apart in the band", copies, jump)
			}
		}
	}
}

func TestAnOctetHasRowsWithOneCore(t *testing.T) {
	a, _ := band(12+GroupRows/OctetRows/2, OctetRows)
	rows := make([]int32, a.Rows)
	for i := range rows {
		rows[i] = int32(i)
	}
	formOctets(rows, a, 2)
	for octet := range slices.Chunk(rows, OctetRows) {
		for j := range a.Cols() {
			if slices.ContainsFunc(octet, func(i int32) bool { return a.Blocks[0].At(int(i), j) != a.Blocks[0].At(int(octet[0]), j) }) {
				t.Fatalf("the rows %v differ in column %d", octet, j)
			}
		}
	}
}
