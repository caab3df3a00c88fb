package proof

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/presolve"
)

const (
	// A blend goes this share of the way to the first limit, which leaves room for the next. It goes
	// farther if the fluence was only just beyond.
	toLimit = 0.9
	// leastRoom is the share of a ramp that it must leave free, far above the rounding of its doses.
	leastRoom = 1e-11
)

// point is a fluence with its products.
type point struct{ x, ax, qx []float64 }

func (p *point) set(to point) {
	p.x, p.ax, p.qx = append(p.x[:0], to.x...), append(p.ax[:0], to.ax...), append(p.qx[:0], to.qx...)
}

// blendToward judges a plan on the way from the best one to a fluence that breaks some limit. Rough
// products leave most iterates a little beyond one, and doses are linear, so this takes no product.
// Until there is a best plan it starts from the iterate before, which is mostly beyond other limits.
func (j *Judge) blendToward(beyond point) {
	if j.findBlend(j.best, beyond) {
		j.keepIfBetter(j.blend)
	}
}

// StepInside moves a best plan that passes a hard limit by rounding to within it, if there is room and the plan stays proven.
func (j *Judge) StepInside(tolerance float64) {
	if j.HardExcess == 0 || j.inside.x == nil || !j.findBlend(j.inside, j.best) {
		return
	}
	if objective, excess := j.model.Objective(j.blend.x, j.blend.ax, j.blend.qx); excess == 0 && j.proves(objective, tolerance) {
		j.keep(j.blend, objective, 0)
	}
}

// findBlend sets j.blend, unless no step from within keeps to the limits.
func (j *Judge) findBlend(within, beyond point) bool {
	share := slices.Min(append(presolve.EachRamps(j.model, func(from, to int) float64 {
		share := 1.0
		for _, ramp := range j.model.Ramps[from:to] {
			if edge := allowedShare(&ramp) - leastRoom; ramp.Limits() && ramp.Share(beyond.ax) > edge {
				room := edge - ramp.Share(within.ax)
				share = min(share, max(room, 0)/(math.Abs(room)+ramp.Share(beyond.ax)-edge))
			}
		}
		return share
	}), 1))
	rooms := j.model.Overspent(within.x, within.ax)
	for k, excess := range j.model.Overspent(beyond.x, beyond.ax) { // these are convex, so a blend spends no more than in proportion
		if room := max(0, -rooms[k]-leastRoom); !(excess <= 0) {
			share = min(share, room/(room+excess+leastRoom))
		}
	}
	if !(share > 0) {
		return false
	}
	share = max(toLimit*share, 1-(1-share)/(1-toLimit))
	j.blend.set(within)
	for _, pair := range [...][2][]float64{{j.blend.x, beyond.x}, {j.blend.ax, beyond.ax}, {j.blend.qx, beyond.qx}} {
		floats.Scale(1-share, pair[0])
		floats.AddScaled(pair[0], share, pair[1])
	}
	for k, x := range j.blend.x {
		j.blend.x[k] = min(x, j.model.Upper[k])
	}
	return true
}
