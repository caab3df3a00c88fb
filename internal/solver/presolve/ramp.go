package presolve

import (
	"cmp"
	"math"

	"fuzzyrt/internal/goal/fuzzy"
)

// Ramp is one side of one voxel's goal. A dose uses the share Slope·(dose − Knee) of it.
type Ramp struct {
	Row    int32
	Hard   bool // the share must not be positive
	Open   bool // it has no outer corner: any share e is allowed, and costs Weight·e²
	Slope  float64
	Knee   float64 // with the row's offset taken off, so that it compares with A x
	Weight float64
}

// newRamp makes a ramp that runs over a signed width from its knee, which may be 0 or infinite.
func newRamp(row int32, knee, width, side, weight float64) Ramp {
	// Where any slope states the same goal, this one puts its shares on the scale of the other ramps'.
	scale := cmp.Or(math.Abs(knee)/2, 1)
	switch {
	case width == 0:
		return Ramp{Row: row, Hard: true, Slope: side / scale, Knee: knee, Weight: weight}
	case math.IsInf(width, 0):
		return Ramp{Row: row, Open: true, Slope: side / scale, Knee: knee, Weight: weight * scale * scale}
	}
	return Ramp{Row: row, Slope: 1 / width, Knee: knee, Weight: weight}
}

// Share returns how much of the ramp is used when the row of A x is ax; negative on the plateau.
func (r *Ramp) Share(ax []float64) float64 { return r.Slope * (ax[r.Row] - r.Knee) }

// ShareAt returns the share e at which the cost rises at the rate t, and the derivative of e by t.
func (r *Ramp) ShareAt(t float64) (e, compliance float64) {
	switch {
	case r.Hard:
		return 0, 0
	case r.Open:
		return t / (2 * r.Weight), 1 / (2 * r.Weight)
	}
	e = fuzzy.ShareAtSlope(t / r.Weight)
	return e, 1 / (r.Weight * fuzzy.PhiCurvature(e))
}

// Conjugate is the maximum over the allowed shares e of t·e less their cost, for t ≥ 0.
func (r *Ramp) Conjugate(t float64) float64 {
	switch {
	case r.Hard:
		return 0
	case r.Open:
		return t * t / (4 * r.Weight)
	}
	return r.Weight * fuzzy.PhiConjugate(t/r.Weight)
}
