// Package passes plans for ranked criteria, by a series of fuzzy problems that the solver proves.
//
// The criteria take their turns in order of priority. A turn depends on no criterion of a later one,
// and a plan is only ever replaced by one that keeps what earlier turns reached. So a criterion
// never costs one of higher priority. A requirement is met at any cost, if it can be. What is
// missed, and an aim, is pursued at a price and within the safeguards.
package passes

import (
	"context"
	"maps"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/pooled"
	"fuzzyrt/internal/plan/quality"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// Request is what to plan for.
type Request struct {
	Goals     problem.Problem // the [[structure]] goals, if any, and the bound on the fluence
	Squares   pooled.Squares  // of those goals
	Criteria  []Criterion
	Anatomy   quality.Anatomy
	Reading   dvh.Reading    // by which the criteria should hold too
	AtAnyCost bool           // there are no safeguards, and no price is too high
	Options   solver.Options // MaxIterations is for all passes together, and Tolerance for the last
}

// Outcome is the plan, with the solver's account of the last pass.
type Outcome struct {
	solution.Result // Met, Unmet or Stopped; or Infeasible if the goals alone are
	Passes          []resultfile.Pass
	Obstacles       []*resultfile.Obstacle // per criterion, unless Infeasible; nil unless its turn ended without it
	Safeguards      []resultfile.Safeguard
}

// planner is the state of a search.
type planner struct {
	Request
	ctx     context.Context
	session *solver.Session
	outcome Outcome
	err     error
	stop    solution.Reason // why no more passes run; empty while they do

	stated  *problem.Problem // of the last pass
	entries int              // in its matrices

	stage        quality.Stage
	held         []demand // what every later plan must keep to
	coverageHeld bool
	probing      bool // CT voxels near a limit get rows of their own, which costs each pass a new analysis
	guards       []*safeguard
	obstacles    map[*Criterion]*obstacle
	pulls        map[*Criterion]pull   // that have balanced so far
	objective    quality.Objective     // what is minimised where the criteria leave freedom
	frozen       map[*Criterion][]term // limits whose voxels are chosen for good

	none, even *candidate // the least fluence that is allowed, and more in every beamlet
	opening    *candidate // the optimum of the goals alone
	best       *candidate // keeps to all that is held
	guide      *candidate // the last pass's plan, which ranks the voxels
}

// Run finds the plan. When ctx ends it returns the best so far, and no error.
func Run(ctx context.Context, session *solver.Session, r Request) (*Outcome, error) {
	p := newPlanner(ctx, session, r)
	if p.outcome.Status == solution.Infeasible {
		return &p.outcome, nil
	}
	p.takeTurns()
	p.conclude()
	p.reread()
	if o := &p.outcome; o.Status != solution.Optimal && !p.stopped() {
		o.Warnings = append(o.Warnings, "the last pass ended short of its optimum, so a better plan may keep to the same criteria")
	}
	return p.finish()
}

// newPlanner begins with a plan inside the supports of the goals, which no criterion may leave.
func newPlanner(ctx context.Context, session *solver.Session, r Request) *planner {
	p := &planner{Request: r, ctx: ctx, session: session, obstacles: map[*Criterion]*obstacle{}, pulls: map[*Criterion]pull{}}
	p.Criteria = slices.Clone(r.Criteria)
	for i := range p.Criteria {
		p.Criteria[i].Criterion = p.Criteria[i].OnDose()
	}
	least, more := make([]float64, r.Goals.Beamlets), make([]float64, r.Goals.Beamlets)
	for j := range least {
		least[j], _ = r.Goals.BoundsOf(j)
		more[j] = 1 + 2*least[j]
	}
	p.best = newCandidate(least, parallel.Workers(r.Options.Threads))
	p.none, p.guide, p.even = p.best, p.best, newCandidate(more, p.best.workers)
	if p.objective = p.Anatomy.Objective(p.Goals.Structures, p.stage); len(p.Goals.Structures) > 0 {
		p.offer(p.solve(pass{purpose: "the goals alone", opening: true}))
	}
	p.opening = p.best
	return p
}

func (p *planner) takeTurns() {
	turns := map[int][]*Criterion{}
	for i := range p.Criteria {
		turns[p.Criteria[i].Priority] = append(turns[p.Criteria[i].Priority], &p.Criteria[i])
	}
	priorities := slices.Sorted(maps.Keys(turns))
	for _, priority := range priorities {
		p.require(turns[priority])
	}
	p.stage.Complete = true
	p.require(nil) // for the targets that have only a prescription
	for _, priority := range priorities {
		p.aim(turns[priority])
	}
}

// require meets as many of a turn's requirements as it can, brings the others near, and holds them all.
func (p *planner) require(turn []*Criterion) {
	var open, missed []demand
	for _, c := range turn {
		if !c.AsksNothing() && !c.Free {
			open = append(open, c.own())
		}
	}
	p.admit(turn, open)
	hopeful := slices.DeleteFunc(slices.Clone(open), func(d demand) bool { return !p.best.meets(d) && p.count(d).Proven })
	if unmet := slices.DeleteFunc(slices.Clone(hopeful), func(d demand) bool { return p.best.meets(d) }); len(unmet) > 1 {
		p.best = p.press(hopeful)
	}
	for _, d := range open {
		if p.best.meets(d) {
			p.hold(d)
		}
	}
	for i, d := range open {
		switch found := p.reachBefore(d, open[i+1:]); {
		case found == nil:
			p.hold(d)
		case !p.stopped():
			p.obstacles[d.of], missed = found, append(missed, d)
		case p.best == p.none: // a plan that falls short is better than no dose at all
			p.offer(found.nearest)
		}
	}
	if !p.best.meets(p.guarded()...) { // a safeguard outranks all that is missed
		missed = append(p.release(), missed...)
		p.restoreSafeguards()
	}
	for _, d := range missed {
		p.concede(d)
	}
}

// admit lets a turn's criteria shape the objective and the safeguards. A new target needs a first ranking.
func (p *planner) admit(turn []*Criterion, open []demand) {
	targets := p.objective.Targets()
	for _, c := range turn {
		p.stage.Criteria = append(p.stage.Criteria, &c.Placed)
	}
	p.objective = p.Anatomy.Objective(p.Goals.Structures, p.stage)
	if p.placeSafeguards(); p.objective.Targets() > targets {
		p.offer(p.survey(slices.Concat(p.held, open), nil))
	}
}

// release lets go of what missed requirements had reached, and returns those.
func (p *planner) release() (missed []demand) {
	p.held = slices.DeleteFunc(p.held, func(d demand) bool {
		if d != d.of.own() && d.of.Index >= 0 {
			missed = append(missed, d.of.own())
		}
		return d != d.of.own() || d.of.Index < 0
	})
	return missed
}

// aim improves a turn's criteria toward their aims, all at the same price.
func (p *planner) aim(turn []*Criterion) {
	var aims []demand
	for _, c := range turn {
		if c.Aim != nil && !c.Free && c.Holds(p.best.value(c)) {
			if aims = append(aims, c.at(*c.Aim)); c.AsksNothing() {
				p.holdCoverage()
			}
		}
	}
	p.approach(aims, aimPrice)
	for _, d := range aims {
		p.hold(p.asReached(d))
	}
}

// asReached weakens a demand to what the best plan gives it, with a little room for later turns.
func (p *planner) asReached(d demand) demand {
	if !p.best.meets(d) {
		d.Limit = p.best.value(d.of) + d.outward()*room*p.scaleOf(d)
	}
	return d
}

// hold keeps a demand from now on, in place of a weaker one on its criterion.
func (p *planner) hold(d demand) {
	switch i := slices.IndexFunc(p.held, func(old demand) bool { return old.of == d.of }); {
	case d.AsksNothing():
	case i < 0:
		p.held = append(p.held, d)
	case p.held[i].Holds(d.Limit):
		p.held[i] = d
	}
}

// offer makes a pass's plan the best. If it just breaks a limit or a safeguard that the best keeps, it stops a little short.
func (p *planner) offer(trial *candidate) {
	keep := slices.DeleteFunc(p.guarded(), func(d demand) bool { return !p.best.meets(d) })
	for back := rounding; trial != nil && back < 1; back *= 100 {
		if trial.meets(keep...) {
			p.best = trial
			return
		}
		trial = p.best.toward(trial, 1-back)
	}
}

func (p *planner) finish() (*Outcome, error) {
	if p.err != nil {
		return nil, p.err
	}
	o := p.outcome
	o.Fluence, o.Conflict, o.Warnings = p.best.fluence, nil, slices.Clone(o.Warnings)
	if slices.Max(o.Fluence) == 0 && !p.stopped() {
		o.Warnings = append(o.Warnings, "the plan gives no dose at all; give a target a criterion such as D95% >= 60 Gy, and rank no limit of 0 Gy above it")
	}
	o.Status, o.Reason, o.Obstacles = solution.Met, p.stop, make([]*resultfile.Obstacle, len(p.Criteria))
	for i := range p.Criteria {
		if c := &p.Criteria[i]; !c.Holds(p.best.value(c)) {
			o.Status, o.Obstacles[i] = solution.Unmet, p.explain(c)
		}
	}
	if p.stopped() {
		o.Status = solution.Stopped
	}
	for _, g := range p.guards {
		o.Safeguards = append(o.Safeguards, g.account(p.best))
	}
	return &o, nil
}
