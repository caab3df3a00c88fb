package passes

import (
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/dataset"
)

// noticeable is the share of the pressure on all held limits at which one counts as in the way.
const noticeable = 0.05

// obstacle says what keeps a demand from being met, straight after the passes that tried.
func (p *planner) obstacle(d demand) *resultfile.Obstacle {
	if p.unreached(d) {
		return &resultfile.Obstacle{Against: []string{"voxels that no beamlet reaches"}, Proven: true}
	}
	for _, other := range p.held {
		if p.contradicts(other, d) {
			return &resultfile.Obstacle{Against: []string{p.describe(other)}, Proven: true}
		}
	}
	found := &resultfile.Obstacle{Against: []string{}}
	total, onPart := 0.0, 0.0
	for _, other := range p.held {
		total += p.guide.pressure[other.criterion]
	}
	for _, other := range p.held {
		if pressure := p.guide.pressure[other.criterion]; pressure > noticeable*total {
			if found.Against = append(found.Against, p.describe(other)); other.OnPart() {
				onPart += pressure
			}
		}
	}
	if !d.OnPart() && onPart <= total/2 {
		if against := p.refute(d); against != nil {
			return &resultfile.Obstacle{Against: against, Proven: true}
		}
	}
	if len(found.Against) == 0 && len(p.Goals.Structures) > 0 {
		found.Against = []string{"the outer corners of the [[structure]] goals"}
	}
	return found
}

func (p *planner) describe(d demand) string {
	c := &p.Criteria[d.criterion]
	if d.Limit == c.Limit {
		return c.String()
	}
	return fmt.Sprintf("%s, held at %.4g %s", c, d.Limit, d.Unit())
}

// refute asks the solver for a proof that a demand conflicts with the goals' supports and the held
// limits on whole structures, all exactly as stated. It returns those in the conflict, or nil.
// Limits on part of a volume stay out, since a proof would hold for one choice of voxels only.
func (p *planner) refute(d demand) (against []string) {
	var terms []term
	for _, limit := range append(slices.Clone(p.held), d) {
		if !limit.OnPart() {
			for _, t := range p.termsOf(limit, p.byGuide(limit), 1) {
				t.Goal = limit.ramp(limit.Limit, 0)
				terms = append(terms, t)
			}
		}
	}
	guide := p.guide
	defer func() { p.guide = guide }()
	if plan := p.solve(pass{purpose: "a proof that " + p.describe(d) + " is out of reach", terms: terms, supportsOnly: true}); plan != nil && plan.meets(d) {
		p.offer(plan, []demand{d})
	}
	if p.stopped() || p.outcome.Status != solution.Infeasible {
		return nil
	}
	for _, i := range p.outcome.Conflict {
		switch k := i - (len(p.outcome.stated) - len(terms)); {
		case k < 0:
			against = append(against, "the goal of "+p.outcome.stated[i].Name)
		case terms[k].demand != d:
			against = append(against, p.describe(terms[k].demand))
		}
	}
	if against == nil {
		return []string{fmt.Sprintf("the bound max_fluence = %g", p.outcome.MaxFluence)}
	}
	return slices.Compact(against)
}

// unreached reports whether a lower limit fails even if every voxel that a beamlet reaches gets any dose.
func (p *planner) unreached(d demand) bool {
	return d.AtLeast && slices.ContainsFunc(p.Criteria[d.criterion].Regions, func(r dataset.Region) bool {
		reached := sparse.Gather(r.Matrix.Reached(), r.Rows)
		best := r.Of(make([]float64, r.Matrix.Cols))
		for i := range best {
			if reached[i] {
				best[i] = math.MaxFloat32
			}
		}
		return !d.Holds(d.Of(dvh.New(best, r.Volumes)))
	})
}

// contradicts proves by counting that a held limit leaves too many shared voxels on the wrong side.
func (p *planner) contradicts(held, d demand) bool {
	theirs, ours := p.Criteria[held.criterion].Regions[0], p.Criteria[d.criterion].Regions[0]
	unequal := func(r dataset.Region) bool { return r.Volumes != nil && slices.Min(r.Volumes) != slices.Max(r.Volumes) }
	if held.AtLeast == d.AtLeast || held.Kind == dvh.Mean || theirs.Matrix != ours.Matrix || ours.Offset != nil || unequal(theirs) || unequal(ours) {
		return false
	}
	rank := p.guide.doses[held.criterion][0]
	shared, free := len(rank), len(rank)-len(held.Bound(rank, theirs.Volumes, 1))
	if ours.Rows != nil {
		shared = len(slices.DeleteFunc(slices.Clone(ours.Rows), func(row int32) bool {
			_, found := slices.BinarySearch(theirs.Rows, row)
			return !found
		}))
	}
	best := make([]float64, len(p.guide.doses[d.criterion][0]))
	for i := range best {
		if i < shared-free {
			best[i] = held.Level()
		} else if d.AtLeast {
			best[i] = math.MaxFloat32
		}
	}
	return !d.Holds(d.Of(dvh.New(best, ours.Volumes)))
}
