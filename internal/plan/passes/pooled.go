package passes

import (
	"math"
	"slices"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/pooled"
	"fuzzyrt/internal/plan/quality"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// A pooled metric, such as an EUD, is pursued as a cost per Gy, like a mean, and is held as a budget. On the dose grid, that of
// an EUD or an LTCP is exact. Any other is a little stricter away from the plan that it is stated near, so its passes are repeated.

// isLocal reports whether a demand's budget is exact only near a known plan.
func (d demand) isLocal() bool { return d.IsTail() || d.Pooled() && d.of.Regions[0].Drawn != nil }

func (d demand) terms(structures []problem.Structure) (terms []term) {
	for _, s := range structures {
		s.Name = d.describe()
		terms = append(terms, term{Structure: s, demand: d, stands: 1})
	}
	return terms
}

// pooledCost states a cost that is about 0 when a demand's metric is at a knee, and there rises by 1 per Gy.
func (p *planner) pooledCost(d demand, knee float64) (terms []term) {
	knee = max(knee, margin*p.doseScale(d))
	for _, r := range d.of.Regions {
		var own []term
		var atKnee float64
		if d.IsTail() {
			h := dvh.New(p.guide.doses(r), r.Volumes)
			edge, share := d.Tail(h)
			edge += knee - d.Of(h)
			if r.Drawn != nil {
				own = p.on(d, []dataset.Region{r}, edge, p.guide)
			} else {
				own = d.terms(pooled.Mean(r, d.ramp(edge, math.Inf(1))).Structures)
			}
			for i := range own {
				if own[i].stands *= own[i].Weight / share; r.Drawn != nil {
					own[i].stands /= float64(r.Voxels())
				}
			}
			atKnee = d.outward() * (knee - edge)
		} else {
			goal, rate := pooled.Surprise(d.Metric, knee)
			sum := pooled.MeanNear(r, goal, p.guide.everywhere(r))
			own, atKnee = d.terms(sum.Structures), (1-sum.Constant)/rate
			for i := range own {
				own[i].stands = own[i].Weight / rate
			}
		}
		for i := range own {
			own[i].pooled, own[i].Linear, own[i].Weight, own[i].atKnee = true, d.IsTail(), 1, atKnee/float64(len(own))
		}
		terms = append(terms, own...)
	}
	return terms
}

// pooledKnee is where a priced pass expects a demand's metric to end, since its cost has the right slope only there.
func (p *planner) pooledKnee(d demand, round int) float64 {
	value := p.guide.value(d.of)
	stride := salvaging * p.doseScale(d) / math.Pow(3, float64(min(round, 4)))
	if !d.IsTail() && value > 0 {
		_, rate := pooled.Surprise(d.Metric, value)
		stride = min(stride, steepening/rate/float64(1+round))
	}
	return value - d.outward()*min(stride, p.guide.excess(d)+room*p.doseScale(d))
}

// budget holds a demand, in a form that suits a plan which meets it.
func (p *planner) budget(d demand, witness *candidate) (terms []term) {
	scale, inside := p.doseScale(d), d.Requirement
	inside.Limit -= d.outward() * min(rounding*scale, max(0, -witness.excess(d)))
	for _, r := range d.of.Regions {
		var sum pooled.Sum
		if d.IsTail() {
			sum = pooled.Tail(r, inside, witness.everywhere(r), narrow*scale, hairline*scale)
		} else if inside.Limit > 0 {
			goal, _ := pooled.Surprise(d.Metric, inside.Limit)
			sum = pooled.MeanNear(r, goal, witness.everywhere(r))
			sum.Constant--
		}
		if structures := sum.Budget(); structures != nil {
			terms = append(terms, d.terms(structures)...)
		} else { // it leaves no voxel any room
			terms = append(terms, p.hard(d, []dataset.Region{r}, witness)...)
		}
	}
	return terms
}

// impliedByPooled is implied for a pooled metric.
func (p *planner) impliedByPooled(d demand) (terms []term) {
	for _, r := range d.of.Regions {
		if !d.isLocal() && d.Limit > 0 {
			goal, _ := pooled.Surprise(d.Metric, d.Limit)
			terms = append(terms, d.terms(pooled.Mean(r, goal).Couple(&problem.Coupling{Kind: problem.Budget, Value: 1}))...)
			continue
		}
		row, level := pooled.Tangent(r, d.Requirement, p.guide.doses(r), p.best.workers)
		terms = append(terms, d.terms([]problem.Structure{
			quality.GoalOn(dataset.Region{Dose: row}, d.ramp(level, 0), 1),
			quality.GoalOn(dataset.Region{Dose: r.Mean(p.best.workers)}, d.ramp(d.Limit, 0), 1), // the tangent at an even dose
		})...)
	}
	return terms
}

// leansOnLocal reports whether a local budget holds a pass's plan back noticeably.
func (p *planner) leansOnLocal(c *candidate) bool {
	return slices.ContainsFunc(p.held, func(d demand) bool {
		return d.isLocal() && c.pressure[d.of]*margin*p.doseScale(d) > leastGain*max(c.quality, p.objective.Unit)
	})
}

// conclude finds the best plan within all that is held.
func (p *planner) conclude() {
	for round, before := 0, math.Inf(1); round < mostRestatings; round++ {
		s := pass{purpose: "the best plan within the criteria", terms: p.within(nextVoxel), last: true}
		trial := p.solve(s)
		if p.offer(trial); trial == nil || !p.leansOnLocal(trial) || before-trial.quality < max(leastGain, p.optionsOf(s).Tolerance)*math.Abs(trial.quality) {
			return
		}
		before = trial.quality
	}
}
