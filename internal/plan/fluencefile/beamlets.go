package fluencefile

import (
	"encoding/csv"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/textfile"
	"fuzzyrt/internal/source/dataset"
)

// The names of a plan's files in its folder.
const (
	TextFile     = "fluence.txt"
	BeamletsFile = "beamlets.csv"
)

const maxListBytes = 128 * dataset.MaxBeamlets

var beamletsHeading = []string{"beam", "gantry", "couch", "beamlet", "x_mm", "y_mm", "energy", "line", "weight"}

// Layout is how a case's weights lie in the files of a plan.
type Layout struct {
	source dataset.Source
	width  int
	beams  []dataset.Beam
	places []dataset.Beamlet
	choice *dataset.Choice
}

// LayoutOf holds on to no matrix or file of the case.
func LayoutOf(c *dataset.Case) Layout { return Layout{c.Source, c.Width, c.Beams, c.Places, c.Choice} }

// KnowsBeams reports whether WriteBeamlets has anything to say.
func (l Layout) KnowsBeams() bool { return l.places != nil }

func (l Layout) hasGaps() bool { return l.choice != nil && l.choice.Columns != nil }

// Spread gives a weight for each of the file's beamlets, where its own program has them all.
func (l Layout) Spread(weights []float64) []float64 {
	if !l.hasGaps() {
		return weights
	}
	all := make([]float64, l.choice.Beamlets)
	for k, j := range l.choice.Columns {
		all[j] = weights[k]
	}
	return all
}

// WriteBeamlets writes a row for each weight, with its beam, its place and its line in TextFile.
func (l Layout) WriteBeamlets(w io.Writer, weights []float64) error {
	number := func(x float64) string {
		switch {
		case math.IsNaN(x):
			return ""
		case x == 0: // a mirrored axis gives −0
			return "0"
		}
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	rows := [][]string{beamletsHeading}
	for k, place := range l.places {
		beam, line := l.beams[place.Beam], k+1
		if l.hasGaps() {
			line = l.choice.Columns[k] + 1
		}
		rows = append(rows, []string{
			strconv.Itoa(beam.Number), number(beam.Gantry), number(beam.Couch), strconv.Itoa(place.Number),
			number(place.X), number(place.Y), number(place.Energy), strconv.Itoa(line), number(weights[k]),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// listed is a row of BeamletsFile.
type listed struct {
	beam, beamlet         int
	gantry, couch, weight float64
}

// parseList gives nil for text that does not start with the headings of a list.
func parseList(path, text string) (rows []listed, err error) {
	var order []int
	for row := range textfile.Rows(text) {
		if order == nil {
			if order = row.Find("beam", "beamlet", "gantry", "couch", "weight"); order == nil {
				break
			}
			continue
		}
		var numbers [5]float64
		for k, at := range order {
			field := ""
			if at < len(row.Fields) {
				field = row.Fields[at]
			}
			numbers[k], err = strconv.ParseFloat(field, 64)
			switch isCount, isAngle := k < 2, k == 2 || k == 3; {
			case isAngle && field == "":
				numbers[k] = math.NaN()
			case err != nil, isCount && (numbers[k] < 1 || numbers[k] != float64(int32(numbers[k]))):
				return nil, fault.Inputf("%s, line %d: %.30q is no number for its column; mend it, or give the plan's %s instead", path, row.Line, field, TextFile)
			}
		}
		rows = append(rows, listed{int(numbers[0]), int(numbers[1]), numbers[2], numbers[3], numbers[4]})
	}
	return rows, nil
}

// readList gives nil if the path is neither a list of beamlets, nor a folder with one.
func readList(path string) ([]listed, error) {
	if isFolder(path) {
		path = filepath.Join(path, BeamletsFile)
	}
	if !isRegular(path) {
		return nil, nil
	}
	text, _ := textfile.ReadFile(path, maxListBytes) // reading it as weights says what is wrong
	return parseList(path, string(text))
}

// BeamsOf gives the rising numbers of a plan's beams, or nil if it does not say.
func BeamsOf(path string) (numbers []int) {
	rows, _ := readList(path)
	for _, row := range rows {
		numbers = append(numbers, row.beam)
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// match finds the listed beamlets in a case. It gives each row's column, or −1 if its beam was not chosen.
func match(path string, rows []listed, c *dataset.Case) ([]int, error) {
	type key struct{ beam, beamlet int }
	column, left, beams := map[key]int{}, map[int]int{}, map[int]dataset.Beam{}
	for j, place := range c.Places {
		beam := c.Beams[place.Beam]
		column[key{beam.Number, place.Number}], beams[beam.Number] = j, beam
		left[beam.Number]++
	}
	differs := func(beam int) error {
		return fault.Inputf("%s: its beam %d has other angles or beamlets than that of %s; give a plan that was made for this case, with the same files of beams", path, beam, c.Name)
	}
	columns := make([]int, len(rows))
	for k, row := range rows {
		beam, chosen := beams[row.beam]
		j, found := column[key{row.beam, row.beamlet}]
		if columns[k] = -1; !chosen {
			continue
		}
		if !found || math.Abs(beam.Gantry-row.gantry) > 0.01 || math.Abs(beam.Couch-row.couch) > 0.01 {
			return nil, differs(row.beam)
		}
		delete(column, key{row.beam, row.beamlet})
		columns[k] = j
		left[row.beam]--
	}
	for _, row := range rows {
		if left[row.beam] != 0 {
			return nil, differs(row.beam)
		}
	}
	return columns, nil
}
