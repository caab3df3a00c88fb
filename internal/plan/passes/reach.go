package passes

import (
	"math"
	"math/rand/v2"
	"slices"

	"fuzzyrt/internal/plan/quality"
	"fuzzyrt/internal/source/dataset"
)

// reach meets a demand at any cost to the objective and the safeguards, or else returns what stands in its way.
// It tries the cheapest means first.
func (p *planner) reach(d demand) *obstacle {
	if p.best.meets(d) {
		return nil
	}
	found := p.count(d)
	if found.Proven {
		return found
	}
	found.nearest = p.press([]demand{d})
	worthwhile := func() bool { return p.searches() > 0 || found.nearest.excess(d) < near*p.scaleOf(d) }
	if !found.nearest.meets(d) && !p.probing && worthwhile() && d.of.Regions[0].Drawn != nil {
		p.probing = true
		found.nearest = p.press([]demand{d})
	}
	if !found.nearest.meets(d) {
		found.Against = p.resisting(found.nearest, p.held)
		p.refute(d, found)
	}
	searches := p.searches()
	if searches == 0 && worthwhile() || searches > 0 && !p.ranks(d) {
		searches = 1
	}
	for attempt := 0; attempt < searches && !found.Proven && !found.nearest.meets(d); attempt++ {
		p.search(d, attempt, found)
	}
	if p.guide = found.nearest; !p.guide.meets(d) {
		return found
	}
	p.best = p.guide
	return nil
}

// reachBefore is reach, but a maximum does not give way to later demands of its turn that happen to be held already.
// It has taken the place of a safeguard, so nothing would bound the hot spots while those that are left are met at any cost.
func (p *planner) reachBefore(d demand, later []demand) *obstacle {
	found, held := p.reach(d), p.held
	if found == nil || p.stopped() || !quality.IsMaximum(d.Requirement, d.of.Regions[0]) {
		return found
	}
	if !slices.ContainsFunc(later, func(l demand) bool { return slices.Contains(found.Against, l.describe()) }) {
		return found
	}
	p.held = slices.DeleteFunc(slices.Clone(held), func(h demand) bool { return slices.Contains(later, h) })
	if found = p.reach(d); found != nil {
		p.held = held
		return found
	}
	for _, l := range later {
		if p.best.meets(l) {
			p.hold(l)
		}
	}
	return nil
}

// searches is how many a case's size affords. It is 0 for a large one.
func (p *planner) searches() int { return min(mostSearches, searchedEntries/max(p.entries, 1)) }

// ranks reports whether a choice of voxels bears on a demand.
func (p *planner) ranks(d demand) bool {
	return d.OnPart() || slices.ContainsFunc(p.held, demand.OnPart)
}

// press pushes on demands within the held limits, harder in each pass, until they are met or those limits block them.
// It returns the nearest plan.
func (p *planner) press(open []demand) (nearest *candidate) {
	miss := func(c *candidate) (sum float64) {
		for _, d := range open {
			if d.Pooled() {
				sum += max(0, c.excess(d))
			} else {
				sum += c.cost(weigh(p.ramps(d, c.doses, 1, d.Level()), d.perVoxel(), true))
			}
		}
		return sum
	}
	if nearest = p.balance(open); nearest != nil {
		return nearest
	}
	nearest = p.best
	for round, inside := 0, margin; round < mostPasses && !nearest.meets(open...); round, inside = round+1, inside/2 {
		var pushes []term
		for _, d := range open {
			pushes = append(pushes, p.push(weigh(p.ramps(d, p.guide.doses, 1, p.inside(d, inside)), 1, false), pressing, math.Pow(inside*p.doseScale(d), 2))...)
		}
		before := miss(p.guide)
		s := pass{purpose: purpose(open), terms: append(p.limits(p.held), pushes...), enough: slices.Concat(p.held, open)}
		if round == 0 { // a gentle push seldom needs a safeguard, and waiting for those costs less than restoring them
			s.enough = append(p.guarded(), open...)
		}
		trial := p.solve(s)
		if trial == nil {
			break
		}
		left := miss(trial)
		if trial.meets(p.held...) && (left < miss(nearest) || trial.meets(open...)) {
			nearest = trial
		}
		// Once the objective is no longer what resists, a new choice of voxels gains more than a harder push.
		d := open[0]
		rechoose := len(open) == 1 && slices.ContainsFunc(p.held, demand.OnPart) && trial.excess(d) < near*p.scaleOf(d)
		patience := float64(outlook)
		if p.leansOnLocal(trial) {
			patience = mostPasses
		}
		if trial.cost(pushes) > trial.quality && (rechoose || left > patience*(before-left)) {
			break
		}
	}
	return nearest
}

// search chooses anew the voxels that go free, those of the held limits included, and keeps the nearest plan.
//
// Such a limit becomes a linear cost, which leaves few voxels beyond it. At first none goes free, so that the demand
// itself shows which are in its way. Then the worst half go, and then all that may. A later attempt weighs the demand
// otherwise, and blurs the ranking of that half.
func (p *planner) search(d demand, attempt int, found *obstacle) {
	random, bias := rand.New(rand.NewPCG(uint64(attempt), 0)), [...]float64{1, 10, 0.1}[attempt%3]
	firm := slices.DeleteFunc(slices.Clone(p.held), demand.OnPart)
	soft := append(slices.DeleteFunc(slices.Clone(p.held), func(h demand) bool { return !h.OnPart() }), d)
	ramps := func(c *candidate, freeShare float64) (terms []term) {
		for _, h := range soft {
			rank := func(r dataset.Region) []float64 {
				beyond := slices.Clone(c.doses(r))
				for i := range beyond {
					if beyond[i] -= h.Level(); attempt > 0 && freeShare < 1 {
						beyond[i] *= math.Exp(shuffle * random.NormFloat64())
					}
				}
				return beyond
			}
			weight := h.perVoxel() * float64(h.of.Regions[0].Voxels())
			if h == d {
				weight *= bias
			}
			// The very first is quadratic, which takes a third of the iterations.
			terms = append(terms, weigh(p.ramps(h, rank, freeShare, p.inside(h, hairline)), weight, attempt > 0 || freeShare > 0)...)
		}
		return terms
	}
	for round, before := 0, math.Inf(1); round < mostPasses && !found.nearest.meets(d); round++ {
		freeShare := min(1, float64(round)/2)
		terms := append(p.limits(firm), p.push(ramps(p.guide, freeShare), seeking, margin*p.doseScale(d))...)
		trial := p.solve(pass{purpose: "choosing voxels anew for " + purpose([]demand{d}), terms: terms, enough: slices.Concat(soft, firm), gap: roughGap * (1 - freeShare)})
		if trial == nil {
			return
		}
		if trial.meets(p.held...) && trial.excess(d) < found.nearest.excess(d) {
			found.nearest = trial
		}
		left := trial.cost(ramps(trial, 1))
		if freeShare == 1 && left > outlook*(before-left) {
			return
		}
		before = left
	}
}
