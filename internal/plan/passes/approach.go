package passes

import (
	"fmt"
	"math"
	"os"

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
// A pass gives the least sum of squared excesses e over a knee. No plan then brings all those voxels
// within Σe²/Σe of the knee, so the next knee goes there: it is Newton's method on the level.
func (p *planner) lowerLevel(d demand, e effort, comeNear bool) bool {
	side, scale := d.outward(), p.doseScale(d)
	knee, strength := d.Level()-side*margin*scale, firstStrength
	explored := !comeNear || !e.required
	for round := 0; round < e.rounds; round++ {
		from, pushes := p.worstBound(d, p.guide), p.pushes(d, knee, strength, 1)
		trial := p.solve(pass{purpose: p.purpose([]demand{d}, e), terms: append(p.limits(p.held), pushes...)})
		if p.offer(trial, []demand{d}); trial == nil || p.best.meets(d) {
			break
		}
		strength = fullStrength
		sum, squares := p.excesses(pushes, trial)
		reached := p.worstBound(d, trial)
		floor, gain := knee+side*squares/sum, side*(from-reached)
		if os.Getenv("DEBUG") != "" {
			fmt.Fprintf(os.Stderr, "##     knee %.3f floor %.3f push %.3g\n", knee, floor, pushes[0].Weight*squares/p.price)
		}
		switch blocked := pushes[0].Weight*squares > p.price; {
		case !blocked: // only the quality objective held it back
			knee = reached - side*max(side*(reached-knee), 2*gain)
		case side*(floor-d.Level()) <= 0:
			knee = (knee + d.Level()) / 2
		case !comeNear:
			return false
		case !explored:
			explored = true
			p.explore(d, knee)
			fallthrough
		default:
			if side*(reached-floor) < 2*e.precision*scale && gain < 2*e.precision*scale {
				return false
			}
			// A new ranking can do better than the floor, so the knee stays a little short of it.
			knee = floor - side*max(side*(floor-knee)*env("BACK", 0.25), e.precision*scale)
			if explored && side*(p.worstBound(d, p.guide)-reached) < 0 {
				knee += p.worstBound(d, p.guide) - reached
			}
		}
		if farthest := d.Level() - side*margin*scale; side*(knee-farthest) < 0 {
			knee = farthest
		}
	}
	return p.best.meets(d)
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

// explore looks for a better choice of the voxels that go free.
func (p *planner) explore(d demand, knee float64) bool {
	rho := env("RHO", 0)
	if rho == 0 {
		return false
	}
	var firm, soft []demand
	for _, h := range p.held {
		if h.OnPart() {
			soft = append(soft, h)
		} else {
			firm = append(firm, h)
		}
	}
	weight := p.pushes(d, knee, fullStrength, 1)[0].Weight
	shares := [][]float64{{0}, {0, 0.5}, {0, 0.5, 0.8}, {0, 0.3, 0.6, 0.8, 0.93}}[int(env("SH", 2))]
	for _, share := range shares {
		terms := append(p.limits(firm), p.pushes(d, knee, 1, min(1, share+env("PS", 0)))...)
		terms[len(terms)-1].Weight = weight
		for _, h := range soft {
			for _, t := range p.pushes(h, h.Level(), 1, share) {
				t.Weight = weight * rho * math.Pow(env("GR", 4), share)
				terms = append(terms, t)
			}
		}
		if p.solve(pass{purpose: "ranking anew", terms: terms}) == nil {
			return false
		}
	}
	terms := append(p.limits(firm), p.pushes(d, knee, 1, 1)...)
	terms[len(terms)-1].Weight = weight
	for _, h := range soft {
		for _, t := range p.pushes(h, h.Level(), 1, 1) {
			t.Goal = h.ramp(h.Level()-h.outward()*guard*p.doseScale(h), 0)
			terms = append(terms, t)
		}
	}
	p.offer(p.solve(pass{purpose: "new ranks", terms: terms}), []demand{d})
	return true
}
