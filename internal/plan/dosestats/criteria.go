package dosestats

import (
	"cmp"
	"slices"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/resultfile"
)

// score gives each criterion's value under one plan, once the protocol's structures are in.
func (a *Appraisal) score(plan int) (scores []resultfile.Criterion) {
	for i, c := range a.Criteria {
		score := resultfile.Criterion{
			Structure: c.Structure, Require: cmp.Or(c.Typed, c.String()), Priority: c.Priority,
			Metric: c.Metric.String(), AtLeast: c.AtLeast, Limit: resultfile.Number(c.Limit),
			Aim: c.Aim, Wish: c.AsksNothing(), Unit: c.Unit(), Value: resultfile.Unknown(),
		}
		for _, s := range a.Structures {
			if slices.Contains(s.Criteria, i) && plan < len(s.Doses) && s.Doses[plan].Histogram != nil {
				a.measureWorst(&score, c, s.scenarios.Select(c.AllScenarios, c.Phases), s.Doses[plan])
			}
		}
		scores = append(scores, score)
	}
	return scores
}

// Unscored lists the criteria with no values, for a solve that gave no plan.
func (a *Appraisal) Unscored() []resultfile.Criterion { return a.score(len(a.Plans)) }

// measureWorst completes a score from a criterion's worst scenario.
func (a *Appraisal) measureWorst(score *resultfile.Criterion, c protocol.Criterion, scenarios []int, d Dose) {
	worse := func(value, than float64) bool { return value != than && (value < than) == c.AtLeast }
	var value, interpolated float64
	for n, scenario := range scenarios {
		h := d.inScenario[scenario]
		if own := c.Of(h); n == 0 || worse(own, value) {
			if value = own; len(scenarios) > 1 {
				score.WorstScenario = scenario + 1
			}
		}
		if own := c.Interpolated(h, a.Reading); n == 0 || worse(own, interpolated) {
			interpolated = own
		}
	}
	if score.Value, score.Met = resultfile.Number(value), new(c.Holds(value)); c.Holds(value) && !c.Holds(interpolated) {
		score.Interpolated = &interpolated
	}
}
