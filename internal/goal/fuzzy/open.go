package fuzzy

import "math"

// Open is the curve of a side with no outer corner, μ = 1/(1 + e). Its surprise is e².
type Open struct{}

// Outline implements Curve.
func (Open) Outline() Outline { return Outline{Kneed: true} }

// Surprise implements Curve.
func (Open) Surprise(e float64) float64 { return max(e, 0) * e }

// Rates implements Curve.
func (Open) Rates(e float64) (slope, curvature float64) { return 2 * e, 2 }

// ShareAt implements Curve.
func (Open) ShareAt(slope float64) (e, compliance float64) { return slope / 2, 0.5 }

// Conjugate implements Curve.
func (Open) Conjugate(slope float64) float64 { return slope * slope / 4 }

// Affordable implements Curve.
func (Open) Affordable(budget float64) float64 { return math.Sqrt(budget) }

// Centre implements Curve.
func (Open) Centre(e, product float64) float64 { return PositiveRoot(-e, product/2) }
