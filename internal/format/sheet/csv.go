package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
)

// FromText is Read for decoded text. Its separator is the one with which some row is a header.
func FromText(name string, text []byte, isHeader func(Row) bool) (Table, error) {
	for _, separator := range ",;\t|" {
		all, misquoted := split(text, separator)
		rows := fromHeader(all, isHeader)
		if rows == nil {
			continue
		}
		for _, row := range rows {
			switch {
			case slices.Contains(misquoted, row.Number):
				return Table{}, fault.Inputf(`%s, row %d: a cell starts with a quote (") and does not end with one; close it, and double any quote inside`, name, row.Number)
			case separator == ',' && row.width() > len(rows[0].Cells) && row.mayBeSplitInANumber():
				return Table{}, fault.Inputf("%s, row %d: it has more cells than the header, so a comma may have split a number; write decimals with a point, or put the cell in quotes", name, row.Number)
			}
		}
		return Table{rows, separator}, checkLength(name, rows)
	}
	return Table{}, ErrNoHeader
}

var spaceAfterQuote = regexp.MustCompile(`(?m)" +([,;\t|]|$)`)

// split returns the rows that have any text, and the numbers of those that leave a quote open.
func split(text []byte, separator rune) (rows []Row, misquoted []int) {
	text = spaceAfterQuote.ReplaceAll(text, []byte(`"$1`))
	reader, breaksInCells := newReader(text, separator), 0
	for len(misquoted) < maxRows {
		start := reader.InputOffset()
		fields, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		var number int
		if failure, failed := errors.AsType[*csv.ParseError](err); !failed {
			line, _ := reader.FieldPos(0)
			number = line - breaksInCells
		} else if number = failure.StartLine - breaksInCells; errors.Is(err, csv.ErrBareQuote) {
			// Only this row is read leniently, since an open quote would then swallow the rest unseen.
			lenient := newReader(text[start:reader.InputOffset()], separator)
			lenient.LazyQuotes = true
			fields, _ = lenient.Read()
		} else {
			misquoted = append(misquoted, number)
		}
		breaksInCells += strings.Count(strings.Join(fields, ""), "\n")
		if separator == ',' {
			fields = joinBrackets(fields)
		}
		if row := rowOf(number, fields); row.width() > 0 || err != nil {
			rows = append(rows, row)
		}
	}
	return rows, misquoted
}

func newReader(text []byte, separator rune) *csv.Reader {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	return reader
}

// joinBrackets mends a cell such as f(1, 2) that was typed without quotes.
func joinBrackets(fields []string) (joined []string) {
	opened := func(text string) int { return strings.Count(text, "(") - strings.Count(text, ")") }
	for i, field := range fields {
		if i > 0 && opened(fields[i-1]) == 1 && opened(field) == -1 {
			joined[len(joined)-1] += ", " + field
		} else {
			joined = append(joined, field)
		}
	}
	return joined
}

// width counts the cells up to the last that has any text.
func (r Row) width() int {
	width := len(r.Cells)
	for width > 0 && strings.TrimSpace(r.Cells[width-1].Text) == "" {
		width--
	}
	return width
}

func (r Row) mayBeSplitInANumber() bool {
	const digits = "0123456789"
	for i := 1; i < len(r.Cells); i++ {
		before, after := r.Cells[i-1].Text, r.Cells[i].Text
		if strings.TrimRight(before, digits) != before && strings.TrimLeft(after, digits) != after {
			return true
		}
	}
	return false
}
