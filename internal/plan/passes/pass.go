package passes

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

const (
	// These gaps are enough to rank voxels, and to tell how near a limit can be approached.
	rankingTolerance, looseTolerance = 0.2, 2e-2
	// automaticTolerance is the last pass's default where the objective is our own.
	automaticTolerance = 1e-3
	// passIterations ends a pass that is not the last. Its plan is judged like any other.
	passIterations = 60
	// overUniform times the uniform fluence that doses a target is a loose bound on any beamlet.
	overUniform = 100
)

// pass is one fuzzy problem: terms for the criteria, and the quality objective.
type pass struct {
	purpose       string
	terms         []term
	pursued       []demand // the pass ends as soon as a plan meets them all
	tolerance     float64  // a wider gap that will do
	opening, last bool
	// supportsOnly drops the objective, but for the outer corners of the goals. The pass then
	// only asks whether a plan exists.
	supportsOnly bool
}

// stopped reports whether a signal or one of the user's limits has ended the search.
func (p *planner) stopped() bool { return p.err != nil || p.stop != "" }

// solve returns a pass's plan, which becomes the guide, or nil if it has none inside its limits.
func (p *planner) solve(s pass) *candidate {
	if p.stopped() {
		return nil
	}
	stated, began := p.problemOf(s), time.Now()
	result, err := p.session.Solve(p.ctx, stated, p.optionsOf(s))
	if p.err = err; err != nil {
		return nil
	}
	p.record(s, result, time.Since(began))
	p.outcome.stated = stated.Structures
	switch limit := p.Options.MaxIterations; {
	case s.last && result.Status == solution.Optimal:
	case p.ctx.Err() != nil:
		p.stop = solution.ReasonFor(p.ctx)
	case limit > 0 && p.outcome.Iterations >= limit:
		p.stop = solution.IterationLimit
	case s.opening && math.IsInf(result.Objective, 1):
		p.stop = result.Reason
	}
	if result.Fluence == nil || math.IsInf(result.Objective, 1) && !s.opening {
		return nil
	}
	p.guide = p.evaluate(result.Fluence)
	p.guide.pressure = pressures(s.terms, result.Pressure[len(stated.Structures)-len(s.terms):])
	if !s.supportsOnly {
		p.price = max(result.Objective-p.cost(s.terms, p.guide), p.quality.size)
	}
	return p.guide
}

func (p *planner) problemOf(s pass) *problem.Problem {
	stated := p.Goals
	stated.Structures = slices.Concat(p.Goals.Structures, p.quality.structures)
	if len(stated.Structures) == 0 {
		stated.Structures = []problem.Structure{{Matrix: sparse.Zero(1, stated.Beamlets), Goal: fuzzy.Any()}}
	}
	if p.quality.smoothing > 0 && stated.SmoothingWeight == 0 {
		stated.Smoothing, stated.SmoothingWeight = p.Anatomy.Smoothing, p.quality.smoothing
	}
	if s.supportsOnly {
		stated.SmoothingWeight = 0
		for i := range stated.Structures {
			structure := &stated.Structures[i]
			structure.Goal, structure.MeanWeight, structure.MeanFrom = support(structure.Goal), 0, 0
		}
	}
	for _, t := range s.terms {
		stated.Structures = append(stated.Structures, t.Structure)
	}
	if stated.LooseBound {
		for _, i := range p.inPlay {
			if c := &p.Criteria[i]; c.WantedDose() > 0 && p.grayPerFluence(c.Index, c.Regions[0]) > 0 {
				stated.MaxFluence = max(stated.MaxFluence, overUniform*c.WantedDose()/p.grayPerFluence(c.Index, c.Regions[0]))
			}
		}
		stated.MaxFluence = cmp.Or(max(stated.MaxFluence, p.outcome.MaxFluence), 1)
	}
	if slices.Max(p.guide.fluence) > 0 {
		stated.Guess = p.guide.fluence
	}
	return &stated
}

func support(n fuzzy.Number) fuzzy.Number { return fuzzy.Number{A: n.A, B: n.A, C: n.D, D: n.D} }

func (p *planner) optionsOf(s pass) solver.Options {
	o := p.Options
	switch {
	case !s.last:
		o.Tolerance = max(o.Tolerance, looseTolerance, s.tolerance)
	case p.automatic():
		o.Tolerance = cmp.Or(o.Tolerance, automaticTolerance)
	}
	if o.MaxIterations > 0 {
		o.MaxIterations = max(1, o.MaxIterations-p.outcome.Iterations)
	}
	if !s.last && !s.opening {
		o.MaxIterations = min(cmp.Or(o.MaxIterations, passIterations), passIterations)
	}
	if stage := fmt.Sprintf("pass %d: %s", len(p.outcome.Passes)+1, s.purpose); o.Progress != nil {
		o.Progress = func(it solution.Iteration) {
			it.Stage = cmp.Or(it.Stage, stage)
			p.Options.Progress(it)
		}
	}
	if s.pursued != nil {
		o.Enough = func(fluence []float64) bool { return p.evaluate(fluence).meets(slices.Concat(s.pursued, p.held)...) }
	}
	o.NoWidening = !s.opening
	return o
}

// record makes a result the outcome's, with the sums of all passes so far.
func (p *planner) record(s pass, result *solution.Result, took time.Duration) {
	o := &p.outcome
	if result.Reason == solution.Enough {
		result.Status = solution.Met
	}
	o.Passes = append(o.Passes, resultfile.Pass{
		Purpose: s.purpose, Status: result.Status, Iterations: result.Iterations, Seconds: took.Seconds(),
		Objective: resultfile.Number(result.Objective), LowerBound: resultfile.Number(result.LowerBound),
	})
	before := o.Result
	o.Result = *result
	o.Iterations += before.Iterations
	for phase, work := range before.Work {
		sum := &o.Work[phase]
		sum.Time, sum.Flops, sum.Bytes = sum.Time+work.Time, sum.Flops+work.Flops, sum.Bytes+work.Bytes
	}
	if !s.opening {
		o.StartDoses, o.Thesis = before.StartDoses, nil
	}
}

// pressures adds up, per criterion, how hard a pass's plan leans on the hard limits.
func pressures(terms []term, pressure []float64) map[int]float64 {
	sums := map[int]float64{}
	for i, t := range terms {
		sums[t.criterion] += pressure[i]
	}
	return sums
}
