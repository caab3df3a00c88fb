package fuzzy

import "math"

// Power is a dose of at most about g, with the membership 1/(1 + (d/g)^(a/2)) and so the surprise (d/g)^a, for a above 1. The mean
// of that is at most 1 just when the EUD is at most g. With a below 0 it is a dose of at least about g.
func Power(g, a float64) Number { return smooth(g, Smooth{Monomial(a), math.Copysign(1/g, a), 0}) }

// Monomial is the curve |e|^a: from 0 up if its exponent a is above 1, and up to 0 if that is below 0.
type Monomial float64

// Outline implements Curve.
func (a Monomial) Outline() Outline { return Outline{Onset: a.signed(1)} }

func (a Monomial) signed(x float64) float64 { return math.Copysign(x, float64(a)) }

// Surprise implements Curve.
func (a Monomial) Surprise(e float64) float64 { return math.Pow(max(a.signed(1)*e, 0), float64(a)) }

// Rates implements Curve.
func (a Monomial) Rates(e float64) (slope, curvature float64) {
	slope = math.Abs(float64(a)) * math.Pow(math.Abs(e), float64(a-1))
	return slope, float64(a-1) * slope / e
}

// ShareAt implements Curve.
func (a Monomial) ShareAt(slope float64) (e, compliance float64) {
	e = a.signed(math.Pow(slope/math.Abs(float64(a)), 1/float64(a-1)))
	return e, e / (float64(a-1) * slope)
}

// Conjugate implements Curve.
func (a Monomial) Conjugate(slope float64) float64 {
	if slope == 0 {
		return 0
	}
	e, _ := a.ShareAt(slope)
	return slope * e * (1 - 1/float64(a))
}

// Affordable implements Curve.
func (a Monomial) Affordable(budget float64) float64 { return a.signed(math.Pow(budget, 1/float64(a))) }

// Centre implements Curve.
func (a Monomial) Centre(e, product float64) float64 { return centreByBisection(a, e, product) }
