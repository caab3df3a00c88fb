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
}

func (t term) region() dataset.Region {
	return dataset.Region{Dose: dataset.Dose{Matrix: t.Matrix, Offset: t.Offset}, Rows: t.Rows}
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
func (p *planner) ramps(d demand, rank func(dataset.Region) []float64, freeShare, knee float64) (terms []term) {
	for k, r := range d.of.Regions {
		switch {
		case d.Kind == dvh.Mean:
			if len(d.of.means) == k {
				d.of.means = append(d.of.means, dataset.Region{Dose: r.Mean(p.best.workers)})
			}
			r = d.of.means[k]
		case d.OnPart():
			r = r.Part(d.Bound(rank(r), r.Volumes, freeShare))
		}
		if t := (term{quality.GoalOn(r, d.ramp(knee, math.Inf(1)), 1), d}); t.Voxels() > 0 {
			terms = append(terms, t)
		}
	}
	return terms
}

func weigh(terms []term, weight float64, linear bool) []term {
	for i := range terms {
		terms[i].Weight, terms[i].Linear = weight, linear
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
		for _, t := range p.ramps(d, p.guide.doses, 1, 0) {
			t.Goal, t.Name = d.ramp(max(0, p.inside(d, inside)), 0), d.describe()
			terms = append(terms, t)
		}
	}
	return terms
}

// limits states demands as hard limits that a known plan keeps to, so the pass cannot be infeasible.
// The voxels that this plan needs go free, and then those that the guide would have go.
func (p *planner) limits(demands []demand) (terms []term) {
	witness := p.best
	if p.guide.meets(demands...) {
		witness = p.guide
	}
	for _, d := range demands {
		if fixed, is := p.frozen[d.of]; is {
			terms = append(terms, fixed...)
			continue
		}
		side, level := d.outward(), d.Level()
		rank := func(r dataset.Region) []float64 {
			rank := slices.Clone(p.guide.doses(r))
			for i, dose := range witness.doses(r) {
				if side*(dose-level) > 0 || dose == level && d.Kind == dvh.Volume && !d.AtLeast {
					rank[i] = side * math.MaxFloat64
				}
			}
			return rank
		}
		for _, t := range p.ramps(d, rank, 1, level) {
			spare := max(0, min(rounding*p.doseScale(d), -witness.beyond([]term{t}).worst))
			t.Goal = d.ramp(level-side*spare, 0)
			terms = append(terms, t)
		}
	}
	return terms
}

// overshoot sums up the Gy by which doses pass the knees of terms.
type overshoot struct{ sum, squares, worst float64 }

func (c *candidate) beyond(terms []term) overshoot {
	o := overshoot{worst: math.Inf(-1)}
	for _, t := range terms {
		for _, dose := range c.doses(t.region()) {
			e := max(t.Goal.B-dose, dose-t.Goal.C)
			o = overshoot{o.sum + max(e, 0), o.squares + max(e, 0)*max(e, 0), max(o.worst, e)}
		}
	}
	return o
}

// cost is what terms add to a plan's objective. A hard limit adds nothing.
func (c *candidate) cost(terms []term) (sum float64) {
	for _, t := range terms {
		switch {
		case !math.IsInf(t.Goal.A, 0) || !math.IsInf(t.Goal.D, 0):
		case t.Linear:
			sum += t.Weight * c.beyond([]term{t}).sum
		default:
			sum += t.Weight * c.beyond([]term{t}).squares
		}
	}
	return sum
}
