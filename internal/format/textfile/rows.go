package textfile

import (
	"iter"
	"slices"
	"strings"
)

// Row is a line of a table of numbers, such as a spreadsheet saves.
type Row struct {
	Line   int
	Text   string
	Fields []string // without spaces and quotes around them
}

// Rows passes over empty rows and comments. A comma parts the fields only in a line with no other
// separator, so that a decimal comma stays within its field.
func Rows(text string) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		var row Row
		for line := range strings.Lines(text) {
			separator := ","
			if at := strings.IndexAny(line, ";\t|"); at >= 0 {
				separator = line[at : at+1]
			}
			row = Row{row.Line + 1, strings.TrimSpace(line), strings.Split(line, separator)}
			for k, field := range row.Fields {
				row.Fields[k] = strings.TrimSpace(strings.Trim(strings.TrimSpace(field), `"`))
			}
			if row.Width() > 0 && !strings.HasPrefix(row.Text, "# ") && !strings.HasPrefix(row.Text, "sep=") && !yield(row) {
				return
			}
		}
	}
}

// Width counts the fields up to the last that is not empty.
func (r Row) Width() int {
	width := len(r.Fields)
	for width > 0 && r.Fields[width-1] == "" {
		width--
	}
	return width
}

// Find gives the place of each heading among the fields, in any letter case, or nil if one is missing.
func (r Row) Find(headings ...string) (places []int) {
	for _, heading := range headings {
		k := slices.IndexFunc(r.Fields, func(field string) bool { return strings.EqualFold(field, heading) })
		if k < 0 {
			return nil
		}
		places = append(places, k)
	}
	return places
}
