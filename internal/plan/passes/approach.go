package passes

import (
	"math"
	"slices"

	"fuzzyrt/internal/goal/dvh"
)

// approach pushes on one demand, and reports whether it is met. Unless it is to come near, it
// gives up as soon as the limit shows to be out of reach.
func (p *planner) approach(d demand, e effort, comeNear bool) bool {
	if p.best.meets(d) {
		return true
	}
	if d.Kind != dvh.Volume {
		return p.lowerLevel(d, e, comeNear)
	}
	// A volume is a count of voxels, which no ramp can weigh. So limits on it are tried, by halves.
	for failed, round := d, 0; round < e.rounds && !p.stopped(); round++ {
		tried := failed
		if round > 0 {
			tried.Limit = (failed.Limit + p.best.values[d.criterion]) / 2
		}
		if !p.lowerLevel(tried, e, false) {
			failed = tried
		}
		if p.best.meets(d) || !comeNear || failed.excess(p.best) < 10*e.precision*p.scaleOf(d) {
			break
		}
	}
	return p.best.meets(d)
}

// lowerLevel drives down the worst dose among a demand's bound voxels, or up for a lower limit.
//
// A pass gives the least sum of squared excesses e over a knee. If the held limits are what blocks
// it, no plan brings all those voxels within Σe²/Σe of the knee. That floor is Newton's step on the
// level. Each pass ranks the voxels anew, which may lower the floor, so the knee stays short of it.
func (p *planner) lowerLevel(d demand, e effort, comeNear bool) bool {
	// Levels are measured outward from the limit, so that lower is better.
	side, fine := d.outward(), e.precision*p.doseScale(d)
	worst := func(c *candidate) float64 { return side * (p.worstBound(d, c) - d.Level()) }
	farthest := -margin * p.doseScale(d)
	knee, strength := farthest, e.strength
	for round, spent := 0, 0; spent < e.rounds && round < mostRounds; round++ {
		from, price, pushes := worst(p.guide), p.price, p.pushes(d, d.Level()+side*knee, strength)
		trial := p.solve(pass{purpose: p.purpose([]demand{d}, e), terms: append(p.limits(p.held), pushes...), pursued: p.sufficient(d), tolerance: e.tolerance})
		if p.offer(trial, []demand{d}); trial == nil || p.best.meets(d) {
			break
		}
		sum, squares := p.excesses(pushes, trial)
		floor, reached := knee+squares/sum, worst(trial)
		gain := max(from-reached, 0)
		strength = max(strength, fullStrength)
		if p.price > yielding*price { // the quality objective is still giving way, so the floor means nothing
			continue
		}
		spent++
		switch blocked := p.cost(pushes, trial) > p.price; {
		case !blocked: // only the quality objective held it back
			if knee = min(knee, reached-max(2*gain, 2*fine)); gain < 2*fine {
				strength *= 10
			}
		case floor <= 0:
			knee /= 2
		case !comeNear && gain < floor && round > 0, reached-floor < 2*fine && gain < 2*fine && floor-knee < 10*fine:
			return false
		case p.ranks(d):
			knee = floor - max((floor-knee)/4, min(gain, floor-knee), fine)
		default:
			knee = floor - max((floor-knee)/20, 2*fine)
		}
		knee = max(knee, farthest)
	}
	return p.best.meets(d)
}

// ranks reports whether a choice of voxels bears on a demand.
func (p *planner) ranks(d demand) bool {
	return d.OnPart() || slices.ContainsFunc(p.held, demand.OnPart)
}

// worstBound is the worst dose that a plan gives the voxels which it cannot let go free.
func (p *planner) worstBound(d demand, c *candidate) float64 {
	side, worst := d.outward(), math.Inf(-1)
	for _, t := range p.termsOf(d, func(k int) []float64 { return c.doses[d.criterion][k] }, 1) {
		for _, dose := range p.dosesOf(t, c) {
			worst = max(worst, side*dose)
		}
	}
	return side * worst
}

// sufficient is nil for an axis of a trade-off, where going beyond the demand is what is wanted.
func (p *planner) sufficient(d demand) []demand {
	if p.Criteria[d.criterion].Free {
		return nil
	}
	return []demand{d}
}
