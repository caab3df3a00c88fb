package presolve

import (
	"math"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

// Kind says what a ramp's share e costs.
type Kind uint8

// The kinds of ramp.
const (
	Soft  Kind = iota // Weight·φ(e), for e below 1
	Hard              // nothing, but e must not be positive
	Open              // Weight·e², for any e
	Hinge             // Weight·e, for any e; its multiplier is at most Weight
)

// Ramp is one side of one voxel's goal. A dose uses the share Slope·(dose − Knee) of it.
type Ramp struct {
	Row    int32
	Kind   Kind
	Slope  float64
	Knee   float64 // with the row's offset taken off, so that it compares with A x
	Weight float64
}

// newRamp makes a ramp that runs over a signed width from its knee, which may be 0 or infinite.
func (m *Model) newRamp(row int32, knee, width, side float64, s *problem.Structure) Ramp {
	weight := s.Weight
	switch scale := m.plainWidth(); {
	case width == 0:
		return Ramp{Row: row, Kind: Hard, Slope: side / scale, Knee: knee, Weight: weight}
	case math.IsInf(width, 0) && s.Linear:
		return Ramp{Row: row, Kind: Hinge, Slope: side / scale, Knee: knee, Weight: weight * scale}
	case math.IsInf(width, 0):
		return Ramp{Row: row, Kind: Open, Slope: side / scale, Knee: knee, Weight: weight * scale * scale}
	}
	return Ramp{Row: row, Slope: 1 / width, Knee: knee, Weight: weight}
}

// plainWidth is for ramps that any slope would state. It puts their shares on the scale of the others'.
func (m *Model) plainWidth() float64 { return m.Dose / 2 }

// Curved reports whether the cost has a curvature.
func (r *Ramp) Curved() bool { return r.Kind == Soft || r.Kind == Open }

// Limits reports whether some doses are not allowed at any cost.
func (r *Ramp) Limits() bool { return r.Kind == Soft || r.Kind == Hard }

// Allowance is the share by which a hard limit may be passed, and 0 for other ramps.
func (m *Model) Allowance(r *Ramp) float64 {
	if r.Kind != Hard {
		return 0
	}
	return math.Abs(r.Slope) * fuzzy.Allowance(r.Knee+m.Offset[r.Row])
}

// Share returns how much of the ramp is used when the row of A x is ax; negative on the plateau.
func (r *Ramp) Share(ax []float64) float64 { return r.Slope * (ax[r.Row] - r.Knee) }

// Cost is that of an allowed share.
func (r *Ramp) Cost(e float64) float64 {
	switch {
	case e <= 0 || r.Kind == Hard:
		return 0
	case r.Kind == Soft:
		return r.Weight * fuzzy.Phi(e)
	case r.Kind == Open:
		return r.Weight * e * e
	}
	return r.Weight * e
}

// Rates returns the first two derivatives of a curved ramp's cost, at an allowed share e ≥ 0.
func (r *Ramp) Rates(e float64) (slope, curvature float64) {
	if r.Kind == Open {
		return 2 * r.Weight * e, 2 * r.Weight
	}
	return r.Weight * fuzzy.PhiSlope(e), r.Weight * fuzzy.PhiCurvature(e)
}

// ShareAt returns the share e at which a curved cost rises at the rate t, and the derivative of e by t.
func (r *Ramp) ShareAt(t float64) (e, compliance float64) {
	switch r.Kind {
	case Open:
		return t / (2 * r.Weight), 1 / (2 * r.Weight)
	case Soft:
		e = fuzzy.ShareAtSlope(t / r.Weight)
		return e, 1 / (r.Weight * fuzzy.PhiCurvature(e))
	default:
		return 0, 0
	}
}

// Conjugate is the maximum over the allowed shares e of t·e less their cost, for t ≥ 0.
func (r *Ramp) Conjugate(t float64) float64 {
	switch {
	case r.Kind == Open:
		return t * t / (4 * r.Weight)
	case r.Kind == Soft:
		return r.Weight * fuzzy.PhiConjugate(t/r.Weight)
	case r.Kind == Hinge && t > r.Weight:
		return math.Inf(1)
	}
	return 0
}
