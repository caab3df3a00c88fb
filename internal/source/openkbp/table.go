package openkbp

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/textfile"
	"fuzzyrt/internal/source/dataset"
)

// maxTableBytes is room for a long line for every voxel.
const maxTableBytes = 64 * voxels

// column says what a field of each line holds.
type column struct {
	heading     string
	what        string // empty if the field is
	least, most float64
	whole       bool
}

var (
	voxelColumn = column{"", "voxel's number", 0, voxels - 1, true}

	sizeColumns    = []column{{"", "size in mm", 1e-3, 1e3, false}}
	maskColumns    = []column{voxelColumn, {heading: "data"}}
	doseColumns    = []column{voxelColumn, {"data", "dose", 0, 1e6, false}}
	ctColumns      = []column{voxelColumn, {"data", "CT number", -1e6, 1e6, false}}
	beamletColumns = []column{{"row", "row", 0, 1e4, true}, {"column", "column", 0, 1e4, true}, {"angle", "beam's number", 0, 360, true}}
)

// table has the numbers of a CSV file.
type table struct {
	path string
	rows [][3]float64
}

func (r reader) readTable(name string, columns []column) (table, error) {
	path, err := r.Need(name)
	if err != nil {
		return table{}, err
	}
	r.c.Files = append(r.c.Files, path)
	text, err := textfile.ReadFile(path, maxTableBytes)
	if err != nil {
		return table{}, err
	}
	return parseTable(path, string(text), columns)
}

// parseTable reads lines of the given columns, in the order that a heading names them, if there is one.
func parseTable(path, text string, columns []column) (table, error) {
	t, number, headed := table{path: path}, 0, false
	order := []int{0, 1, 2}[:len(columns)]
	for line := range strings.Lines(text) {
		number++
		fields := splitFields(line)
		if !slices.ContainsFunc(fields, func(field string) bool { return field != "" }) || strings.HasPrefix(fields[0], "#") || strings.HasPrefix(line, "sep=") {
			continue
		}
		if named := orderOf(fields, columns); named != nil && t.rows == nil {
			order, headed = named, true
			continue
		}
		if len(t.rows) == dataset.MaxBeamlets {
			return table{}, fault.Inputf("%s has more than the limit of %d lines; %s", path, dataset.MaxBeamlets, dataset.FetchAgain)
		}
		// A mask's line that lacks its comma was cut, perhaps within its number.
		if len(fields) <= slices.Max(order) || strings.Join(fields[slices.Max(order)+1:], "") != "" {
			return table{}, fault.Inputf("%s, line %d: %.30q does not have %d fields; write decimal points, with commas between the fields, or %s",
				path, number, strings.TrimSpace(line), len(columns), dataset.FetchAgain)
		}
		var row [3]float64
		for k, c := range columns {
			var sound bool
			switch row[k], sound = c.parse(fields[order[k]]); {
			case sound:
			case c.what == "":
				return table{}, fault.Inputf("%s, line %d: a structure lists only voxels, but this one has the value %.30q; %s", path, number, fields[order[k]], dataset.FetchAgain)
			default:
				return table{}, fault.Inputf("%s, line %d: %.30q is no %s from %.8g to %.8g; mend it, or %s", path, number, fields[order[k]], c.what, c.least, c.most, dataset.FetchAgain)
			}
		}
		t.rows = append(t.rows, row)
	}
	if t.rows == nil && !headed {
		return table{}, fault.Inputf("%s is empty; %s", path, dataset.FetchAgain)
	}
	return t, nil
}

// splitFields takes a comma for the separator only if the line has no other, so that a decimal
// comma stays within its field and is refused.
func splitFields(line string) []string {
	separator := ","
	if at := strings.IndexAny(line, ";\t|"); at >= 0 {
		separator = line[at : at+1]
	}
	fields := strings.Split(line, separator)
	for k, field := range fields {
		fields[k] = strings.TrimSpace(strings.Trim(strings.TrimSpace(field), `"`))
	}
	return fields
}

// orderOf finds each column among the fields of a heading, and gives nil for any other line.
func orderOf(fields []string, columns []column) (order []int) {
	if _, err := strconv.ParseFloat(fields[0], 64); err == nil {
		return nil
	}
	for _, c := range columns {
		k := slices.IndexFunc(fields, func(field string) bool { return strings.EqualFold(field, c.heading) })
		if k < 0 {
			return nil
		}
		order = append(order, k)
	}
	return order
}

func (c column) parse(field string) (float64, bool) {
	if c.what == "" {
		return 0, field == ""
	}
	x, err := strconv.ParseFloat(field, 64)
	return x, err == nil && x >= c.least && x <= c.most && (!c.whole || x == math.Trunc(x))
}
