package fuzzy

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
)

func TestSurpriseOfEachShape(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		goal                       Number
		dose, membership, surprise float64
	}{
		{Triangle(10, 20, 24), 15, 0.5, 1},
		{Triangle(10, 20, 24), 20, 1, 0},
		{Triangle(10, 20, 24), 23, 0.25, 9},
		{Triangle(10, 20, 24), 10, 0, inf},
		{Triangle(10, 20, 24), 30, 0, inf},
		{Number{A: -4, B: 4, C: 6, D: 8}, 0, 0.5, 1},
		{Number{A: -4, B: 4, C: 6, D: 8}, 5, 1, 0},
		{AtMost(10, 20), 0, 1, 0},
		{AtLeast(10, 20), 1e9, 1, 0},
		{AtMost(10, 10), 10, 1, 0},
		{AtMost(10, 10), 10.000001, 0, inf},
		{Any(), 50, 1, 0},
		{Any(), math.NaN(), 0, inf},
	} {
		if m, s := c.goal.Membership(c.dose), c.goal.Surprise(c.dose); m != c.membership || s != c.surprise {
			t.Errorf("%v at %v: membership %v and surprise %v, want %v and %v", c.goal, c.dose, m, s, c.membership, c.surprise)
		}
	}
}

func TestConjugateIsTheMaximum(t *testing.T) {
	for _, slope := range []float64{0, 1e-200, 1e-9, 0.3, 2, 8, 1e4, 1e12} {
		var c Straight
		e, _ := c.ShareAt(slope)
		conjugate := c.Conjugate(slope)
		if rate, _ := c.Rates(e); !scalar.EqualWithinRel(rate, slope, 1e-10) || !scalar.EqualWithinRel(slope*e-c.Surprise(e), conjugate, 1e-12) {
			t.Errorf("slope %v: the maximum %v is not met at %v", slope, conjugate, e)
		}
		for other := 0.0; other < 1; other += 1.0 / 4096 {
			if slope*other-c.Surprise(other) > conjugate*(1+1e-14) {
				t.Fatalf("slope %v: the value at %v is above the maximum", slope, other)
			}
		}
	}
}
