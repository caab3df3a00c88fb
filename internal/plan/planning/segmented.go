package planning

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/plan/passes"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/plan/segments"
	"fuzzyrt/internal/solver/solution"
)

// idealName is that of the fluence from which segments were made, where plans are set side by side.
const idealName = "ideal fluence"

// segmented is what a plan of segments has beyond its fluence.
type segmented struct {
	segments     []segments.Segment
	beams        []int // the numbers of all the case's
	ideal        solution.Result
	breaksBounds bool
}

func (j Job) checkSegments() error {
	switch {
	case j.Segments < 0:
		return fault.Inputf("the number of segments is %d: give a positive number", j.Segments)
	case j.Segments > 0 && j.Options.NeedsClosedRamps():
		return fault.Inputf("the thesis's method plans only a fluence: use the method auto for segments")
	}
	return nil
}

// collimator refuses a setup that segments cannot serve.
func (s *Setup) collimator() (*segments.Collimator, error) {
	collimator, err := segments.NewCollimator(s.Case)
	if err == nil && s.Case.Sum != nil && (s.Protocol.WeightedSum || s.Protocol.WeightLimits) {
		return nil, fault.Inputf("segments cannot keep to the limits that %s itself puts on the fluence; give a protocol with neither its weighted sum nor weight_limits", s.Case.Name)
	}
	return collimator, err
}

// segment replaces a plan's ideal fluence by segments, for the request that it was planned for.
func (r *run) segment(p *Plan, s *Setup, request passes.Request) {
	ideal, limit := p.Result, request.Options.MaxIterations
	outcome := r.collimator.Plan(r.ctx, segments.Request{Request: request, Ideal: &ideal, Most: r.job.Segments})
	p.segmented = &segmented{segments: outcome.Segments, ideal: ideal, breaksBounds: outcome.BreaksBounds}
	for _, beam := range s.Case.Beams {
		p.segmented.beams = append(p.segmented.beams, beam.Number)
	}
	p.Fluence, p.safeguards, p.HardExcess, p.Warnings = outcome.Fluence, outcome.Safeguards, 0, outcome.Warnings
	if s.DerivedBound {
		p.MaxFluence = max(p.MaxFluence, slices.Max(p.Fluence))
	}
	for _, warning := range ideal.Warnings {
		p.Warnings = append(p.Warnings, "in the "+idealName+", "+warning)
	}
	if r.job.Segments < len(s.Case.Beams) {
		p.Warnings = append(p.Warnings, fmt.Sprintf("there are fewer segments than the %d beams, so some beams are off; choose them with --beams, or allow more", len(s.Case.Beams)))
	}
	for _, weighing := range outcome.Weighings {
		p.addWeighing(weighing)
	}
	switch {
	case r.ctx.Err() != nil:
		p.Status, p.Reason = solution.Stopped, solution.ReasonFor(r.ctx)
	case limit > 0 && p.Iterations >= limit:
		p.Status, p.Reason = solution.Stopped, solution.IterationLimit
	case ideal.Status == solution.Stopped:
		p.Warnings = append(p.Warnings, fmt.Sprintf("the solve of the %s stopped short (%s), so better segments may exist", idealName, ideal.Reason))
		fallthrough
	default:
		p.Status, p.Reason = solution.Met, "" // until judgeSegments has seen the doses
	}
}

// addWeighing adds the effort of planning the weights.
func (p *Plan) addWeighing(w passes.Outcome) {
	p.Iterations += w.Iterations
	p.Work = p.Work.Plus(w.Work)
	for _, pass := range w.Passes {
		pass.Purpose = "weighing the segments: " + pass.Purpose
		p.passes = append(p.passes, pass)
	}
}

// judgeSegments gives the verdict by the doses as they were measured. What the planner proved of the weights holds for
// those shapes alone, so a lower bound and an obstacle are the ideal fluence's, which hold for any.
func (p *Plan) judgeSegments() {
	own, ideal := p.appraisal.Plans[0], p.appraisal.Plans[1]
	outside := p.appraisal.HasGoals() && math.IsInf(float64(own.Objective), 1)
	if p.Objective, p.Gap = float64(own.Objective), math.NaN(); len(own.Criteria) == 0 {
		p.Gap = solution.RelativeGap(p.Objective, p.LowerBound)
	} else {
		p.LowerBound = math.Inf(-1) // it was of a pass
	}
	failed := false
	for i, c := range own.Criteria {
		if !c.Failed() {
			p.obstacles[i] = nil
		} else if failed = true; !ideal.Criteria[i].Failed() {
			p.obstacles[i] = &resultfile.Obstacle{Against: []string{fmt.Sprintf("a limit of %d segments", p.job.Segments)}}
		}
	}
	if outside {
		p.Warnings = append(p.Warnings, "these segments give some voxels a dose that their goal does not allow; allow more segments, or widen the goals' outer corners")
	}
	if p.segmented.breaksBounds {
		p.Warnings = append(p.Warnings, "these segments leave some beamlets under their least weight; allow more segments, or remove weight_limits")
	}
	if p.Status == solution.Met && (failed || outside || p.segmented.breaksBounds) {
		p.Status = solution.Unmet
	}
}

// segmentsRecord is nil for a plan that is not made of them.
func (p *Plan) segmentsRecord() *resultfile.Segments {
	if p.segmented == nil {
		return nil
	}
	own, ideal := p.appraisal.Plans[0], p.appraisal.Plans[1]
	r := &resultfile.Segments{Count: len(p.segmented.segments), Ideal: resultfile.Ideal{Status: p.segmented.ideal.Status, Assessment: ideal.Assessment, Criteria: ideal.Criteria}}
	for _, number := range p.segmented.beams {
		beam := resultfile.BeamSegments{Beam: number}
		for _, s := range p.segmented.segments {
			if s.Beam.Number == number {
				beam.Count, beam.Weight = beam.Count+1, beam.Weight+resultfile.Number(s.Weight)
			}
		}
		r.Beams, r.Weight = append(r.Beams, beam), r.Weight+beam.Weight
	}
	r.Time = r.Weight / cmp.Or(own.Fluence.Delivery, &resultfile.Delivery{OpenField: resultfile.Unknown()}).OpenField
	return r
}

// Segments is nil unless the plan is made of them. They must not be changed.
func (p *Plan) Segments() []segments.Segment {
	if p.segmented == nil {
		return nil
	}
	return p.segmented.segments
}
