package planning

import (
	"fmt"
	"slices"

	"fuzzyrt/internal/plan/passes"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/dataset"
)

// describe gives a curve the doses that its page blends, and its verdict.
func (c *Curve) describe(s *Setup, criteria []passes.Criterion, axes [2]int, wanted int) {
	c.Case, c.Wanted = s.Case.Name, wanted
	var fluences [][]float64
	for i, plan := range c.Plans {
		fluences = append(fluences, plan.Fluence)
		c.Points = append(c.Points, report.CurvePoint{Folder: report.PlanFolder(i), Fluence: plan.Fluence})
	}
	exposure := s.table.Expose(fluences, c.Plans[0].Threads)
	for i, criterion := range criteria {
		measure := report.CurveMeasure{Criterion: criterion.Criterion, Traced: criterion.Free}
		for _, scenario := range criterion.Scenarios {
			measure.Samples = append(measure.Samples, exposure.Sample(dataset.Part{Structure: criterion.Index, Scenario: scenario, Whole: true}))
		}
		if k := slices.Index(axes[:], i); k >= 0 {
			c.Axes[k] = measure
			continue
		}
		c.Criteria = append(c.Criteria, measure)
		if failing := slices.ContainsFunc(measure.Values(), func(value float64) bool { return !criterion.Holds(value) }); failing && !criterion.Free {
			c.Status = solution.Unmet
			if c.Stop != "" {
				c.Warnings = append(c.Warnings, fmt.Sprintf("%s was not met when the run stopped", &criterion))
			} else {
				c.Warnings = append(c.Warnings, fmt.Sprintf("%s is not met, and is held as near as it came", &criterion))
			}
		}
	}
	for _, subject := range s.subjects {
		sample := exposure.Sample(dataset.Part{Structure: subject.index, Whole: true})
		c.Structures = append(c.Structures, report.CurveStructure{Name: s.Case.Structures[subject.index].Name, Sample: sample})
	}
	c.Warnings = append(c.Warnings, resultfile.Breaches(c.Plans[0].safeguards)...)
	if c.Stop != "" {
		c.Status = solution.Stopped
	} else if len(c.Plans) < wanted {
		c.Warnings = append(c.Warnings, fmt.Sprintf("%d of %d plans were found in which neither quantity can gain for nothing; the two may hardly compete", len(c.Plans), wanted))
	}
	c.Warnings = slices.Concat(s.Warnings, c.Plans[0].origin.Caveats(), c.Warnings)
	c.Notes = c.Warnings
}
