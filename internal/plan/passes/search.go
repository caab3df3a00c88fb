package passes

import (
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/goal/dvh"
)

// These are shares of the dose scale, which is about the highest prescription.
const (
	margin    = 5e-3 // how far past a limit a first push aims
	precision = 5e-4 // a gain below which a search ends
)

// effort says how far a demand that is out of reach is pursued.
type effort struct {
	rounds    int
	strength  float64 // of the first push
	precision float64
	slack     float64 // given back, to leave later turns some room
	tolerance float64 // of its passes, if wider than usual
	required  bool
}

var (
	requirements = effort{rounds: mostRounds, strength: firstStrength, precision: precision, slack: precision, required: true}
	aims         = effort{rounds: 3, strength: fullStrength, precision: 10 * precision, slack: 10 * precision}
)

// survey ranks the voxels. Every criterion pulls gently on all of its voxels, so the pass cannot fail.
func (p *planner) survey(demands []demand) {
	var terms []term
	for _, d := range slices.Concat(p.held, demands) {
		for _, t := range p.termsOf(d, p.byGuide(d), 0) {
			t.Goal, t.Weight = d.ramp(d.Level()-d.outward()*margin*p.doseScale(d), math.Inf(1)), p.surveyWeight(t)
			terms = append(terms, t)
		}
	}
	p.offer(p.solve(pass{purpose: "ranking the voxels", terms: terms, tolerance: rankingTolerance}), demands)
}

// surveyStrength makes a criterion pull on its voxels a few times as hard as a target's evenness does.
const surveyStrength = 0.3

// surveyWeight is lower the more of the volume a criterion lets go free.
func (p *planner) surveyWeight(t term) float64 {
	perPercent := math.Pow(100/p.doseScale(t.demand), 2)
	if t.voxels == nil {
		return perPercent
	}
	volumes := p.Criteria[t.criterion].Regions[t.scenario].Volumes
	free := len(t.voxels) - len(t.Bound(p.guide.doses[t.criterion][t.scenario], volumes, 1))
	return surveyStrength * perPercent / (float64(free) + math.Sqrt(float64(len(t.voxels))))
}

// pursue meets as many demands of one turn as it can, brings the others near, and holds them all.
func (p *planner) pursue(demands []demand) {
	e := requirements
	if len(demands) > 1 {
		p.reachTogether(demands, e)
	}
	var missed, distant []demand
	for _, d := range demands {
		if p.best.meets(d) {
			p.hold(d)
		} else {
			missed = append(missed, d)
		}
	}
	for k, d := range missed {
		// Coming near must not stand in the way of an equal that can be met.
		if last := k == len(missed)-1 && distant == nil; last || p.approach(d, e, false) {
			p.settle(d)
		} else {
			distant = append(distant, d)
		}
	}
	for _, d := range distant {
		p.settle(d)
	}
}

// reachTogether pushes on all demands at once, harder each time, while that brings them much nearer.
func (p *planner) reachTogether(demands []demand, e effort) {
	strength, beyond := e.strength, margin
	for round := 0; round < mostRounds && !p.best.meets(demands...); round++ {
		before, price, terms := p.shortfall(p.best, demands), p.price, p.limits(p.held)
		for _, d := range demands {
			terms = append(terms, p.pushes(d, d.Level()-d.outward()*beyond*p.doseScale(d), strength)...)
		}
		trial := p.solve(pass{purpose: p.purpose(demands, e), terms: terms, pursued: demands})
		if p.offer(trial, demands); trial == nil || round > 0 && p.shortfall(p.best, demands) > before/2 && p.price < yielding*price {
			return
		}
		strength, beyond = min(10*strength, fullStrength), beyond/2
	}
}

// The multiples of the quality objective that a plan may give up for a criterion in one pass.
const firstStrength, fullStrength = 10.0, 100.0

// yielding is the growth of the quality objective in one pass that shows it to be what resists.
const yielding = 2.0

// mostRounds bounds the passes of one search.
const mostRounds = 12

// settle brings a demand as near as it goes, and holds it there.
func (p *planner) settle(d demand) {
	e := requirements
	if !p.approach(d, e, true) && !p.stopped() {
		p.outcome.Obstacles[d.criterion] = p.obstacle(d)
	}
	p.holdAsReached(d, e)
}

func (p *planner) holdAsReached(d demand, e effort) {
	if !p.best.meets(d) {
		d.Limit = p.best.values[d.criterion] + d.outward()*e.slack*p.scaleOf(d)
	}
	p.hold(d)
}

// hold keeps a demand from now on, in place of a weaker one on its criterion.
func (p *planner) hold(d demand) {
	switch i := slices.IndexFunc(p.held, func(old demand) bool { return old.criterion == d.criterion }); {
	case d.AsksNothing():
	case i < 0:
		p.held = append(p.held, d)
	case p.held[i].Holds(d.Limit):
		p.held[i] = d
	}
}

func (p *planner) purpose(demands []demand, e effort) string {
	c := &p.Criteria[demands[0].criterion]
	switch {
	case c.Free && c.AtLeast:
		return fmt.Sprintf("raising %s %s", c.Structure, c.Metric)
	case c.Free:
		return fmt.Sprintf("lowering %s %s", c.Structure, c.Metric)
	case len(demands) == 1 && c.Kind == dvh.Volume:
		return fmt.Sprintf("%s %s toward %.4g %s", c.Structure, c.Metric, demands[0].Limit, c.Unit())
	case len(demands) == 1:
		return c.Structure + " " + demands[0].String()
	case e.required:
		return fmt.Sprintf("the criteria of priority %d", c.Priority)
	}
	return fmt.Sprintf("the aims of priority %d", c.Priority)
}
