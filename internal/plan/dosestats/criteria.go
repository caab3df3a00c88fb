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
				value, scenario := worst(c, s.Doses[plan])
				score.Value, score.WorstScenario, score.Met = resultfile.Number(value), scenario, new(c.Holds(value))
			}
		}
		scores = append(scores, score)
	}
	return scores
}

// Unscored lists the criteria with no values, for a solve that gave no plan.
func (a *Appraisal) Unscored() []resultfile.Criterion { return a.score(len(a.Plans)) }

func worst(c protocol.Criterion, d Dose) (value float64, scenario int) {
	if value = c.Of(d.Histogram); !c.AllScenarios || len(d.Scenarios) == 0 {
		return value, 0
	}
	scenario = 1
	for k, h := range d.Scenarios {
		if other := c.Of(h); other != value && (other < value) == c.AtLeast {
			value, scenario = other, k+2
		}
	}
	return value, scenario
}
