package fuzzy

import "math"

// Straight is the curve of a membership that falls in a line, μ = 1 − e. Its surprise is (e/(1 − e))².
type Straight struct{}

// Outline implements Curve.
func (Straight) Outline() Outline { return Outline{Kneed: true, Ends: true} }

// Surprise implements Curve.
func (Straight) Surprise(e float64) float64 {
	if e >= 1 {
		return math.Inf(1)
	}
	odds := max(e, 0) / (1 - e)
	return odds * odds
}

// Rates implements Curve.
func (Straight) Rates(e float64) (slope, curvature float64) {
	rest := 1 - e
	square := rest * rest
	return 2 * e / (square * rest), (2 + 4*e) / (square * square)
}

// ShareAt implements Curve.
func (c Straight) ShareAt(slope float64) (e, compliance float64) {
	u := oddsAtSlope(slope)
	_, curvature := c.Rates(u / (1 + u))
	return u / (1 + u), 1 / curvature
}

// Conjugate implements Curve.
func (Straight) Conjugate(slope float64) float64 {
	u := oddsAtSlope(slope)
	return slope*u/(1+u) - u*u
}

// Affordable implements Curve.
func (Straight) Affordable(float64) float64 { return 1 }

// FarthestStart bounds the share that a first multiplier stands for.
const FarthestStart = 0.9

// Centre implements Curve.
func (c Straight) Centre(e, product float64) float64 {
	// The curvature at the knee gives a share that is too high, from which Newton's steps descend.
	share := FarthestStart
	if e < FarthestStart {
		share = min(PositiveRoot(e, product/2), FarthestStart)
		for range 8 {
			slope, curvature := c.Rates(share)
			change := (slope*(share-e) - product) / (curvature*(share-e) + slope)
			if !(change > 1e-2*min(share, share-e)) {
				break
			}
			share -= change
		}
	}
	slope, _ := c.Rates(share)
	return product / slope
}

// oddsAtSlope solves 2u(1 + u)² = slope, which is φ′ in terms of the odds u = e/(1 − e).
func oddsAtSlope(slope float64) float64 {
	half := slope / 2
	// The cubic is convex, so Newton's method falls monotonically from this upper bound.
	u := half
	if half > 1 {
		u = math.Cbrt(half)
	}
	for range 50 {
		step := (u*(1+u)*(1+u) - half) / ((1 + u) * (1 + 3*u))
		u -= step
		if !(step > 1e-9*u) {
			break
		}
	}
	return u
}
