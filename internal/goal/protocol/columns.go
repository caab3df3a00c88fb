package protocol

import (
	"regexp"
	"slices"
	"strings"

	"fuzzyrt/internal/format/sheet"
)

// A spreadsheet's columns are a criterion's keys, and these parts of its requirement.
const (
	columnCriterion = "criterion"
	columnMetric    = "metric"
	columnSign      = "sign"
	columnLimit     = "limit"
	columnUnit      = "unit"
)

// headings lists each column's own heading, and then others that clinics use.
var headings = [][]string{
	{keyStructure, "structures", "structure name", "structure id", "organ", "organ at risk", "oar", "roi", "roi name", "contour"},
	{columnCriterion, "criteria", keyRequire, "requirement", "constraint", "constraints", "dose constraint", "objective", "goal", "clinical goal"},
	{columnMetric, "dvh metric", "dose metric", "dvh objective", "parameter", "dvh parameter"},
	{columnSign, "operator", "op", "comparison", "comparator", "relation"},
	{columnLimit, "dose limit", "value", "threshold", "tolerance", "evaluator", "mandatory"},
	{columnUnit, "units"},
	{keyPriority, "prio", "rank"},
	{keyAim, "ideal", "optimal"},
	{keyPrescription, "prescribed dose", "prescription dose", "rx", "rx dose"},
	{keyOptional},
	{keyScenarios},
	{keyMatrix},
}

var (
	remark       = regexp.MustCompile(`[(\[]([^)\]]*)[)\]]|[:*?]`)
	notesHeading = regexp.MustCompile(`note|comment|remark|source|reference|endpoint`)
)

// column is where a table has one of the headings.
type column struct {
	index   int
	heading string
	unit    string // that the heading gives its numbers
}

// columns holds those of a table by their own headings.
type columns map[string]column

// headingOf returns the own heading that a text stands for, or "".
func headingOf(text string) (own string, spelt bool) {
	text = fold(remark.ReplaceAllString(text, ""))
	for _, others := range headings {
		if at := slices.IndexFunc(others, func(other string) bool { return strings.ReplaceAll(other, " ", "") == text }); at >= 0 {
			return others[0], at == 0
		}
	}
	return "", false
}

func isHeader(row sheet.Row) bool {
	has := func(wanted ...string) bool {
		return slices.ContainsFunc(row.Cells, func(cell sheet.Cell) bool {
			own, _ := headingOf(cell.Text)
			return slices.Contains(wanted, own)
		})
	}
	return has(keyStructure) && has(columnCriterion, columnMetric)
}

// readHeader also returns the headings that it passes over, other than those of notes.
func readHeader(row sheet.Row, at place) (h columns, unread []string, err error) {
	h = columns{}
	for index, cell := range row.Cells {
		text := plainText(cell.Text)
		own, spelt := headingOf(text)
		earlier, taken := h[own]
		switch _, earlierSpelt := headingOf(earlier.heading); {
		case own == "" && misspelt(text) != "":
			return nil, nil, at.errorf("the heading %.40q is not known; write %s if that is meant, or else a heading less like it", text, misspelt(text))
		case own == "" && (text == "" || notesHeading.MatchString(fold(text))):
		case own == "", taken && earlierSpelt && !spelt:
			unread = append(unread, text)
		case taken && earlierSpelt == spelt:
			return nil, nil, at.errorf("the columns %.40q and %.40q could both give the %s; rename one, as to aim or notes", earlier.heading, text, own)
		default:
			if h[own] = (column{index, text, unitIn(text)}); taken {
				unread = append(unread, earlier.heading)
			}
		}
	}
	return h, unread, nil
}

// misspelt returns the heading that a text nearly is, if passing that over would change the plan unseen.
func misspelt(text string) string {
	if near, edits := nearest(text, []string{keyPriority, keyPrescription}); edits <= 2 {
		return near
	}
	return ""
}

// unitIn returns the unit of a heading such as "Limit (cGy)".
func unitIn(heading string) string {
	for _, found := range remark.FindAllStringSubmatch(heading, -1) {
		if text, _ := tidy(found[1]); slices.Contains([]unit{gray, centigray, percent, cc}, unit(text)) {
			return found[1]
		}
	}
	return ""
}
