// Package passes plans for ranked criteria, by a series of fuzzy problems that the solver proves.
//
// The criteria take their turns in order of priority. A turn depends on no criterion of a later one,
// and a plan is only ever replaced by one that keeps what earlier turns reached. So a criterion
// never costs one of higher priority.
package passes

import (
	"context"
	"slices"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/dataset"
)

// Request is what to plan for.
type Request struct {
	Goals    problem.Problem // the [[structure]] goals, if any, and the bound on the fluence
	Criteria []Criterion
	Anatomy  Anatomy
	Options  solver.Options // MaxIterations is for all passes together, and Tolerance for the last
}

// Criterion is one of a protocol's, placed in a case.
type Criterion struct {
	protocol.Criterion
	Index   int              // of its structure in the Anatomy
	Free    bool             // it is measured and shapes the objective, but is not pursued
	Regions []dataset.Region // its whole contour, in each scenario that it holds in
}

func (c *Criterion) String() string { return c.Structure + " " + c.Requirement.String() }

// Outcome is the plan, with the solver's account of the last pass.
type Outcome struct {
	solution.Result // Met, Unmet or Stopped; or Infeasible if the goals alone are
	Passes          []resultfile.Pass
	Obstacles       []*resultfile.Obstacle // per criterion; nil unless its turn ended without it

	stated []problem.Structure // of the last pass
}

// planner is the state of a search.
type planner struct {
	Request
	ctx     context.Context
	session *solver.Session
	outcome Outcome
	err     error
	stop    solution.Reason // why no more passes run; empty while they do

	inPlay   []int          // the criteria whose turn has come
	coverage []int          // criteria of our own, which measure the goals' targets
	held     []demand       // what every later plan must keep to
	quality  objective      // what is minimised where the criteria leave freedom
	frozen   map[int][]term // by criterion, limits whose voxels are chosen for good
	means    map[meanKey]dataset.Region

	best  *candidate // keeps to all that is held
	guide *candidate // the last pass's plan, which ranks the voxels
	price float64    // the size of the quality objective, against which criteria are weighed
}

// Run finds the plan. When ctx ends it returns the best so far, and no error.
func Run(ctx context.Context, session *solver.Session, r Request) (*Outcome, error) {
	p := newPlanner(ctx, session, r)
	if p.begin(); p.outcome.Status == solution.Infeasible {
		return &p.outcome, nil
	}
	p.takeTurns()
	p.polish()
	return p.finish()
}

func (p *planner) takeTurns() {
	turns := p.turns()
	for _, turn := range turns {
		p.require(turn)
	}
	for _, turn := range turns {
		p.aim(turn)
	}
}

func newPlanner(ctx context.Context, session *solver.Session, r Request) *planner {
	p := &planner{Request: r, ctx: ctx, session: session, means: map[meanKey]dataset.Region{}}
	p.watchCoverage()
	p.outcome.Obstacles = make([]*resultfile.Obstacle, len(p.Criteria))
	p.best = p.evaluate(make([]float64, r.Goals.Beamlets))
	p.guide, p.price = p.best, 1
	return p
}

// turns groups the criteria by priority.
func (p *planner) turns() (turns [][]int) {
	var priorities []int
	for _, c := range p.Criteria {
		priorities = append(priorities, c.Priority)
	}
	slices.Sort(priorities)
	for _, priority := range slices.Compact(priorities) {
		var turn []int
		for i, c := range p.Criteria {
			if c.Priority == priority {
				turn = append(turn, i)
			}
		}
		turns = append(turns, turn)
	}
	return turns
}

// begin finds a plan inside the supports of the goals, which no criterion may leave.
func (p *planner) begin() {
	if p.quality = p.objectiveInPlay(false); len(p.Goals.Structures) > 0 {
		if trial := p.solve(pass{purpose: "the goals alone", opening: true}); trial != nil {
			p.best = trial
		}
	}
}

// require brings each criterion of a turn to its limit, or as near as it goes, and holds it there.
func (p *planner) require(turn []int) {
	var demands []demand
	for _, i := range turn {
		if c := &p.Criteria[i]; !c.AsksNothing() && !c.Free {
			demands = append(demands, demand{i, c.Requirement})
		}
	}
	p.admit(turn, demands)
	p.pursue(demands)
}

// aim improves a turn's criteria toward their aims. Aims that compete share the shortfall.
func (p *planner) aim(turn []int) {
	var demands []demand
	for _, i := range turn {
		if c := &p.Criteria[i]; c.Aim != nil && !c.Free && c.Holds(p.best.values[i]) {
			if demands = append(demands, demand{i, c.Aimed()}); c.AsksNothing() {
				p.holdCoverage()
			}
		}
	}
	if len(demands) == 1 {
		p.approach(demands[0], aims, true)
	} else {
		p.reachTogether(demands, aims)
	}
	for _, d := range demands {
		p.holdAsReached(d, aims)
	}
}

// admit lets a turn's criteria shape the quality objective. A new target needs a first ranking.
func (p *planner) admit(turn []int, demands []demand) {
	targets := p.quality.targets
	p.inPlay = append(p.inPlay, turn...)
	if p.quality = p.objectiveInPlay(false); p.quality.targets > targets {
		p.survey(demands)
	}
}

// polish spends the freedom that is left on the quality objective.
func (p *planner) polish() {
	p.quality = p.objectiveInPlay(true)
	p.offer(p.solve(pass{purpose: "the best plan within the criteria", terms: p.limits(p.held), last: true}), nil)
}

func (p *planner) finish() (*Outcome, error) {
	o := &p.outcome
	o.Fluence, o.Conflict = p.best.fluence, nil
	if p.err != nil {
		return nil, p.err
	}
	if p.stopped() {
		o.Status, o.Reason = solution.Stopped, p.stop
		return o, nil
	}
	if slices.Max(o.Fluence) == 0 {
		o.Warnings = append(o.Warnings, "the plan gives no dose at all; give a target a criterion such as D95% >= 60 Gy, and rank no limit of 0 Gy above it")
	} else if o.Status != solution.Optimal {
		o.Warnings = append(o.Warnings, "the last pass ended short of its optimum, so a better plan may keep to the same criteria")
	}
	o.Status, o.Reason = solution.Met, ""
	for i, c := range p.Criteria {
		if c.Holds(p.best.values[i]) {
			o.Obstacles[i] = nil
		} else {
			o.Status = solution.Unmet
		}
	}
	return o, nil
}
