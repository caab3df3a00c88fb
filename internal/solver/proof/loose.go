package proof

import "math"

const (
	// A loose bound is raised by a factor within these, and never beyond highestBound.
	leastRaise, blindRaise, mostRaise = 10, 1e3, 1e6
	highestBound                      = 1e30

	// A beamlet presses on the bound from this share of it on. One whose ceiling is faint times the
	// bound has so little effect that it may not have got there yet.
	pressing, faint = 0.25, 30
)

// confinement returns what a proof would lose if a loose bound gave way, given the beamlets'
// gradients at the point last examined, and the bound that they would need. Unless it is strict, it
// puts a gradient below zero down to an inexact solve if the beamlet stays far from the bound.
func (j *Judge) confinement(gradient func(column int) float64, strict bool) (loss, wanted float64) {
	bound := j.model.MaxFluence
	if !j.model.Problem.LooseBound || bound >= highestBound {
		return 0, 0
	}
	ceilingOf := j.model.Ceilings(j.Objective)
	for k, x := range j.x {
		g := gradient(k)
		if g >= 0 || j.model.HasOwnBound(k) {
			continue
		}
		switch ceiling := ceilingOf(k); {
		case math.IsInf(ceiling, 1):
			if x > pressing*bound || strict && bound == j.model.Problem.MaxFluence {
				loss, wanted = loss-g*mostRaise*bound, max(wanted, blindRaise*bound)
			}
		case ceiling > faint*bound, ceiling > bound && (strict || x > pressing*bound):
			loss, wanted = loss-g*(ceiling-bound), max(wanted, leastRaise*bound, min(2*ceiling, mostRaise*bound))
		}
	}
	return loss, min(wanted, highestBound)
}

// FreeOptimum raises a loose bound that the proof of an optimum rests on, and reports whether it did.
func (j *Judge) FreeOptimum(tolerance float64) bool {
	m, allowed := j.model, tolerance*j.Scale(j.Objective)
	if m.Floor == m.Constant && j.Objective-m.Floor <= allowed {
		return false
	}
	loss, wanted := j.confinement(func(k int) float64 { return j.ATY[k] + m.Linear[k] + j.QX[k] }, false)
	return loss > allowed && j.raise(wanted)
}

// FreeConflict raises a loose bound that the last certificate rests on, and reports whether it did.
func (j *Judge) FreeConflict() bool {
	loss, wanted := j.confinement(func(k int) float64 { return j.certificate.aty[k] }, true)
	return loss >= j.certificate.margin && j.raise(wanted)
}

func (j *Judge) raise(bound float64) bool {
	j.model.Raise(bound)
	j.LowerBound = j.model.Floor
	return true
}
