package smoothing

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	_ "fuzzyrt/internal/base/seeded"
)

// The cost is compared with its definition, on rectangular cells with holes and with rounding.
func TestTheCostSumsSquaredStepsBetweenNeighbours(t *testing.T) {
	type cell struct{ beam, layer, i, j int }
	cells := rapid.Custom(func(t *rapid.T) cell {
		draw := func(n int) int { return rapid.IntRange(0, n).Draw(t, "") }
		return cell{draw(1), draw(1), draw(3), draw(3)}
	})
	rapid.Check(t, func(t *rapid.T) {
		open := rapid.SliceOfDistinct(cells, rapid.ID).Draw(t, "open")
		for beam := range 2 { // a far corner that shows each beam's pitch
			open = append(open, cell{beam, 0, 9, 9}, cell{beam, 0, 10, 9}, cell{beam, 0, 9, 10})
		}
		var positions []Position
		x, want := make([]float64, len(open)), 0.0
		for k, c := range open {
			noise := 1e-7 * float64(k%3)
			positions = append(positions, Position{Beam: float64(c.beam), Energy: float64(c.layer), X: 2.5*float64(c.i-2) + noise, Y: 10*float64(c.j) - noise})
			x[k] = float64(k * k % 17)
			for l, d := range open[:k] {
				if di, dj := c.i-d.i, c.j-d.j; c.beam == d.beam && c.layer == d.layer && di*di+dj*dj == 1 {
					want += (x[k] - x[l]) * (x[k] - x[l])
				}
			}
		}
		b, bx, btx := FromPositions(positions), make([]float64, len(x)), make([]float64, len(x))
		b.AddMul(x, bx)
		b.AddMulT(x, btx)
		if got := floats.Dot(x, bx); got != want || b.Check() != nil || !floats.Equal(bx, btx) {
			t.Fatalf("the cost is %v, want %v, from %+v", got, want, b)
		}
	})
}
