package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"fuzzyrt/internal/format/sheet"
	"fuzzyrt/internal/goal/dvh"
)

// cells holds the texts of a spreadsheet's row by their columns' own headings.
type cells map[string]string

const digits = "0123456789"

var (
	typedSign    = regexp.MustCompile(`=?[<>≤≥⩽⩾≦≧＜＞]=?`)
	leadingDigit = regexp.MustCompile(`^\d`)
	bareNumber   = regexp.MustCompile(`\d$`)
	// grouped matches a number whose mark may part thousands, and what follows it.
	grouped    = regexp.MustCompile(`(?i)(?:^|[^\d.,])([1-9]\d{0,2}([.,])\d{3}) ?(c?gy|%|cc|cm|ml|$)`)
	innerComma = regexp.MustCompile(`(\d),(\d)`)
	// twoArguments matches those of an LTCP.
	twoArguments = regexp.MustCompile(`(?i)ltcp ?[(\[][^)\]]*`)

	placeholders = []string{"-", "--", "–", "—", "n/a", "na", "none"}
	answers      = map[string]string{"yes": "true", "y": "true", "x": "true", "true": "true", "1": "true", "no": "false", "n": "false", "false": "false", "0": "false"}
)

// plainText puts a cell's text on one line, with single spaces.
func plainText(text string) string {
	return strings.Join(strings.Fields(strings.Map(plainSpace, text)), " ")
}

func (h columns) cellsOf(row sheet.Row) (cells, error) {
	c := cells{}
	for _, others := range headings {
		column, has := h[others[0]]
		switch cell := row.At(column.index); {
		case !has:
		case cell.Doubt != "":
			return nil, fmt.Errorf("the cell under %q %s", column.heading, cell.Doubt)
		case plainText(cell.Text) != "" && !slices.Contains(placeholders, strings.ToLower(plainText(cell.Text))):
			c[others[0]] = plainText(cell.Text)
		}
	}
	for _, cell := range row.Cells { // a column of signs often has no heading
		if text := plainText(cell.Text); text != "" && typedSign.FindString(text) == text && c[columnSign] == "" && !typedSign.MatchString(c[columnCriterion]+c[columnMetric]+c[columnLimit]) {
			c[columnSign] = text
		}
	}
	// A row's own unit comes before its heading's.
	for own, text := range c {
		if h[own].unit != "" && bareNumber.MatchString(text) && !strings.HasSuffix(text, "cm3") && (c[columnUnit] == "" || own == keyPrescription || own == keyAim) {
			c[own] += " " + h[own].unit
		}
	}
	return c, nil
}

// caption returns the text of a row that only heads a part of the table, whichever column that is in.
func (c cells) caption() string {
	for own, text := range c {
		_, notMetric := readLoneMetric(text)
		statesLimit := slices.Contains([]string{columnCriterion, columnMetric, columnLimit}, own) && (notMetric == nil || strings.ContainsAny(text, digits))
		if len(c) == 1 && !statesLimit && !leadingDigit.MatchString(text) && !typedSign.MatchString(text) {
			return text
		}
	}
	return ""
}

// requirement joins the cells that state one. It is empty if they are.
func (c cells) requirement(h columns) (string, error) {
	metric, sign, limit := c[columnMetric], c[columnSign], c[columnLimit]
	criterion := c[columnCriterion]
	switch sides := typedSign.Split(criterion, 2); {
	case len(sides) == 2 && sides[1] != "" && strings.ContainsAny(limit, digits):
		return "", fmt.Errorf("both %.40q and %.40q give a limit; rename the column %q or %q, as to aim or notes", criterion, limit, h[columnCriterion].heading, h[columnLimit].heading)
	case len(sides) == 2 && sides[0] != "" && sides[1] != "":
		metric, sign, limit = criterion, "", ""
	case metric == "":
		metric = criterion
	case limit == "":
		limit = criterion
	default:
		sign = cmp.Or(sign, criterion)
	}
	if metric+sign+limit == "" {
		return "", nil
	} else if metric == "" {
		return "", fmt.Errorf("%.40q is the limit of no metric; add one of %s, or delete the row", sign+limit, metricForms)
	}
	if !typedSign.MatchString(metric+sign+limit) && sign == "" && leadingDigit.MatchString(limit) {
		switch m, err := readLoneMetric(metric); {
		case err == nil && m.Kind == dvh.Max:
			sign = "<="
		case err == nil && m.Kind == dvh.Min:
			sign = ">="
		default:
			return "", fmt.Errorf("%.40q could be a lower or an upper limit of %.40q; put >= or <= before it", limit, metric)
		}
	}
	text := plainText(metric + " " + sign + " " + limit)
	if u := c[columnUnit]; !strings.HasSuffix(fold(text), fold(u)) {
		text += " " + u
	}
	return text, nil
}

// aim drops a sign that only repeats the requirement's.
func (c cells) aim(requirement string) (string, error) {
	text := c[keyAim]
	sign := typedSign.FindString(text)
	if sign == "" || !strings.HasPrefix(text, sign) {
		return text, nil
	}
	if lower := ">≥⩾≧＞"; strings.ContainsAny(sign, lower) != strings.ContainsAny(requirement, lower) {
		return "", errors.New("the aim has another sign than the limit; an aim lies beyond the limit, so give the other side a row of its own")
	}
	return text[len(sign):], nil
}

// withPoints turns decimal commas into points. It refuses a mark that may as well part thousands.
func withPoints(text string, semicolons bool) (string, error) {
	for _, found := range grouped.FindAllStringSubmatch(text, -1) {
		number, mark, u := found[1], found[2], unit(strings.ToLower(found[3]))
		if u != gray && u != percent && (mark == "," || u == centigray || semicolons) {
			return "", fmt.Errorf("%s could have decimals or thousands; write thousands with no mark, and decimals with more or fewer than three digits", number)
		}
	}
	// The comma of LTCP(70,0.6) parts its arguments, and those of LTCP(70; 0,6) and LTCP(70, 0,6) do not.
	text = twoArguments.ReplaceAllStringFunc(text, func(call string) string {
		if strings.Contains(call, ";") || strings.Count(call, ",") != 1 {
			return strings.ReplaceAll(call, ";", ", ")
		}
		return strings.Replace(call, ",", ", ", 1)
	})
	return plainText(innerComma.ReplaceAllString(text, "$1.$2")), nil
}
