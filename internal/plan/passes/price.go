package passes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
)

// price is what a gain is worth, and how long it is looked for.
type price struct {
	perPercent float64
	passes     int
	gap        float64 // of the passes, if wider than usual
}

// concede brings a missed requirement as near as is worth its price, and holds it there.
func (p *planner) concede(d demand) {
	if found := p.obstacles[d.of]; found.Bound == nil || *found.Bound != p.best.value(d.of) {
		p.approach([]demand{d}, missPrice)
		if found.rate = p.guide.pressure[d.of]; d.Kind == dvh.Volume { // whose multipliers are per Gy
			found.rate = p.perPercent(missPrice) * 100 / p.scaleOf(d)
		}
	}
	p.hold(p.asReached(d))
	if d.Kind != dvh.Volume && !d.Pooled() && d.Covers(floats.Sum(d.of.Regions[0].Volumes)) && !p.best.meets(d) {
		p.cover(d)
	}
}

// cover gives the dose of a missed coverage to as much of its target as it can. Voxels in which a floor
// has already given way may fall further for that.
func (p *planner) cover(d demand) {
	all := ownCriterion(d.of.Structure, dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Volume, At: d.Limit}, AtLeast: true, Limit: 100}, d.of.Regions...)
	floors := slices.DeleteFunc(slices.Clone(p.guards), func(g *safeguard) bool { return !g.AtLeast || g.limits[0] == g.own() })
	for _, g := range floors {
		g.limits = g.limits[1:]
	}
	p.approach([]demand{all.own()}, coverPrice)
	p.hold(p.asReached(all.own()))
	for _, g := range floors {
		p.giveWay(g)
	}
}

func (p *planner) perPercent(at price) float64 {
	if p.AtAnyCost {
		at = anyPrice
	}
	return at.perPercent * p.objective.Unit
}

// approach takes the gains toward some demands that cost less than a price, within the held limits and the safeguards.
func (p *planner) approach(demands []demand, at price) {
	if p.AtAnyCost && at != betweenPrice {
		at = anyPrice
	}
	shifts := make([]float64, len(demands)) // the Gy by which each one's knee has moved outward
	allRamps := func(round int) (ramps [][]term) {
		for k, d := range demands {
			ramps = append(ramps, p.priced(d, p.perPercent(at), shifts[k], round))
		}
		return ramps
	}
	// With far to go, the held limits first let go the voxels that these demands need most.
	far := slices.ContainsFunc(demands, func(d demand) bool { return p.best.excess(d) > near*p.scaleOf(d) })
	anew := far && p.frozen == nil && slices.ContainsFunc(p.held, demand.OnPart) && p.survey(p.guarded(), slices.Concat(allRamps(0)...)) != nil
	for round, settled := 0, false; round < at.passes && !settled && !p.best.meets(demands...); round++ {
		from, ramps := p.guide, allRamps(round)
		s := pass{purpose: "at a price, " + purpose(demands), gap: at.gap, priced: true}
		if !demands[0].of.Free {
			s.enough = append(p.guarded(), demands...)
		}
		var trial *candidate
		if round == 0 && anew {
			s.terms = append(p.exactly(rounding, p.guarded()...), slices.Concat(ramps...)...)
			trial = p.solve(s)
		}
		if trial == nil { // no plan is known to have the new choice, so there may be none
			s.terms = append(p.within(salvaging), slices.Concat(ramps...)...)
			trial = p.solve(s)
		}
		if p.offer(trial); trial == nil {
			return
		}
		settled = true
		for k, d := range demands {
			over, gain, fine := trial.beyond(ramps[k]), math.Abs(from.excess(d)-trial.excess(d)), margin/2*p.scaleOf(d)
			switch {
			case trial.meets(d):
			case d.Pooled() || d.Kind == dvh.Mean && p.leansOnLocal(trial):
				settled = settled && round > 0 && gain < fine
			case d.Kind == dvh.Mean && at != anyPrice || over.sum == 0:
			case d.Kind == dvh.Volume:
				settled = settled && round > 0 && gain < fine
			default:
				// If limits block these voxels, no plan brings them all within Σe²/Σe of the knee. The next knee stays short of that.
				settled = settled && gain < fine && over.worst-over.squares/over.sum < fine
				shifts[k] = max(0, shifts[k]+over.squares/over.sum-max(gain, fine)/2)
			}
		}
	}
}

// priced states a demand as ramps that cost about a price for each percent of its metric.
func (p *planner) priced(d demand, perPercent, shift float64, round int) []term {
	scale := p.doseScale(d)
	if d.Pooled() {
		return weigh(p.pooledCost(d, p.pooledKnee(d, round)), perPercent*100/scale, true)
	}
	switch d.Kind {
	case dvh.Mean:
		return weigh(p.ramps(d, nil, 1, p.inside(d, room)+d.outward()*shift), perPercent*100/scale, true)
	case dvh.Volume:
		// A voxel's price is spread over a depth. After the first pass, those that lie deeper are given up.
		depth, regions := salvaging*scale/math.Pow(3, float64(min(round, 3))), p.bound(d, p.guide.doses, 1)
		for i, r := range regions {
			regions[i] = p.guide.where(r, func(dose float64) bool { return round == 0 || d.outward()*(dose-d.Level()) < depth })
		}
		return weigh(p.on(d, regions, p.inside(d, room), p.guide), perPercent*100*d.perVoxel()/float64(len(d.of.Regions))/depth, true)
	}
	// The multipliers add up to the price once the excess has halved.
	terms := p.ramps(d, p.guide.doses, 1, p.inside(d, margin)+d.outward()*shift)
	return weigh(terms, perPercent*100/scale/max(p.guide.beyond(terms).sum, margin*scale), false)
}
