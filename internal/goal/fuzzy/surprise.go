package fuzzy

import "math"

// Phi is the surprise (e/(1 − e))² of a voxel that has used the share e of a ramp.
func Phi(e float64) float64 {
	if e >= 1 {
		return math.Inf(1)
	}
	odds := e / (1 - e)
	return odds * odds
}

// PhiSlope is the first derivative of Phi, for e < 1.
func PhiSlope(e float64) float64 {
	rest := 1 - e
	return 2 * e / (rest * rest * rest)
}

// PhiCurvature is the second derivative of Phi, for e < 1.
func PhiCurvature(e float64) float64 {
	square := (1 - e) * (1 - e)
	return (2 + 4*e) / (square * square)
}

// oddsAtSlope solves 2u(1 + u)² = slope, which is PhiSlope in terms of the odds u = e/(1 − e).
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

// ShareAtSlope inverts PhiSlope for a slope ≥ 0.
func ShareAtSlope(slope float64) float64 {
	u := oddsAtSlope(slope)
	return u / (1 + u)
}

// PhiConjugate is the maximum over e in [0, 1) of slope·e − Phi(e), for a slope ≥ 0.
func PhiConjugate(slope float64) float64 {
	u := oddsAtSlope(slope)
	return slope*u/(1+u) - u*u
}
