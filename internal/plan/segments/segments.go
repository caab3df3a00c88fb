// Package segments turns an ideal fluence into step-and-shoot segments of a multileaf collimator.
//
// A sweep of the leaves gives the first shapes. A search then moves the leaves to suit the protocol. Last, the
// shapes are the columns of a small case, whose weights the planner or the solver finds as it would a fluence.
// Nothing is proven about the choice of shapes.
package segments

import (
	"context"
	"fmt"

	"fuzzyrt/internal/plan/passes"
	"fuzzyrt/internal/plan/quality"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/solution"
)

// Request is what to make segments for.
type Request struct {
	passes.Request                  // that the ideal fluence was planned for; it may have no criteria
	Ideal          *solution.Result // whose iterations count toward the limit
	Most           int              // segments, over all beams
}

// Outcome is the segments, with the account of planning their weights.
type Outcome struct {
	Segments     []Segment
	Fluence      []float64 // that they add up to
	BreaksBounds bool      // it passes one that the request puts on a beamlet
	Safeguards   []resultfile.Safeguard
	Weighings    []passes.Outcome // what each proves holds for its shapes alone
	Warnings     []string
}

// Size adds the segments' columns to that of a solve.
func Size(ideal solver.Size, most, beams int) solver.Size {
	ideal.Entries += ideal.Voxels * min(most, mostPerBeam*beams)
	return ideal
}

// Plan finds the segments. When ctx ends it returns the best so far.
func (m *Collimator) Plan(ctx context.Context, r Request) *Outcome {
	r.Goals.MaxFluence = r.Ideal.MaxFluence
	b, o := newBrief(&r), &Outcome{}
	best := m.sweep(r.Ideal.Fluence, r.Most)
	if len(best) > 0 && ctx.Err() == nil {
		best = m.shape(ctx, b, best, r.Options.Progress)
	}
	best = m.plannedWeights(ctx, r, b, m.within(&r.Goals, best.tidy()), o)
	o.Segments, o.Fluence = m.segments(best), m.fluence(best)
	b.expose(o.Fluence)
	o.Safeguards, o.BreaksBounds = b.account(o.Safeguards), breaksBounds(&r.Goals, o.Fluence)
	return o
}

// plannedWeights gives apertures the planner's weights, unless their own stand higher.
func (m *Collimator) plannedWeights(ctx context.Context, r Request, b *brief, best sequence, o *Outcome) sequence {
	normalised := func(s sequence) (sequence, standing) {
		b.expose(m.fluence(s))
		return b.normalised(s)
	}
	best, highest := normalised(best)
	shapes, limit, spent := best, r.Options.MaxIterations, r.Ideal.Iterations
	r.Criteria = maximaFirst(r.Criteria, r.Ideal.Fluence)
	for len(shapes) > 0 && len(o.Weighings) < weighings && ctx.Err() == nil && (limit == 0 || spent < limit) {
		// The planner takes so few columns for a small case, and would search long for what these shapes cannot give.
		if r.Options.MaxIterations = max(weighingIterations, r.Ideal.Iterations); limit > 0 {
			r.Options.MaxIterations = min(r.Options.MaxIterations, limit-spent)
		}
		weighing, err := m.weigh(ctx, r.Request, b.bounds, shapes)
		if err != nil {
			o.Warnings = append(o.Warnings, fmt.Sprintf("the segments keep the weights that their search gave them: %v", err))
			break
		}
		if o.Weighings, spent = append(o.Weighings, *weighing), spent+weighing.Iterations; weighing.Fluence == nil {
			break
		}
		planned := m.within(&r.Goals, shapes.weighed(weighing.Fluence))
		shapes = planned.tidy()
		found, stands := normalised(shapes)
		if order := stands.compare(highest); order < 0 || order == 0 && (weighing.Status != solution.Stopped || weighing.Reason == solution.Stalled) {
			best, highest, o.Safeguards = found, stands, weighing.Safeguards
		}
		if len(shapes) == len(planned) {
			break
		}
		if _, undropped := normalised(planned); stands.compare(undropped) <= 0 { // dropping has broken nothing
			break
		}
	}
	return m.within(&r.Goals, best)
}

// maximaFirst puts the maxima that the ideal fluence holds before the other criteria of their priority, as a standing does.
func maximaFirst(criteria []passes.Criterion, ideal []float64) []passes.Criterion {
	var first, rest []passes.Criterion
	for _, c := range criteria {
		if r := c.Regions[0]; quality.IsMaximum(c.Requirement, r) && c.Holds(c.Measure(r.Of(ideal), r.Volumes)) {
			first = append(first, c)
		} else {
			rest = append(rest, c)
		}
	}
	return append(first, rest...)
}

// account measures the safeguards on the present doses. What one gave way to is known only if the weights are the planner's.
func (b *brief) account(planned []resultfile.Safeguard) (all []resultfile.Safeguard) {
	for _, g := range b.safeguards {
		l := limit{Requirement: g.Requirement, region: g.Regions[0]}
		s := resultfile.Safeguard{Structure: g.Structure, Require: g.String(), Limit: g.Limit, Value: l.value(b.merit)}
		s.Kept = g.Holds(s.Value)
		for _, p := range planned {
			if !s.Kept && p.Structure == s.Structure && p.Require == s.Require {
				s.GaveWayTo = p.GaveWayTo
			}
		}
		all = append(all, s)
	}
	return all
}
