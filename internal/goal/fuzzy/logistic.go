package fuzzy

import "math"

// Logistic is a dose of at least about p, with the membership 1/(1 + exp(−α(d − p)/2)) and so the surprise exp(−α(d − p)).
// The mean of that is the LTCP. With α below 0 it is a dose of at most about p.
func Logistic(p, alpha float64) Number { return smooth(p, Smooth{Exponential{}, -alpha, p}) }

// Exponential is the curve exp(e).
type Exponential struct{}

// Outline implements Curve.
func (Exponential) Outline() Outline { return Outline{} }

// Surprise implements Curve.
func (Exponential) Surprise(e float64) float64 { return math.Exp(e) }

// Rates implements Curve.
func (Exponential) Rates(e float64) (slope, curvature float64) { return math.Exp(e), math.Exp(e) }

// ShareAt implements Curve.
func (Exponential) ShareAt(slope float64) (e, compliance float64) { return math.Log(slope), 1 / slope }

// Conjugate implements Curve.
func (Exponential) Conjugate(slope float64) float64 {
	if slope == 0 {
		return 0
	}
	return slope * (math.Log(slope) - 1)
}

// Affordable implements Curve.
func (Exponential) Affordable(budget float64) float64 { return math.Log(budget) }

// Centre implements Curve.
func (c Exponential) Centre(e, product float64) float64 { return centreByBisection(c, e, product) }
