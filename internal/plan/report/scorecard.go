package report

import (
	"fmt"
	"slices"
	"strconv"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/resultfile"
)

// criteriaPerTable fit a printed page of a cohort's scorecard.
const criteriaPerTable = 7

// scorecard has a row for each criterion, and columns for each plan. Those come early, so that a phone shows them.
func (r *Report) scorecard() *table {
	t, plans := newTable(2, "Structure", "Criterion"), r.Appraisal.Plans
	for _, plan := range plans {
		t.Head[0].Cells = append(t.Head[0].Cells, cell{Text: plan.Name, Class: "edge name"}, label("Result"), cell{Text: "Worst scenario"})
	}
	t.Head[0].Cells = append(t.Head[0].Cells, cell{Text: "Priority", Class: "edge"}, cell{Text: "Aim"})
	for i, c := range r.Appraisal.Unscored() {
		cells := []cell{label(c.Structure), label(c.Asked())}
		for _, plan := range plans {
			own, scenario := plan.Criteria[i], cell{}
			if own.WorstScenario > 0 {
				scenario = count(own.WorstScenario)
			}
			value := cell{Text: own.Measured(), Class: "edge " + outcomeClass(own)}
			cells = append(cells, value, cell{Text: own.Outcome(), Class: "text " + outcomeClass(own)}, scenario)
		}
		t.add(append(cells, cell{Text: strconv.Itoa(c.Priority), Class: "edge"}, cell{Text: c.Aimed()})...)
	}
	return t.dropEmptyColumns()
}

func safeguards(all []resultfile.Safeguard) *table {
	t := newTable(2, "Structure", "Safeguard", "Value")
	t.Head[0].Cells = append(t.Head[0].Cells, label("Result"))
	for _, s := range all {
		class := map[bool]string{true: "holds", false: "fails"}[s.Kept]
		t.add(label(s.Structure), label(s.Require), cell{Text: fmt.Sprintf("%.2f Gy", s.Value), Class: class}, cell{Text: s.Outcome(), Class: "text " + class})
	}
	return t
}

func outcomeClass(c resultfile.Criterion) string {
	switch {
	case c.Met == nil:
		return "skipped"
	case c.Failed():
		return "fails"
	case c.IsWish() && !c.Reached():
		return "unreached"
	}
	return "holds"
}

// sameCriterion matches a criterion of another case, whose structure may be spelt otherwise.
func sameCriterion(c resultfile.Criterion) func(resultfile.Criterion) bool {
	key, asked := protocol.NameKey(c.Structure), c.Asked()
	return func(other resultfile.Criterion) bool {
		return other.Asked() == asked && protocol.NameKey(other.Structure) == key
	}
}

// scorecard makes tables with a row for each case and a column for each criterion.
func (c Cohort) scorecard() (tables []*table) {
	var criteria []resultfile.Criterion
	for _, m := range c {
		for _, criterion := range m.criteria() {
			if criterion.Met != nil && !slices.ContainsFunc(criteria, sameCriterion(criterion)) {
				criteria = append(criteria, criterion)
			}
		}
	}
	for chunk := range slices.Chunk(criteria, criteriaPerTable) {
		tables = append(tables, c.scores(chunk))
	}
	return tables
}

func (c Cohort) scores(criteria []resultfile.Criterion) *table {
	t := &table{Head: []row{{Cells: []cell{label(""), label("")}}, {Cells: []cell{label("Case"), label("In all")}}}}
	holding, measured := make([]int, len(criteria)), make([]int, len(criteria))
	for _, m := range c {
		card := m.criteria()
		cells, shown := []cell{m.heading(), label(card.Tally().String())}, false
		for i, criterion := range criteria {
			at := slices.IndexFunc(card, sameCriterion(criterion))
			if at < 0 || card[at].Met == nil {
				cells = append(cells, cell{Text: noValue, Class: "edge"})
				continue
			}
			class, text := outcomeClass(card[at]), card[at].Measured()
			if measured[i]++; class == "holds" {
				holding[i]++
			} else {
				text = "✗ " + text
			}
			cells, shown = append(cells, cell{Text: text, Class: "edge " + class}), true
		}
		if shown {
			t.add(cells...)
		}
	}
	total := row{"mean", []cell{label("Holds in"), label("")}}
	for i, criterion := range criteria {
		t.Head[0].Cells = append(t.Head[0].Cells, cell{Text: criterion.Structure, Class: "edge name"})
		t.Head[1].Cells = append(t.Head[1].Cells, cell{Text: criterion.Asked(), Class: "edge name"})
		total.Cells = append(total.Cells, cell{Text: fmt.Sprintf("%d of %d", holding[i], measured[i]), Class: "edge"})
	}
	if len(t.Groups) > 1 {
		t.Groups = append(t.Groups, []row{total})
	}
	return t
}
