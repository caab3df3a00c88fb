package terminal

import (
	"fmt"
	"slices"
	"strconv"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/plan/resultfile"
)

// scorecard lists a solve's criteria, and says what stands in the way of those that fail.
func scorecard(card resultfile.Scorecard) string {
	text := scorecards([]resultfile.EvaluatedPlan{{Criteria: card}})
	for _, failure := range card.Failures() {
		text += astext.Line(failure.Shortfall()) + "\n"
	}
	return text
}

func safeguards(all []resultfile.Safeguard) string {
	rows := [][]string{{"structure", "safeguard", "value", "result"}}
	for _, s := range all {
		rows = append(rows, []string{s.Structure, s.Require, fmt.Sprintf("%.2f Gy", s.Value), s.Outcome()})
	}
	return Table("llrl", rows)
}

// scorecards has a line for each criterion and plan.
func scorecards(plans []resultfile.EvaluatedPlan) string {
	rows := [][]string{{"structure", "criterion", "aim", "priority", "plan", "value", "result", "worst scenario"}}
	for i, c := range plans[0].Criteria {
		asked := []string{c.Structure, c.Asked(), c.Aimed(), strconv.Itoa(c.Priority)}
		for _, plan := range plans {
			own, scenario := plan.Criteria[i], ""
			if own.WorstScenario > 0 {
				scenario = strconv.Itoa(own.WorstScenario)
			}
			rows = append(rows, slices.Concat(asked, []string{plan.Name, own.Measured(), own.Outcome(), scenario}))
			clear(asked)
		}
	}
	return filledTable("llrrlrlr", rows)
}
