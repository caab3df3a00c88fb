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
	share := slices.Min(append(presolve.EachRamps(j.model, func(from, to int) float64 {
		share := 1.0
		for _, ramp := range j.model.Ramps[from:to] {
			if edge := allowedShare(&ramp) - leastRoom; ramp.Limits() && ramp.Share(beyond.ax) > edge {
				room := edge - ramp.Share(j.best.ax)
				share = min(share, max(room, 0)/(math.Abs(room)+ramp.Share(beyond.ax)-edge))
			}
		}
		return share
	}), 1))
	rooms := j.model.Overspent(j.best.x, j.best.ax)
	for k, excess := range j.model.Overspent(beyond.x, beyond.ax) { // these are convex, so a blend spends no more than in proportion
		if room := max(0, -rooms[k]-leastRoom); !(excess <= 0) {
			share = min(share, room/(room+excess+leastRoom))
		}
	}
	if !(share > 0) {
		return
	}
	share = max(toLimit*share, 1-(1-share)/(1-toLimit))
	j.blend.set(j.best)
	for _, pair := range [...][2][]float64{{j.blend.x, beyond.x}, {j.blend.ax, beyond.ax}, {j.blend.qx, beyond.qx}} {
		floats.Scale(1-share, pair[0])
		floats.AddScaled(pair[0], share, pair[1])
	}
	for k, x := range j.blend.x {
		j.blend.x[k] = min(x, j.model.Upper[k])
	}
	j.keepIfBetter(j.blend)
}
