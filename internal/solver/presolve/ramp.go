package presolve

import (
	"math"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

// Kind says how a method must treat a ramp.
type Kind uint8

// The kinds of ramp.
const (
	Curved Kind = iota // it costs Weight times a fuzzy.Curve of its share
	Hard               // it costs nothing, but its share must not be positive
	Hinge              // it costs Weight times a positive share, so its multiplier is at most Weight
)

// Term is what the ramps on one side of a structure's goal have in common.
type Term struct {
	Kind   Kind
	Weight float64
	Curve  fuzzy.Curve // nil unless it is Curved
	fuzzy.Outline
	Coupling *Coupling // nil if each ramp counts on its own
}

// Ramp is one side of one voxel's goal. A dose uses the share Slope·(dose − Knee) of it.
type Ramp struct {
	*Term
	Row   int32
	Slope float64
	Knee  float64 // with the row's offset taken off, so that it compares with A x
}

// sides returns a structure's ramps for a voxel with no offset, the lower one first.
func (m *Model) sides(s *problem.Structure) (ramps []Ramp) {
	curved := func(c fuzzy.Curve, weight float64) *Term {
		return &Term{Weight: weight, Curve: c, Outline: c.Outline()}
	}
	add := func(knee, width, side float64) {
		switch scale := m.plainWidth(); {
		case width == 0:
			ramps = append(ramps, Ramp{Term: &Term{Kind: Hard, Weight: s.Weight}, Slope: side / scale, Knee: knee})
		case math.IsInf(width, 0) && s.Linear:
			ramps = append(ramps, Ramp{Term: &Term{Kind: Hinge, Weight: s.Weight * scale}, Slope: side / scale, Knee: knee})
		case math.IsInf(width, 0):
			ramps = append(ramps, Ramp{Term: curved(fuzzy.Open{}, s.Weight*scale*scale), Slope: side / scale, Knee: knee})
		default:
			ramps = append(ramps, Ramp{Term: curved(fuzzy.Straight{}, s.Weight), Slope: 1 / width, Knee: knee})
		}
	}
	goal := s.Goal
	switch smooth := goal.Smooth; {
	case s.Weight == 0:
		return nil
	case smooth.Curve != nil:
		return []Ramp{{Term: curved(smooth.Curve, s.Weight), Slope: smooth.Slope, Knee: smooth.Origin}}
	}
	if goal.HasLower() {
		add(goal.B, goal.A-goal.B, -1)
	}
	if goal.HasUpper() {
		add(goal.C, goal.D-goal.C, 1)
	}
	return ramps
}

// plainWidth is for ramps that any slope would state. It puts their shares on the scale of the others'.
func (m *Model) plainWidth() float64 { return m.Dose / 2 }

// Limits reports whether some doses are not allowed at any cost, whatever the other voxels get.
func (t *Term) Limits() bool { return t.Coupling == nil && (t.Ends || t.Kind == Hard) }

// Allowance is the share by which a hard limit may be passed, and 0 for other ramps.
func (m *Model) Allowance(r *Ramp) float64 {
	if r.Kind != Hard || r.Coupling != nil {
		return 0
	}
	return math.Abs(r.Slope) * fuzzy.Allowance(r.Knee+m.Offset[r.Row])
}

// Share returns how much of the ramp is used when the row of A x is ax; negative on the plateau.
func (r *Ramp) Share(ax []float64) float64 { return r.Slope * (ax[r.Row] - r.Knee) }

// Rates returns the first two derivatives of a curved cost.
func (t *Term) Rates(e float64) (slope, curvature float64) {
	slope, curvature = t.Curve.Rates(e)
	return t.Weight * slope, t.Weight * curvature
}

// ShareAt returns the share e at which a curved cost rises at a rate, and the derivative of e by that. Both are 0 for other costs.
func (t *Term) ShareAt(rate float64) (e, compliance float64) {
	if t.Kind != Curved {
		return 0, 0
	}
	e, compliance = t.Curve.ShareAt(rate / t.Weight)
	return e, compliance / t.Weight
}

// Conjugate is the maximum over the allowed shares e of rate·e less their cost, for a rate ≥ 0.
func (t *Term) Conjugate(rate float64) float64 {
	switch {
	case t.Kind == Curved:
		return t.Weight * t.Curve.Conjugate(rate/t.Weight)
	case t.Kind == Hinge && rate > t.Weight:
		return math.Inf(1)
	}
	return 0
}

// affordable is a share that no plan passes if its objective has a budget to spare, which may be infinite.
func (t *Term) affordable(budget float64) float64 {
	switch c := t.Coupling; {
	case c != nil && c.Kind == problem.Budget:
		budget = 1
	case c != nil && c.Kind == problem.Extreme:
		return budget / c.price
	case c != nil:
		return math.Inf(1)
	case t.Kind == Hard:
		return 0
	case t.Kind == Hinge:
		return budget / t.Weight
	}
	return t.Curve.Affordable(budget / t.Weight)
}
