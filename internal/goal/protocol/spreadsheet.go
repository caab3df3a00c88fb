package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/sheet"
)

// rowReader gives each row of a spreadsheet to the builder as a [[criterion]], so that one set of rules judges both.
type rowReader struct {
	builder
	semicolons bool
	header     columns
	above      cells // the last row, from which an empty structure is carried on
	aboveRow   int
}

// fromTable reads a clinic's table of criteria.
func fromTable(name, folder string, t sheet.Table) (*Protocol, error) {
	r := rowReader{builder: builder{document: newDocument(name, nil), protocol: Protocol{Name: name}, folder: folder}, semicolons: t.Separator == ';'}
	for _, row := range t.Rows {
		if err := r.addRow(row); err != nil {
			return nil, reworded(name, err)
		}
	}
	r.endTable()
	p := &r.protocol
	for _, criterion := range r.read {
		if err := criterion.close(p, criterion.lines); err != nil {
			return nil, reworded(name, err)
		}
	}
	if p.Criteria == nil {
		return nil, fault.Inputf(`%s: no criterion is below the header in row %d; add a row such as Larynx and "Mean <= 45 Gy"`, name, t.Rows[0].Number)
	}
	if err := r.checkWhole(); err != nil {
		return nil, reworded(name, err)
	}
	if p.Prescriptions = slices.DeleteFunc(p.Prescriptions, p.isOnlyAReference); len(p.Prescriptions) == 0 {
		p.Prescriptions = nil
	}
	return p, nil
}

// isOnlyAReference finds a prescription in an organ's row, which is there for its percentages and makes it no target.
func (p *Protocol) isOnlyAReference(given Prescription) bool {
	own := slices.DeleteFunc(p.Mentions(), func(m Mention) bool { return Match(m.Structure, []string{given.Structure}) == nil })
	return len(own) > 0 && !slices.ContainsFunc(own, func(m Mention) bool { return m.WantsDose }) &&
		!slices.ContainsFunc(termsOf(given.Structure)[0].words, targetWord.MatchString)
}

func (r *rowReader) addRow(row sheet.Row) (err error) {
	at := place{r.name, row.Number}
	if isHeader(row) { // each part of a table may have its own
		var unread []string
		r.header, unread, err = readHeader(row, at)
		r.protocol.UnreadColumns = append(r.protocol.UnreadColumns, unread...)
		return err
	}
	if comment.MatchString(row.At(0).Text) {
		return nil
	}
	c, err := r.header.cellsOf(row)
	if caption := c.caption(); caption != "" {
		c = cells{keyStructure: caption}
	}
	if err == nil {
		err = r.complete(c, row.Number)
	}
	if err != nil {
		return at.errorf("%w", err)
	}
	r.above, r.aboveRow = c, row.Number
	if c[keyPrescription] != "" {
		if err := r.addPrescription(c, at); err != nil {
			return err
		}
	}
	switch {
	case c[keyRequire] != "":
		return r.addCriterion(c, at)
	case c[keyPrescription] != "" && c[keyAim] == "":
	case c[keyPriority]+c[keyAim] != "":
		return at.errorf(`the row has no criterion; add one such as "Mean <= 26 Gy", or delete the row`)
	case typedSign.MatchString(c[keyStructure]):
		return at.errorf("%.80q is all in the structure's cell; part it into cells as the header is, or start the row with # if it is a note", c[keyStructure])
	case c[keyStructure] != "":
		r.protocol.UnreadRows = append(r.protocol.UnreadRows, Mention{Structure: c[keyStructure], Line: row.Number})
	case slices.ContainsFunc(row.Cells, func(cell sheet.Cell) bool { return isRequirement(cell.Text) }):
		return at.errorf("its criterion is not under the heading %q; move it there, or start the row with # if it is a note", cmp.Or(r.header[columnCriterion].heading, r.header[columnMetric].heading))
	}
	return nil
}

// comment matches the start of a note, but not a failed formula's #REF! or a row's number, such as #3.
var comment = regexp.MustCompile(`^\s*#(\s|#|$|\pL\p{Ll})`)

func isRequirement(text string) bool {
	_, err := readRequirement(text)
	return err == nil
}

// complete turns a row's cells into the values of a criterion's keys.
func (r *rowReader) complete(c cells, row int) (err error) {
	if c[keyRequire], err = c.requirement(r.header); err != nil {
		return err
	}
	if c[keyAim], err = c.aim(c[keyRequire]); err != nil {
		return err
	}
	for _, key := range []string{keyRequire, keyAim, keyPriority, keyPrescription} {
		if c[key], err = withPoints(c[key], r.semicolons); err != nil {
			return err
		}
	}
	if c[keyStructure] != "" || c[keyRequire] == "" {
		return nil
	}
	switch priority := r.above[keyPriority]; {
	case r.aboveRow != row-1 || r.above[keyStructure] == "":
		return errors.New("the row names no structure; add one")
	case c[keyPriority] == "" && priority != "" && priority != "1":
		return fmt.Errorf("the row has the structure of the one above, and its empty priority could be that row's %.20s or else 1; fill it in", priority)
	}
	r.protocol.UnreadRows = slices.DeleteFunc(r.protocol.UnreadRows, func(m Mention) bool { return m.Line == r.aboveRow })
	c[keyStructure], c[keyOptional] = r.above[keyStructure], cmp.Or(c[keyOptional], r.above[keyOptional])
	return nil
}

func (r *rowReader) addCriterion(c cells, at place) error {
	r.openTable(tables[tableNamed(keyCriterion)], at.line)
	for _, key := range criterionKeys {
		kind, text := unstable.String, c[key]
		switch number, err := strconv.ParseFloat(text, 64); {
		case text == "":
			continue
		case key == keyPriority && err == nil:
			kind, text = unstable.Float, formatNumber(number)
		case key == keyOptional && answers[fold(text)] == "":
			return at.errorf("optional is %.40q; write yes or no", text)
		case key == keyOptional:
			kind, text = unstable.Bool, answers[fold(text)]
		}
		if err := r.setInTable(entryOf(at, key, kind, text)); err != nil {
			return err
		}
	}
	return nil
}

// addPrescription lets each row of a structure repeat its prescription.
func (r *rowReader) addPrescription(c cells, at place) error {
	var alone builder
	e := entryOf(at, keyPrescription, unstable.String, c[keyPrescription])
	if err := alone.prescribe(c[keyStructure], e); err != nil {
		return err
	}
	given := alone.protocol.Prescriptions[0]
	for _, other := range r.protocol.Prescriptions {
		switch {
		case Match(given.Structure, []string{other.Structure}) == nil:
		case other.Dose == given.Dose:
			return nil
		default:
			return at.errorf("the prescription of %.40q is %v Gy here and %v Gy in row %d; keep one", given.Structure, given.Dose, other.Dose, other.Line)
		}
	}
	return r.prescribe(given.Structure, e)
}

func entryOf(at place, key string, kind unstable.Kind, text string) entry {
	return entry{place: at, key: key, value: &unstable.Node{Kind: kind, Data: []byte(text)}}
}

// reworded puts a table's words in place of TOML's in an error.
func reworded(name string, err error) error {
	return fault.Inputf("%s", strings.NewReplacer(
		name+", line ", name+", row ",
		" on line ", " in row ",
		"a [[criterion]] of its own", "a row of its own",
		"a first line such as prescription = 70", `a column "prescription" with each target's dose`,
		"save a file with ≥ or ≤ as UTF-8", `save a table with ≥ or ≤ as .xlsx or "CSV UTF-8"`,
		"without quotes or a unit", "with 1 for the most important",
	).Replace(err.Error()))
}

// unreadWarnings tells what was passed over in a spreadsheet.
func (p *Protocol) unreadWarnings() (warnings []string) {
	if unread := slices.Compact(slices.Sorted(slices.Values(p.UnreadColumns))); len(unread) > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: these columns are taken for notes: %.40q", p.Name, unread))
	}
	var rows []string
	for _, row := range p.UnreadRows {
		rows = append(rows, fmt.Sprintf("%d (%.40s)", row.Line, row.Structure))
	}
	if rows != nil {
		warnings = append(warnings, fmt.Sprintf("%s: these rows have no criterion, and are taken for headings or notes: %s", p.Name, strings.Join(rows, ", ")))
	}
	return warnings
}
