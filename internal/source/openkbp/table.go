package openkbp

import (
	"fmt"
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
	if lines := blankLines(string(text)); lines != nil && columns[0] == voxelColumn {
		r.c.Notes = append(r.c.Notes, fmt.Sprintf("%s, line %d: the voxel's number is blank, so the line is left out (%d in all); if a voxel was lost there, %s",
			name, lines[0], len(lines), dataset.FetchAgain))
	}
	return parseTable(path, string(text), columns)
}

// blankLines numbers the lines that have fields, all of them empty. That is how a missing number is saved.
func blankLines(text string) (numbers []int) {
	number := 0
	for line := range strings.Lines(text) {
		if number, line = number+1, strings.Trim(line, " \r\n"); line != "" && strings.Trim(line, ",;|\t\" ") == "" {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// parseTable reads lines of the given columns, in the order that a heading names them, if there is one.
func parseTable(path, text string, columns []column) (table, error) {
	t, order, width, headed := table{path: path}, []int{0, 1, 2}[:len(columns)], len(columns), false
	var headings []string
	for _, c := range columns {
		headings = append(headings, c.heading)
	}
	for row := range textfile.Rows(text) {
		if named := row.Find(headings...); !headed && t.rows == nil && named != nil && len(columns) > 1 {
			order, width, headed = named, row.Width(), true
			continue
		}
		if len(t.rows) == dataset.MaxBeamlets {
			return table{}, fault.Inputf("%s has more than the limit of %d lines; %s", path, dataset.MaxBeamlets, dataset.FetchAgain)
		}
		// A mask's line that lacks its comma was cut, perhaps within its number.
		if len(row.Fields) <= slices.Max(order) || row.Width() > width {
			return table{}, fault.Inputf("%s, line %d: %.30q does not have %d fields; write decimal points, with commas between the fields, or %s",
				path, row.Line, row.Text, width, dataset.FetchAgain)
		}
		var numbers [3]float64
		for k, c := range columns {
			field := row.Fields[order[k]]
			var sound bool
			switch numbers[k], sound = c.parse(field); {
			case sound:
			case c.what == "":
				return table{}, fault.Inputf("%s, line %d: a structure lists only voxels, but this one has the value %.30q; %s", path, row.Line, field, dataset.FetchAgain)
			default:
				return table{}, fault.Inputf("%s, line %d: %.30q is no %s from %.8g to %.8g; mend it, or %s", path, row.Line, field, c.what, c.least, c.most, dataset.FetchAgain)
			}
		}
		t.rows = append(t.rows, numbers)
	}
	if isMask := columns[len(columns)-1].what == ""; t.rows == nil && (!headed || !isMask) {
		return table{}, fault.Inputf("%s is empty; %s", path, dataset.FetchAgain)
	}
	return t, nil
}

func (c column) parse(field string) (float64, bool) {
	if c.what == "" {
		return 0, field == ""
	}
	x, err := strconv.ParseFloat(field, 64)
	return x, err == nil && x >= c.least && x <= c.most && (!c.whole || x == math.Trunc(x))
}
