// Package terminal lays out progress, plans and cases for a terminal.
package terminal

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/plan/resultfile"
)

// Table lays out rows in columns. align has a letter per column: l for left, r for right.
func Table(align string, rows [][]string) string {
	widths := make([]int, len(align))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			width := widths[i]
			if align[i] == 'l' {
				width = -width
			}
			cells[i] = fmt.Sprintf("%*s", width, astext.Line(cell))
		}
		text.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	return text.String()
}

// filledTable is Table without the columns that are empty below their heading.
func filledTable(align string, rows [][]string) string {
	for i := len(align) - 1; i >= 0; i-- {
		if !slices.ContainsFunc(rows[1:], func(row []string) bool { return row[i] != "" }) {
			align = align[:i] + align[i+1:]
			for k, row := range rows {
				rows[k] = slices.Delete(row, i, i+1)
			}
		}
	}
	return Table(align, rows)
}

// number formats a finite value, and gives a dash for any other.
func number(format string, v float64) string { return resultfile.Number(v).Text(format) }
