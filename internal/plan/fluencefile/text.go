package fluencefile

import (
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/textfile"
)

const (
	bytesPerWeight = 64
	commentBytes   = 1 << 20

	numberedHeading = ",data" // of a plan that OpenKBP-Opt wrote
)

var decimalComma = regexp.MustCompile(`^"?[-+]?\d+,\d+([eE][-+]?\d+)?"?$`)

// WriteText writes a weight per line, which reads back as the same float64.
func WriteText(w io.Writer, weights []float64) error {
	var text []byte
	for _, x := range weights {
		text = append(strconv.AppendFloat(text, x, 'g', -1, 64), '\n')
	}
	_, err := w.Write(text)
	return err
}

func readText(path string, most int) ([]float64, error) {
	text, err := textfile.ReadFile(path, commentBytes+bytesPerWeight*int64(most))
	if err != nil {
		return nil, err
	}
	return parseText(path, string(text))
}

// row is a line of text that holds something.
type row struct {
	line   int
	text   string
	fields []string
}

func splitRows(text string) (rows []row) {
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "#")
		fields := strings.FieldsFunc(line, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;[]"`, r) })
		if len(fields) > 0 && fields[0][0] != '%' {
			rows = append(rows, row{i + 1, strings.TrimSpace(line), fields})
		}
	}
	return rows
}

// parseText reads one column or one row of numbers, under any headings.
func parseText(path, text string) (weights []float64, err error) {
	rows := splitRows(text)
	if len(rows) > 0 && rows[0].text == numberedHeading {
		if rows, err = withoutNumbers(path, rows[1:]); err != nil {
			return nil, err
		}
	}
	for len(rows) > 1 && isHeading(rows[0].fields[0]) {
		rows = rows[1:]
	}
	for _, r := range rows {
		switch {
		case len(r.fields) == 1:
		case len(rows) > 1 && decimalComma.MatchString(r.text), strings.Contains(r.text, ",") && strings.ContainsAny(strings.TrimRight(r.text, ";"), ";\t"):
			return nil, fault.Inputf("%s, line %d: %.30q has a decimal comma or two columns; write one column, with decimal points", path, r.line, r.text)
		case len(rows) > 1:
			return nil, fault.Inputf("%s, line %d: %.30q has %d values; write the weights as one column or one row", path, r.line, r.text, len(r.fields))
		}
		for _, field := range r.fields {
			x, err := strconv.ParseFloat(field, 64)
			if err != nil {
				return nil, fault.Inputf("%s, line %d: %.30q is not a number; write a weight per beamlet, such as 12.5", path, r.line, field)
			}
			weights = append(weights, x)
		}
	}
	return weights, nil
}

// withoutNumbers takes from each row the beamlet's number, which must count from 0.
func withoutNumbers(path string, rows []row) ([]row, error) {
	for k, r := range rows {
		if len(r.fields) != 2 || r.fields[0] != strconv.Itoa(k) {
			return nil, fault.Inputf("%s, line %d: %.30q is not the number %d and a weight; list every beamlet in order", path, r.line, r.text, k)
		}
		rows[k].fields = r.fields[1:]
	}
	return rows, nil
}

func isHeading(field string) bool {
	_, err := strconv.ParseFloat(field, 64) // which takes NaN and Inf
	return err != nil && unicode.IsLetter([]rune(field)[0])
}
