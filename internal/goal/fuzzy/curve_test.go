package fuzzy

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats/scalar"
)

func TestEachCurveAgreesWithItself(t *testing.T) {
	for c, shares := range map[Curve][]float64{
		Straight{}: {0.01, 0.5, 0.85}, Open{}: {0.01, 3}, Exponential{}: {-9, 0, 4}, Monomial(8): {0.3, 1.4}, Monomial(1.5): {0.3, 7}, Monomial(-10): {-1.3, -0.9},
	} {
		for _, e := range shares {
			slope, curvature := c.Rates(e)
			share, compliance := c.ShareAt(slope)
			derivative := func(f func(float64) float64) float64 { return fd.Derivative(f, e, &fd.Settings{Formula: fd.Central}) }
			for what, pair := range map[string][2]float64{
				"slope":      {slope, derivative(c.Surprise)},
				"curvature":  {curvature, derivative(func(e float64) float64 { slope, _ := c.Rates(e); return slope })},
				"share":      {share + 20, e + 20},
				"compliance": {compliance, 1 / curvature},
				"conjugate":  {c.Conjugate(slope), slope*e - c.Surprise(e)},
			} {
				if !scalar.EqualWithinRel(pair[0], pair[1], 1e-6) {
					t.Errorf("%#v at %v: the %s is %v, want %v", c, e, what, pair[0], pair[1])
				}
			}
			if c.Conjugate(0) != 0 || c.Affordable(c.Surprise(e)) < e-1e-12 {
				t.Errorf("%#v: the conjugate of 0 is %v, and the cost of %v affords %v", c, c.Conjugate(0), e, c.Affordable(c.Surprise(e)))
			}
			for _, product := range []float64{1e-3, 0.5, 20} {
				z := c.Centre(e, product)
				if central, _ := c.ShareAt(product / z); !(z > 0) || math.Abs(central-z-e) > 0.05*max(z, math.Abs(central)) {
					t.Errorf("%#v at %v and a product of %v: the slack is %v, and its multiplier stands for %v", c, e, product, z, central)
				}
			}
		}
	}
}

func TestSmoothShapes(t *testing.T) {
	for _, test := range []struct {
		n              Number
		dose, surprise float64
		wantsDose      bool
	}{
		{Logistic(70, 0.6), 65, math.Exp(3), true}, {Logistic(30, -0.5), 26, math.Exp(-2), false},
		{Power(50, 8), 25, 1.0 / 256, false}, {Power(60, -2), 30, 4, true},
	} {
		if got := test.n.Surprise(test.dose); !scalar.EqualWithinRel(got, test.surprise, 1e-14) || test.n.WantsDose() != test.wantsDose ||
			!scalar.EqualWithinRel(test.n.Membership(test.dose), 1/(1+math.Sqrt(got)), 1e-14) {
			t.Errorf("%+v gives %v Gy the surprise %v", test.n, test.dose, got)
		}
	}
}
