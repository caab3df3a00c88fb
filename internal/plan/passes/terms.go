package passes

import (
	"math"
	"slices"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/plan/quality"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// term is a demand in one scenario, as a goal for the voxels that it binds.
type term struct {
	problem.Structure
	demand
	probes *dataset.Drawn // if not nil, these CT voxels stand for its Rows, and get rows of their own for a pass
	stands float64        // for how many of the demand's voxels each of its own does

	pooled bool    // it is part of a pooledCost
	atKnee float64 // its share of what that costs at the knee, which does not count
}

func termOn(d demand, r dataset.Region, goal fuzzy.Number) term {
	return term{Structure: quality.GoalOn(r, goal, 1), demand: d, probes: r.Drawn, stands: 1}
}

func (t term) region() dataset.Region {
	return dataset.Region{Dose: dataset.Dose{Matrix: t.Matrix, Offset: t.Offset}, Rows: t.Rows, Drawn: t.probes}
}

// structures states terms for the solver. The probes of one scenario share a matrix.
func (p *planner) structures(terms []term) []problem.Structure {
	stated := make([]problem.Structure, len(terms))
	for i, t := range terms {
		stated[i] = t.Structure
		stated[i].Weight *= t.stands
	}
	for i, t := range terms {
		if t.probes == nil || stated[i].Matrix != t.Matrix {
			continue
		}
		var sharing []int
		var regions []dataset.Region
		for k, other := range terms {
			if other.probes != nil && other.Matrix == t.Matrix {
				sharing, regions = append(sharing, k), append(regions, other.region())
			}
		}
		matrix, rows := dataset.Interpolated(regions, p.best.workers)
		for n, k := range sharing {
			stated[k].Matrix, stated[k].Rows = matrix, rows[n]
		}
	}
	return stated
}

// inside is the dose that lies a share of the dose scale inside a demand's level.
func (p *planner) inside(d demand, share float64) float64 {
	return d.Level() - d.outward()*share*p.doseScale(d)
}

// ramp is one side of a fuzzy number, from a knee outward over a width that may be 0 or infinite.
func (d demand) ramp(knee, width float64) fuzzy.Number {
	if d.AtLeast {
		return fuzzy.AtLeast(knee-width, knee)
	}
	return fuzzy.AtMost(knee, knee+width)
}

// ramps states a demand as ramps with no outer corner, which cannot make a pass infeasible. The
// worst voxels by rank go free, up to a share of those that may.
func (p *planner) ramps(d demand, rank func(dataset.Region) []float64, freeShare, knee float64) []term {
	if d.Pooled() {
		return p.pooledCost(d, knee)
	}
	return p.on(d, p.bound(d, rank, freeShare), knee, p.guide)
}

// bound gives the voxels that a demand binds in each scenario, or the row of their mean.
func (p *planner) bound(d demand, rank func(dataset.Region) []float64, freeShare float64) (regions []dataset.Region) {
	for k, r := range d.of.Regions {
		switch {
		case d.Kind == dvh.Mean:
			if len(d.of.means) == k {
				d.of.means = append(d.of.means, dataset.Region{Dose: r.Mean(p.best.workers)})
			}
			r = d.of.means[k]
		case d.OnPart() && freeShare > 0:
			r = r.Part(d.Bound(rank(r), r.Volumes, freeShare))
		}
		regions = append(regions, r)
	}
	return regions
}

// on puts a demand's ramp on some regions. For CT voxels it restates that on the dose grid, near a known plan.
func (p *planner) on(d demand, regions []dataset.Region, knee float64, known *candidate) (terms []term) {
	goal, probed := d.ramp(knee, math.Inf(1)), math.Inf(-1)
	if p.probing {
		probed = probeDepth * p.doseScale(d)
	}
	for _, r := range regions {
		stated := []term{termOn(d, r.OnDoseGrid(), goal)}
		if r.Drawn != nil && (known != p.none || !d.AtLeast) { // no dose at all says nothing of a target's edge
			restated := r.Restate(dataset.Limit{Level: knee, Outward: d.outward(), Clear: margin * p.doseScale(d)}, known.everywhere(r), probed)
			stated = []term{termOn(d, restated.Rows, goal), termOn(d, restated.Probes, goal)}
			stated[0].Shifts = restated.Shifts
		}
		count := 0
		for _, t := range stated {
			count += t.region().Voxels()
		}
		for _, t := range stated {
			if t.stands = float64(r.Voxels()) / float64(count); t.region().Voxels() > 0 && t.stands > 0 {
				terms = append(terms, t)
			}
		}
	}
	return terms
}

func weigh(terms []term, weight float64, linear bool) []term {
	for i := range terms {
		if terms[i].Weight = weight; !terms[i].pooled { // which has its own shape
			terms[i].Linear = linear
		}
	}
	return terms
}

// push weighs ramps so that they cost the guide a multiple of its objective. A cost under least counts as that.
func (p *planner) push(terms []term, multiple, least float64) []term {
	factor := multiple * max(p.guide.quality, p.objective.Unit) / max(p.guide.cost(terms), least)
	for i := range terms {
		terms[i].Weight *= factor
	}
	return terms
}

// exactly states demands as hard limits, a share of the dose scale inside their own. The guide's worst voxels go free.
func (p *planner) exactly(inside float64, demands ...demand) (terms []term) {
	for _, d := range demands {
		if d.Pooled() {
			terms = append(terms, p.limits([]demand{d})...)
			continue
		}
		level := max(0, p.inside(d, inside))
		for _, t := range p.ramps(d, p.guide.doses, 1, level) {
			t.Goal, t.Name = d.ramp(level, 0), d.describe()
			terms = append(terms, t)
		}
	}
	return terms
}

// implied states a demand on a whole structure as hard limits that every plan which meets it keeps to.
func (p *planner) implied(d demand) (terms []term) {
	if d.Pooled() {
		return p.impliedByPooled(d)
	}
	for _, r := range p.bound(d, nil, 1) {
		if r.Drawn != nil {
			r = r.Worst(dataset.Limit{Level: d.Level(), Outward: d.outward()}, p.guide.everywhere(r), near*p.doseScale(d))
		}
		if t := termOn(d, r, d.ramp(d.Level(), 0)); r.Voxels() > 0 {
			t.Name = d.describe()
			terms = append(terms, t)
		}
	}
	return terms
}

// limits states demands as hard limits that a known plan keeps to, so the pass cannot be infeasible.
func (p *planner) limits(demands []demand) (terms []term) {
	witness := p.witness(demands)
	for _, d := range demands {
		switch fixed, frozen := p.frozen[d.of]; {
		case d.Pooled(): // it is convex, so it holds in a blend however it is stated
			terms = append(terms, p.budget(d, witness)...)
		case frozen:
			terms = append(terms, fixed...)
		default:
			terms = append(terms, p.hard(d, p.bound(d, p.ranking(d, witness), 1), witness)...)
		}
	}
	return terms
}

// hard puts a demand's limit on some regions in which a witness keeps to it.
func (p *planner) hard(d demand, regions []dataset.Region, witness *candidate) []term {
	terms := p.on(d, regions, d.Level(), witness)
	for i := range terms {
		spare := max(0, min(rounding*p.doseScale(d), -witness.beyond(terms[i:i+1]).worst))
		terms[i].Goal = d.ramp(d.Level()-d.outward()*spare, 0)
	}
	return terms
}

// witness is a plan that meets some held demands.
func (p *planner) witness(demands []demand) *candidate {
	if p.guide.meets(demands...) {
		return p.guide
	}
	return p.best
}

// ranking lets the voxels go free that a witness needs, and then those that the guide would have go.
func (p *planner) ranking(d demand, witness *candidate) func(dataset.Region) []float64 {
	side, level := d.outward(), d.Level()
	return func(r dataset.Region) []float64 {
		rank := slices.Clone(p.guide.doses(r))
		for i, dose := range witness.doses(r) {
			if side*(dose-level) > 0 || dose == level && d.Kind == dvh.Volume && !d.AtLeast {
				rank[i] = side * math.MaxFloat64
			}
		}
		return rank
	}
}

// overshoot sums up the Gy by which doses pass the knees of terms.
type overshoot struct{ sum, squares, worst float64 }

func (c *candidate) beyond(terms []term) overshoot {
	o := overshoot{worst: math.Inf(-1)}
	for _, t := range terms {
		for voxel, dose := range c.doses(t.region()) {
			dose -= t.Shift(voxel)
			e := max(t.Goal.B-dose, dose-t.Goal.C)
			o = overshoot{o.sum + t.stands*max(e, 0), o.squares + t.stands*max(e, 0)*max(e, 0), max(o.worst, e)}
		}
	}
	return o
}

// cost is what terms add to a plan's objective. A hard limit adds nothing.
func (c *candidate) cost(terms []term) (sum float64) {
	for _, t := range terms {
		switch {
		case !math.IsInf(t.Goal.A, 0) || !math.IsInf(t.Goal.D, 0) || t.Coupling != nil:
		case t.pooled:
			for voxel, dose := range c.doses(t.region()) {
				sum += t.Weight * t.stands * t.Surprise(dose-t.Shift(voxel))
			}
			sum -= t.Weight * t.atKnee
		case t.Linear:
			sum += t.Weight * c.beyond([]term{t}).sum
		default:
			sum += t.Weight * c.beyond([]term{t}).squares
		}
	}
	return sum
}
