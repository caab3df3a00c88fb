package passes

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// guard is the share of the dose scale by which a pass keeps inside a held limit, against rounding.
const guard = 1e-7

// term is a demand in one scenario, as a goal for the voxels that it binds.
type term struct {
	problem.Structure
	demand
	scenario int
	voxels   []int32 // of the criterion's region; nil for a mean
}

type meanKey struct{ structure, scenario int }

// meanOf returns the row of a structure's mean dose, which is the same matrix in every pass.
func (p *planner) meanOf(structure, scenario int, whole dataset.Region) dataset.Region {
	key := meanKey{structure, scenario}
	if _, made := p.means[key]; !made {
		p.means[key] = dataset.Region{Dose: whole.Mean(parallel.Workers(p.Options.Threads))}
	}
	return p.means[key]
}

// grayPerFluence is a structure's mean dose at a uniform fluence of 1.
func (p *planner) grayPerFluence(structure int, whole dataset.Region) float64 {
	return floats.Sum(p.meanOf(structure, 0, whole).Matrix.Values)
}

// termsOf states a demand on the voxels that a ranking leaves bound. The terms have no goal yet.
func (p *planner) termsOf(d demand, rank func(scenario int) []float64, freeShare float64) (terms []term) {
	c := &p.Criteria[d.criterion]
	for k, r := range c.Regions {
		t := term{demand: d, scenario: k}
		if d.Kind == dvh.Mean {
			r = p.meanOf(c.Index, k, r)
		} else if t.voxels = d.Bound(rank(k), r.Volumes, freeShare); r.Rows == nil {
			r.Rows = t.voxels
		} else {
			r.Rows = sparse.Gather(r.Rows, t.voxels)
		}
		if t.Structure = goalOn(r, fuzzy.Any(), 1); t.Voxels() > 0 {
			terms = append(terms, t)
		}
	}
	return terms
}

func goalOn(r dataset.Region, goal fuzzy.Number, weight float64) problem.Structure {
	return problem.Structure{Matrix: r.Matrix, Offset: r.Offset, Rows: r.Rows, Goal: goal, Weight: weight}
}

func (p *planner) byGuide(d demand) func(int) []float64 {
	return func(scenario int) []float64 { return p.guide.doses[d.criterion][scenario] }
}

// dosesOf returns what a plan gives a term's rows.
func (p *planner) dosesOf(t term, c *candidate) []float64 {
	doses := c.doses[t.criterion][t.scenario]
	if t.voxels == nil {
		return []float64{stat.Mean(doses, p.Criteria[t.criterion].Regions[t.scenario].Volumes)}
	}
	return sparse.Gather(doses, t.voxels)
}

// outward is +1 if more dose goes against the demand, and −1 if less does.
func (d demand) outward() float64 {
	if d.AtLeast {
		return -1
	}
	return 1
}

// ramp is one side of a fuzzy number, from a knee outward over a width that may be 0 or infinite.
func (d demand) ramp(knee, width float64) fuzzy.Number {
	if d.AtLeast {
		return fuzzy.AtLeast(knee-width, knee)
	}
	return fuzzy.AtMost(knee, knee+width)
}

// limits states demands as hard limits that a known plan keeps to, so the pass cannot be infeasible.
// The voxels that this plan needs go free, and then those that the guide would have go.
func (p *planner) limits(demands []demand) (terms []term) {
	witness := p.best
	if p.guide.meets(demands...) {
		witness = p.guide
	}
	for _, d := range demands {
		if fixed, is := p.frozen[d.criterion]; is {
			terms = append(terms, fixed...)
			continue
		}
		side, level := d.outward(), d.Level()
		rank := func(k int) []float64 {
			rank := slices.Clone(p.guide.doses[d.criterion][k])
			for i, dose := range witness.doses[d.criterion][k] {
				if side*(dose-level) > 0 || dose == level && d.Kind == dvh.Volume && !d.AtLeast {
					rank[i] = side * math.MaxFloat64
				}
			}
			return rank
		}
		for _, t := range p.termsOf(d, rank, 1) {
			room := guard * p.doseScale(d)
			for _, dose := range p.dosesOf(t, witness) {
				room = max(0, min(room, side*(level-dose)))
			}
			t.Goal = d.ramp(level-side*room, 0)
			terms = append(terms, t)
		}
	}
	return terms
}

// pushes states a demand as ramps with no outer corner, which cannot make a pass infeasible. Their
// weight makes the guide's excess over the knee cost a multiple of the quality objective.
func (p *planner) pushes(d demand, knee, strength float64) []term {
	terms := p.termsOf(d, p.byGuide(d), 1)
	for i := range terms {
		terms[i].Goal = d.ramp(knee, math.Inf(1))
	}
	_, squares := p.excesses(terms, p.guide)
	least := cmp.Or(math.Abs(d.Level()-knee), precision*p.doseScale(d))
	for i := range terms {
		terms[i].Weight = strength * p.price / max(squares, min(least, margin*p.doseScale(d))*min(least, margin*p.doseScale(d)))
	}
	return terms
}

// excesses adds up the Gy by which a plan passes the knees of pushes, and their squares.
func (p *planner) excesses(pushes []term, c *candidate) (sum, squares float64) {
	for _, t := range pushes {
		for _, dose := range p.dosesOf(t, c) {
			square := t.Goal.Surprise(dose)
			sum, squares = sum+math.Sqrt(square), squares+square
		}
	}
	return sum, squares
}

// cost is what pushes add to a plan's objective.
func (p *planner) cost(terms []term, c *candidate) (sum float64) {
	for _, t := range terms {
		if _, squares := p.excesses([]term{t}, c); !math.IsInf(squares, 1) { // a hard limit costs nothing
			sum += t.Weight * squares
		}
	}
	return sum
}
