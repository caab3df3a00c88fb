package passes

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
)

// obstacle is what is known of a requirement that was missed.
type obstacle struct {
	resultfile.Obstacle
	nearest *candidate // that keeps the held limits, at any cost; nil if no pass was needed
	rate    float64    // at which the objective would rise, per unit of its metric
}

// explain completes the obstacle of a criterion that the best plan misses. It is nil if its turn was cut short.
func (p *planner) explain(c *Criterion) *resultfile.Obstacle {
	found := p.obstacles[c]
	if found == nil {
		return nil
	}
	o := found.Obstacle
	if o.Bound == nil || math.Abs(*o.Bound-p.best.value(c)) >= 1 { // or there is no next unit
		o.NextCost = found.rate / max(p.best.quality, p.objective.Unit)
	}
	if len(o.Against) == 0 && len(p.Goals.Structures) > 0 {
		o.Against = []string{"the outer corners of the [[structure]] goals"}
	}
	if d := c.own(); found.nearest != nil && p.best.excess(d)-found.nearest.excess(d) > margin/2*p.scaleOf(d) {
		o.Nearest = new(found.nearest.value(c))
		for _, g := range p.guards {
			if !found.nearest.meets(g.limits...) {
				o.Harm = append(o.Harm, fmt.Sprintf("%s %s at %.1f Gy", g.Structure, g.Metric, found.nearest.value(g.Criterion)))
			}
		}
	}
	if c.Kind == dvh.LogLTCP { // its values are reported as an LTCP, which has no next unit
		o.NextCost = 0
		for _, value := range []**float64{&o.Bound, &o.Nearest} {
			if *value != nil {
				*value = new(c.at(**value).Stated().Limit)
			}
		}
	}
	return &o
}

// count bounds a demand's metric with no pass, by giving each voxel the best dose that it could have alone.
// That often proves it out of reach.
func (p *planner) count(d demand) *obstacle {
	r, found := d.of.Regions[0], &obstacle{Obstacle: resultfile.Obstacle{Against: []string{}}}
	kindest := slices.Repeat([]float64{max(0, -d.outward()) * math.MaxFloat32}, r.Voxels())
	bound := d.Measure(kindest, r.Volumes)
	tighten := func(cause string) {
		if value := d.Measure(kindest, r.Volumes); d.Excess(value) > d.Excess(bound) {
			bound, found.Against = value, append(found.Against, cause)
		}
	}
	if !d.Holds(bound) {
		found.Against = []string{fmt.Sprintf("the size of %s, which is %.4g cc", d.of.Structure, floats.Sum(r.Volumes))}
	} else if d.AtLeast {
		fixed := p.none.doses(r)
		for voxel, dose := range p.even.doses(r) {
			if dose == fixed[voxel] {
				kindest[voxel] = dose
			}
		}
		tighten("voxels that no beamlet reaches")
	}
	opposed := slices.DeleteFunc(slices.Clone(p.held), func(h demand) bool {
		theirs := h.of.Regions[0]
		return h.AtLeast == d.AtLeast || h.Kind == dvh.Mean || h.Pooled() || theirs.Matrix != r.Matrix || r.Offset != nil || h.OnPart() && (unequal(theirs.Volumes) || unequal(r.Volumes))
	})
	slices.SortStableFunc(opposed, func(a, b demand) int { return cmp.Compare(d.outward()*b.Level(), d.outward()*a.Level()) })
	taken := make([]bool, len(kindest)) // a voxel counts for one limit only, so the choice of the free ones does not matter
	for _, h := range opposed {
		theirs := h.of.Regions[0]
		free := theirs.Voxels() - len(h.Bound(p.none.doses(theirs), theirs.Volumes, 1))
		for voxel, shared := range r.Within(theirs) {
			if shared && !taken[voxel] && d.outward()*(h.Level()-kindest[voxel]) > 0 {
				if taken[voxel], free = true, free-1; free < 0 {
					kindest[voxel] = h.Level()
				}
			}
		}
		tighten(h.describe())
	}
	if found.Proven = !d.Holds(bound); found.Proven {
		found.Bound = &bound
	}
	return found
}

func unequal(volumes []float64) bool {
	return volumes != nil && slices.Min(volumes) != slices.Max(volumes)
}

// resisting names the limits that a pass's plan leans on noticeably.
func (p *planner) resisting(c *candidate, limits []demand) []string {
	names, highest := []string{}, slices.Max(append(slices.Collect(maps.Values(c.pressure)), 0))
	for _, d := range limits {
		if c.pressure[d.of] > noticeable*highest {
			names = append(names, d.describe())
		}
	}
	return names
}

// refute asks the solver whether a demand conflicts with the goals' supports and the held limits on whole structures,
// all exactly as stated. Limits on part of a volume stay out, since a proof would hold for one choice of voxels only.
func (p *planner) refute(d demand, found *obstacle) {
	var terms []term
	var onPart, total float64
	for _, limit := range p.held {
		if total += found.nearest.pressure[limit.of]; limit.OnPart() {
			onPart += found.nearest.pressure[limit.of]
		} else {
			terms = append(terms, p.implied(limit)...)
		}
	}
	if d.OnPart() || onPart > total/2 {
		return
	}
	guide := p.guide
	defer func() { p.guide = guide }()
	s := pass{purpose: "a proof that " + d.describe() + " is out of reach", terms: append(terms, p.implied(d)...), supportsOnly: true}
	if plan := p.solve(s); plan != nil && plan.meets(append(slices.Clone(p.held), d)...) {
		found.nearest, plan.quality = plan, guide.quality
	}
	against := p.conflict(d)
	if against == nil {
		return
	}
	found.Proven, found.Against = true, against
	// The proof may rest on the bound on the fluence.
	if s.looseBound = true; !p.Goals.LooseBound {
		p.solve(s)
		if found.Against = p.conflict(d); found.Against == nil {
			found.Against = append(against, fmt.Sprintf("the bound max_fluence = %g", p.Goals.MaxFluence))
		}
	}
}

// conflict names what the last pass proved a demand to conflict with, or is nil.
func (p *planner) conflict(d demand) []string {
	if p.stopped() || p.outcome.Status != solution.Infeasible {
		return nil
	}
	names := []string{}
	for _, i := range p.outcome.Conflict {
		if name := p.stated.NameOf(i); i < len(p.Goals.Structures) || i >= len(p.stated.Structures) {
			names = append(names, "the goal of "+name)
		} else if name != d.describe() {
			names = append(names, name)
		}
	}
	return slices.Compact(names)
}
