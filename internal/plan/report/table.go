package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/resultfile"
)

// table is an HTML table. A group of rows stays on one printed page.
type table struct {
	Head   []row
	Groups [][]row
}

type row struct {
	Class string
	Cells []cell
}

type cell struct {
	Text, Class, Link string
	Columns           int // that it spans, if more than one
}

const noValue = "–"

// label is a cell of words; other cells are set as numbers.
func label(text string) cell { return cell{Text: text, Class: "text"} }

func count(n int) cell { return cell{Text: strconv.Itoa(n)} }

func number(format string, n resultfile.Number) cell {
	switch {
	case math.IsInf(float64(n), 1):
		return cell{Text: "∞"}
	case !n.Finite():
		return cell{Text: noValue}
	}
	return cell{Text: n.Text(format)}
}

func gray(n resultfile.Number) cell { return number("%.2f", n) }

// surprise grows without limit near the edge of a support.
func surprise(n resultfile.Number) cell {
	if n >= 1000 {
		return number("%.2e", n)
	}
	return number("%.4f", n)
}

// newTable starts a table whose first columns, as many as labels, hold words.
func newTable(labels int, headings ...string) *table {
	cells := make([]cell, len(headings))
	for i, heading := range headings {
		if cells[i].Text = heading; i < labels {
			cells[i] = label(heading)
		}
	}
	return &table{Head: []row{{Cells: cells}}}
}

func (t *table) add(cells ...cell) { t.Groups = append(t.Groups, []row{{Cells: cells}}) }

// dropEmptyColumns removes the columns that hold no value, from a table with one row of headings.
func (t *table) dropEmptyColumns() *table {
	headings := &t.Head[0].Cells
	var rows []*row
	for _, group := range t.Groups {
		for k := range group {
			if len(group[k].Cells) == len(*headings) {
				rows = append(rows, &group[k])
			}
		}
	}
	for i := len(*headings) - 1; i >= 0; i-- {
		if !slices.ContainsFunc(rows, func(r *row) bool { return r.Cells[i].Text != "" && r.Cells[i].Text != noValue }) {
			*headings = slices.Delete(*headings, i, i+1)
			for _, r := range rows {
				r.Cells = slices.Delete(r.Cells, i, i+1)
			}
		}
	}
	return t
}

// inWords gives the doses that meet a goal in full, and those that it allows at all.
func inWords(goal fuzzy.Number) (ideal, allowed string) {
	span := func(from, to float64) string {
		switch {
		case math.IsInf(from, -1) && math.IsInf(to, 1):
			return "any dose"
		case math.IsInf(from, -1):
			return fmt.Sprintf("up to %.6g Gy", to)
		case math.IsInf(to, 1):
			return fmt.Sprintf("from %.6g Gy", from)
		case from == to:
			return fmt.Sprintf("%.6g Gy", from)
		}
		return fmt.Sprintf("%.6g to %.6g Gy", from, to)
	}
	ideal, allowed = span(goal.B, goal.C), span(goal.A, goal.D)
	switch below, above := openBelow(goal), openAbove(goal); {
	case goal.Smooth.Curve != nil:
		ideal = "well " + strings.NewReplacer("up to", "under", "from", "over").Replace(ideal)
		allowed += "; by " + protocol.Shape(goal)
	case below && above:
		allowed += "; a miss costs its square"
	case below:
		allowed += "; a shortfall costs its square"
	case above:
		allowed += "; an excess costs its square"
	}
	return ideal, allowed
}

// openBelow and openAbove report whether a goal has a ramp without an outer corner on that side.
func openBelow(goal fuzzy.Number) bool { return goal.HasLower() && math.IsInf(goal.A, -1) }
func openAbove(goal fuzzy.Number) bool {
	return goal.HasUpper() && math.IsInf(goal.D, 1)
}
