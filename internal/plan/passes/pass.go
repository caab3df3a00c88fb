package passes

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// pass is one fuzzy problem: terms for the criteria, and the objective.
type pass struct {
	purpose       string
	terms         []term
	enough        []demand // the pass ends as soon as a plan meets them all
	gap           float64  // a wider one that will do
	priced        bool     // how far it gets decides a dose of the final plan
	opening, last bool
	// supportsOnly drops the objective, but for the outer corners of the goals. The pass then
	// only asks whether a plan exists.
	supportsOnly bool
	looseBound   bool // even the protocol's own bound on the fluence may be raised
}

// stopped reports whether a signal or one of the user's limits has ended the search.
func (p *planner) stopped() bool { return p.err != nil || p.stop != "" }

// solve returns a pass's plan, which becomes the guide, or nil if it has none inside its limits.
func (p *planner) solve(s pass) *candidate {
	if p.stopped() {
		return nil
	}
	stated, began := p.problemOf(s), time.Now()
	if p.searches() == 0 {
		runtime.GC() // the matrices make the heap so large that no pass's vectors would ever be collected
	}
	squares := p.Squares
	if s.supportsOnly {
		squares = nil
	}
	result, err := squares.Solve(p.ctx, p.session, stated, p.optionsOf(s))
	if p.err = err; err != nil {
		return nil
	}
	p.record(s, stated, result, time.Since(began))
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
	found := newCandidate(result.Fluence, p.best.workers)
	found.quality, found.pressure = result.Objective-found.cost(s.terms), map[*Criterion]float64{}
	for i, t := range s.terms {
		found.quality -= t.Weight * t.atKnee
		found.pressure[t.of] += result.Pressure[len(stated.Structures)-len(s.terms)+i]
	}
	p.guide = found
	return found
}

// problemOf puts the goals first, and the terms last.
func (p *planner) problemOf(s pass) *problem.Problem {
	stated := p.Goals
	stated.Structures = slices.Concat(p.Goals.Structures, p.objective.Structures)
	if p.objective.Smoothing > 0 && stated.SmoothingWeight == 0 {
		stated.Smoothing, stated.SmoothingWeight = p.Anatomy.Smoothing, p.objective.Smoothing
	}
	if s.supportsOnly {
		stated.SmoothingWeight = 0
		for i := range stated.Structures {
			structure, goal := &stated.Structures[i], stated.Structures[i].Goal
			if c := structure.Coupling; c == nil {
				structure.Goal, structure.MeanWeight, structure.MeanFrom = fuzzy.Number{A: goal.A, B: goal.A, C: goal.D, D: goal.D}, 0, 0
			} else if c.Kind != problem.Budget {
				structure.Goal, structure.Coupling = fuzzy.Any(), nil
			}
		}
	}
	if len(stated.Structures) == 0 {
		stated.Structures = []problem.Structure{{Matrix: sparse.Zero(1, stated.Beamlets), Goal: fuzzy.Any()}}
	}
	stated.Structures = append(stated.Structures, p.structures(s.terms)...)
	if stated.LooseBound {
		stated.MaxFluence = cmp.Or(max(stated.MaxFluence, p.outcome.MaxFluence, overUniform*p.objective.Uniform), 1)
	}
	if stated.LooseBound = stated.LooseBound || s.looseBound; slices.Max(p.guide.fluence) > 0 {
		stated.Guess = p.guide.fluence
	}
	return &stated
}

func (p *planner) optionsOf(s pass) solver.Options {
	o, largeAndBetween := p.Options, p.searches() == 0 && !s.opening && !s.last
	switch {
	case !s.last && slices.ContainsFunc(s.terms, func(t term) bool { return t.pooled }):
		o.Tolerance = max(o.Tolerance, pooledGap)
	case largeAndBetween && s.priced:
		o.Tolerance = max(o.Tolerance, largePricedGap, s.gap)
	case largeAndBetween:
		o.Tolerance = max(o.Tolerance, largeGap, s.gap)
	case !s.last:
		o.Tolerance = max(o.Tolerance, passGap, s.gap)
	case p.Anatomy.Automatic:
		o.Tolerance = cmp.Or(o.Tolerance, passGap)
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
	if s.enough != nil {
		o.Enough = func(fluence []float64, doses map[*sparse.Matrix][]float64) bool {
			c := newCandidate(fluence, p.best.workers)
			c.products = doses
			return c.meets(s.enough...)
		}
	}
	o.NoWidening = o.NoWidening || !s.opening
	return o
}

// record makes a result the outcome's, with the sums of all passes so far.
func (p *planner) record(s pass, stated *problem.Problem, result *solution.Result, took time.Duration) {
	o := &p.outcome
	if p.stated = stated; !p.probing {
		blocks, _ := stated.Blocks()
		p.entries = sparse.NewStack(nil, blocks...).NonZeros()
	}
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
	o.Work = o.Work.Plus(before.Work)
	if s.looseBound {
		o.MaxFluence = before.MaxFluence
	}
	if !s.opening {
		o.StartDoses, o.Thesis = before.StartDoses, nil
	}
}
