// Package fuzzy defines fuzzy doses and the surprise of missing them.
package fuzzy

import "math"

// Number is a trapezoid A ≤ B ≤ C ≤ D: membership is 1 from B to C and falls to 0 at A and D.
// An open side has both corners infinite. A side whose corners coincide is a hard limit.
// A side with only its outer corner infinite has the membership 1/(1 + e) at e Gy beyond the plateau.
type Number struct {
	A, B, C, D float64
	// Smooth, if it has a Curve, gives the surprise in place of the corners. They are then those of an open side
	// that begins where the membership is a half.
	Smooth Smooth
}

// Smooth is a surprise with no knee: a curve of the share Slope·(dose − Origin).
type Smooth struct {
	Curve         Curve
	Slope, Origin float64
}

func smooth(halfway float64, s Smooth) Number {
	n := AtMost(halfway, math.Inf(1))
	if s.Slope < 0 {
		n = AtLeast(math.Inf(-1), halfway)
	}
	n.Smooth = s
	return n
}

// Triangle is a dose of about best.
func Triangle(low, best, high float64) Number { return Number{A: low, B: best, C: best, D: high} }

// AtMost is a dose with no lower ramp.
func AtMost(c, d float64) Number { return Number{A: math.Inf(-1), B: math.Inf(-1), C: c, D: d} }

// AtLeast is a dose with no upper ramp.
func AtLeast(a, b float64) Number { return Number{A: a, B: b, C: math.Inf(1), D: math.Inf(1)} }

// Any is the number that every dose belongs to in full.
func Any() Number { return AtMost(math.Inf(1), math.Inf(1)) }

// HasLower reports whether a dose can be too low.
func (n Number) HasLower() bool { return !math.IsInf(n.B, -1) }

// HasUpper reports whether a dose can be too high.
func (n Number) HasUpper() bool { return !math.IsInf(n.C, 1) }

// WantsDose reports whether the goal is a target's. A support from 0 Gy, as the thesis's organs have, is not.
func (n Number) WantsDose() bool { return n.A > 0 || math.IsInf(n.A, -1) && n.B > 0 }

// odds is 1/μ − 1: 0 on the plateau, and infinite outside the support.
func (n Number) odds(dose float64) float64 {
	var beyond, width float64
	switch {
	case n.Smooth.Curve != nil:
		return math.Sqrt(n.Surprise(dose))
	case dose < n.B:
		beyond, width = n.B-dose, n.B-n.A
	case dose > n.C:
		beyond, width = dose-n.C, n.D-n.C
	case !math.IsNaN(dose):
		return 0
	}
	if math.IsInf(width, 1) {
		return beyond
	}
	if share := beyond / width; share < 1 {
		return share / (1 - share)
	}
	return math.Inf(1)
}

// Membership returns μ(dose), from 0 to 1.
func (n Number) Membership(dose float64) float64 { return 1 / (1 + n.odds(dose)) }

// Surprise returns (1/μ − 1)², which is infinite outside the support.
func (n Number) Surprise(dose float64) float64 {
	if s := n.Smooth; s.Curve != nil {
		return s.Curve.Surprise(s.Slope * (dose - s.Origin))
	}
	odds := n.odds(dose)
	return odds * odds
}

// LeavesOut reports whether a voxel that no beamlet reaches, and so always has the given dose,
// is left out of the objective. At 0 Gy on a support that starts there it would be infinitely
// surprising through no fault of the plan.
func (n Number) LeavesOut(fixedDose float64) bool { return fixedDose == 0 && n.A == 0 }
