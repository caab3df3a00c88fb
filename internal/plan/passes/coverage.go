package passes

import (
	"slices"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/source/dataset"
)

// keptCoverage is the share of a target's D95% that wishes must leave it. Without a criterion, only
// its goal speaks for the target, and any aim would outrank that.
const keptCoverage = 0.98

// watchCoverage adds a criterion that measures each target of the goals, if the protocol has a wish.
func (p *planner) watchCoverage() {
	if !slices.ContainsFunc(p.Criteria, func(c Criterion) bool { return c.AsksNothing() && !c.Free }) {
		return
	}
	p.Criteria = slices.Clone(p.Criteria)
	for _, s := range p.Goals.Structures {
		if s.Weight > 0 && s.Goal.WantsDose() {
			c := Criterion{Index: -1, Free: true, Regions: []dataset.Region{{Dose: dataset.Dose{Matrix: s.Matrix, Offset: s.Offset}, Rows: s.Rows}}}
			c.Structure, c.Requirement = s.Name, dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Dose, At: 95}, AtLeast: true}
			p.coverage, p.Criteria = append(p.coverage, len(p.Criteria)), append(p.Criteria, c)
		}
	}
}

// holdCoverage acts once, before the first wish has its turn.
func (p *planner) holdCoverage() {
	for _, i := range p.coverage {
		d := demand{i, p.Criteria[i].Requirement}
		d.Limit = keptCoverage * p.best.values[i]
		p.hold(d)
	}
	p.coverage = nil
}
