package passes

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
)

// pull says how hard a survey draws on a criterion.
type pull struct {
	misses float64 // each makes it heavier
	shift  float64 // the Gy by which its knee has moved inward
}

// pulled draws gently on all of a demand's voxels, and the less the more may go free.
func (p *planner) pulled(d demand, how pull) []term {
	weight, r := math.Pow(100/p.doseScale(d), 2)*p.objective.Unit*math.Pow(heavier, how.misses), d.of.Regions[0]
	if d.Kind != dvh.Mean {
		free := 0.0
		if d.OnPart() {
			free = float64(r.Voxels() - len(d.Bound(p.none.doses(r), r.Volumes, 1)))
		} else if percent := d.Percent(floats.Sum(r.Volumes)); d.Pooled() {
			free = float64(r.Voxels()) * min(percent, 100-percent) / 100
		}
		weight *= surveyPull / (free + float64(r.Voxels())/math.Sqrt(float64(max(1, r.OnDoseGrid().Voxels()))))
	}
	return weigh(p.on(d, p.bound(d, nil, 0), p.inside(d, margin)-d.outward()*how.shift, p.guide), weight, false)
}

// survey ranks the voxels, beside some other terms.
func (p *planner) survey(demands []demand, terms []term) *candidate {
	for _, d := range demands {
		terms = append(terms, p.pulled(d, pull{})...)
	}
	return p.solve(pass{purpose: "ranking the voxels", terms: terms, gap: roughGap})
}

// balance looks for a plan that meets some demands and all that is guarded, with no hard limit. Each pass pulls harder on what the
// last one missed. It suits a CT grid, where a hard limit would keep the shape of the dose at a contour's edge.
func (p *planner) balance(open []demand) *candidate {
	all := append(p.guarded(), open...)
	if p.probing || slices.ContainsFunc(open, demand.Pooled) || !slices.ContainsFunc(all, func(d demand) bool { return d.of.Regions[0].Drawn != nil }) {
		return nil
	}
	pulls := maps.Clone(p.pulls)
	for range balancings {
		var terms []term
		for _, d := range all {
			if d.Pooled() { // its limit leaves the shape free
				terms = append(terms, p.limits([]demand{d})...)
				continue
			}
			if how := pulls[d.of]; !p.guide.meets(d) {
				if how.misses++; d.Kind != dvh.Volume {
					how.shift += min(p.guide.excess(d), narrow*p.doseScale(d))
				}
				pulls[d.of] = how
			}
			terms = append(terms, p.pulled(d, pulls[d.of])...)
		}
		trial := p.solve(pass{purpose: "balancing for " + purpose(open), terms: terms, enough: all, gap: roughGap})
		if trial == nil || trial.meets(all...) {
			p.pulls = pulls
			return trial
		}
	}
	return nil
}
