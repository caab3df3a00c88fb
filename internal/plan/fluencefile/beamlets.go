package fluencefile

import (
	"bytes"
	"encoding/csv"
	"errors"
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
		if math.IsNaN(x) {
			return ""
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

func isList(text []byte) bool {
	line, _, _ := bytes.Cut(bytes.ToLower(bytes.TrimSpace(text)), []byte("\n"))
	return bytes.Contains(line, []byte("gantry")) && bytes.Contains(line, []byte("beamlet"))
}

func parseList(path string, text []byte) (rows []listed, err error) {
	const remedy = "give the plan's " + TextFile + " instead, or solve again"
	text = bytes.TrimSpace(text)
	reader := csv.NewReader(bytes.NewReader(text))
	if at := bytes.IndexAny(text, ",;\t"); at >= 0 {
		reader.Comma = rune(text[at])
	}
	heading, err := reader.Read()
	if err != nil || !slices.Equal(heading[:min(len(heading), len(beamletsHeading))], beamletsHeading) {
		return nil, fault.Inputf("%s does not start with the columns %q; %s", path, beamletsHeading, remedy)
	}
	for {
		fields, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return nil, fault.Inputf("%s: %w; %s", path, err, remedy)
		}
		var row listed
		var errs [5]error
		row.beam, errs[0] = strconv.Atoi(fields[0])
		row.gantry, errs[1] = parseAngle(fields[1])
		row.couch, errs[2] = parseAngle(fields[2])
		row.beamlet, errs[3] = strconv.Atoi(fields[3])
		row.weight, errs[4] = strconv.ParseFloat(fields[8], 64)
		if line, _ := reader.FieldPos(0); errors.Join(errs[:]...) != nil || row.beam < 1 {
			return nil, fault.Inputf("%s, line %d: the beam, an angle, the beamlet or the weight is no number; %s", path, line, remedy)
		}
		rows = append(rows, row)
	}
}

func parseAngle(field string) (float64, error) {
	if field == "" {
		return math.NaN(), nil
	}
	return strconv.ParseFloat(field, 64)
}

// readList gives nil if the path is neither a list of beamlets, nor a folder with one.
func readList(path string) ([]listed, error) {
	if isFolder(path) {
		path = filepath.Join(path, BeamletsFile)
	}
	if !isRegular(path) {
		return nil, nil
	}
	if text, err := textfile.ReadFile(path, maxListBytes); err == nil && isList(text) {
		return parseList(path, text)
	}
	return nil, nil // reading it as weights says what is wrong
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
