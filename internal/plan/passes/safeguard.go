package passes

import (
	"slices"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/resultfile"
)

// safeguard is a floor or a ceiling on voxels of which the protocol says nothing.
type safeguard struct {
	*Criterion
	// limits is the safeguard itself. Once it has given way, it is the worst dose reached, and itself on the voxels that keep it.
	limits    []demand
	gaveWayTo []string
}

// guarded lists the held limits and the safeguards.
func (p *planner) guarded() []demand {
	limits := slices.Clone(p.held)
	for _, g := range p.guards {
		limits = append(limits, g.limits...)
	}
	return limits
}

// placeSafeguards suits them to the criteria in play. One that stays as it is keeps what it has given.
func (p *planner) placeSafeguards() {
	old := p.guards
	if p.guards = nil; p.AtAnyCost {
		return
	}
	for _, placed := range p.Anatomy.Safeguards(&p.objective, p.stage, p.opening.doses) {
		g := &safeguard{Criterion: &Criterion{Placed: placed}}
		same := func(o *safeguard) bool {
			return o.String() == g.String() && o.Regions[0].Voxels() == g.Regions[0].Voxels() && slices.Equal(o.Regions[0].Rows, g.Regions[0].Rows)
		}
		if g.limits = []demand{g.own()}; slices.ContainsFunc(old, same) {
			g = old[slices.IndexFunc(old, same)]
		}
		p.guards = append(p.guards, g)
	}
}

// restoreSafeguards wins back those that the best plan breaks, as if they were the next requirements.
func (p *planner) restoreSafeguards() {
	held, guards := p.held, p.guards
	defer func() { p.held, p.guards = held, guards }()
	var broken []*safeguard
	var pushes []term
	var wanted []demand
	p.held, p.guards = slices.Clone(held), nil
	for _, g := range guards {
		if d := g.own(); p.best.meets(g.limits...) {
			p.held = append(p.held, g.limits...)
		} else {
			ramps := weigh(p.ramps(d, p.guide.doses, 1, p.inside(d, room)), 1, true)
			broken, wanted, pushes = append(broken, g), append(wanted, d), append(pushes, p.push(ramps, restoring, room*p.doseScale(d))...)
		}
	}
	p.offer(p.solve(pass{purpose: "the safeguards", terms: append(p.limits(p.held), pushes...), enough: append(wanted, p.held...)}))
	resisting := p.resisting(p.guide, held)
	for _, g := range broken {
		if d := g.own(); !p.best.meets(g.limits...) {
			if p.searches() == 0 && p.best.excess(d) > narrow*p.scaleOf(d) || p.reach(d) != nil {
				g.gaveWayTo = append(slices.DeleteFunc(g.gaveWayTo, func(name string) bool { return slices.Contains(resisting, name) }), resisting...)
			}
			p.giveWay(g)
		}
		p.held = append(p.held, g.limits...)
	}
}

// giveWay lets a safeguard go as far as the best plan does, and only in the voxels where it does.
func (p *planner) giveWay(g *safeguard) {
	g.limits = []demand{p.asReached(g.own())}
	if keeping := p.best.where(g.Regions[0], g.Holds); !p.best.meets(g.own()) && keeping.Voxels() > 0 && !g.OnPart() {
		g.limits = append(g.limits, ownCriterion(g.Structure, g.Requirement, keeping).own())
	}
}

func (g *safeguard) account(c *candidate) resultfile.Safeguard {
	s := resultfile.Safeguard{Structure: g.Structure, Require: g.Requirement.String(), Limit: g.Limit, Value: c.value(g.Criterion)}
	if s.Kept = g.Holds(s.Value); !s.Kept {
		s.GaveWayTo = g.gaveWayTo
	}
	return s
}

// holdCoverage keeps wishes from undoing what the goals give their targets. It acts once, before the first.
func (p *planner) holdCoverage() {
	for _, s := range p.Goals.Structures {
		if s.Weight > 0 && s.Goal.WantsDose() && !p.coverageHeld {
			c := ownCriterion(s.Name, dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Dose, At: 95}, AtLeast: true}, term{Structure: s}.region())
			c.Limit = keptCoverage * p.best.value(c)
			p.hold(c.own())
		}
	}
	p.coverageHeld = true
}
