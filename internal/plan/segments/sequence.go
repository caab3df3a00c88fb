package segments

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/dataset"
)

// File is the name of the table of segments in a plan's folder.
const File = "segments.csv"

// Segment is one shape of the collimator, with the fluence that passes through it.
type Segment struct {
	dataset.Beam
	Number int // among its beam's, counted from 1
	Weight float64
	Pairs  []LeafPair // those that are open, by rising Row

	LeafWidth float64 // the least mm between two of its beam's rows
}

// LeafPair is an opening, in mm in the beam's eye view.
type LeafPair struct{ Row, Left, Right float64 }

// WriteCSV writes a line for each open leaf pair. Its numbers are exact.
func WriteCSV(w io.Writer, segments []Segment) error {
	number := func(x float64) string { return strconv.FormatFloat(x+0, 'g', -1, 64) } // adding 0 turns −0 into 0
	lines := [][]string{{"beam", "segment", "weight", "row_mm", "left_mm", "right_mm"}}
	for _, s := range segments {
		for _, p := range s.Pairs {
			lines = append(lines, []string{strconv.Itoa(s.Beam.Number), strconv.Itoa(s.Number), number(s.Weight), number(p.Row), number(p.Left), number(p.Right)})
		}
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// opening is the columns of a row from left up to right. It is closed if they are equal.
type opening struct{ left, right int }

func (o opening) has(column int) bool { return o.left <= column && column < o.right }

// aperture is a segment on its field's grid.
type aperture struct {
	field    int
	weight   float64
	openings []opening // one for each row
}

func (a aperture) closed() bool {
	return !slices.ContainsFunc(a.openings, func(o opening) bool { return o.left < o.right })
}

// sequence is a plan's apertures, beam by beam.
type sequence []aperture

func (s sequence) clone() sequence {
	s = slices.Clone(s)
	for k := range s {
		s[k].openings = slices.Clone(s[k].openings)
	}
	return s
}

func (s sequence) weights() []float64 {
	weights := make([]float64, len(s))
	for k, a := range s {
		weights[k] = a.weight
	}
	return weights
}

func (s sequence) weighed(weights []float64) sequence {
	s = slices.Clone(s)
	for k := range s {
		s[k].weight = weights[k]
	}
	return s
}

// changes gives what other openings in a row would do to the fluence of its cells.
func (s sequence) changes(row int, openings []opening, cells int) []float64 {
	changes := make([]float64, cells)
	for k, a := range s {
		for c := range changes {
			if now := openings[k].has(c); now && !a.openings[row].has(c) {
				changes[c] += a.weight
			} else if !now && a.openings[row].has(c) {
				changes[c] -= a.weight
			}
		}
	}
	return changes
}

// tidy joins apertures of one shape, and drops those that are closed or of negligible weight.
func (s sequence) tidy() (kept sequence) {
	total := 0.0
	for _, a := range s {
		if a.closed() {
			continue
		}
		same := func(b aperture) bool {
			return a.field == b.field && slices.EqualFunc(a.openings, b.openings, func(p, q opening) bool { return p == q || p.left == p.right && q.left == q.right })
		}
		if total += a.weight; slices.ContainsFunc(kept, same) {
			kept[slices.IndexFunc(kept, same)].weight += a.weight
		} else {
			kept = append(kept, a)
		}
	}
	least := negligible * total / float64(len(kept))
	return slices.DeleteFunc(kept, func(a aperture) bool { return a.weight <= least })
}

// open lists the beamlets that an aperture lets through.
func (m *Collimator) open(a aperture) (beamlets []int) {
	for r, o := range a.openings {
		beamlets = append(beamlets, m.fields[a.field].rows[r][o.left:o.right]...)
	}
	return beamlets
}

// fluence adds the weights in the order of File, so that its reader can get the same bits.
func (m *Collimator) fluence(s sequence) []float64 {
	fluence := make([]float64, m.beamlets)
	for _, a := range s {
		for _, j := range m.open(a) {
			fluence[j] += a.weight
		}
	}
	return fluence
}

// shapes is the matrix that takes the apertures' weights to the fluence.
func (m *Collimator) shapes(s sequence) *sparse.Matrix {
	var entries sparse.Triplets
	for k, a := range s {
		for _, j := range m.open(a) {
			entries.Add(j, k, 1)
		}
	}
	return entries.Matrix(m.beamlets, len(s))
}

func (m *Collimator) segments(s sequence) []Segment {
	segments := make([]Segment, len(s))
	for k, a := range s {
		f := &m.fields[a.field]
		if segments[k] = (Segment{Beam: f.Beam, Number: 1, Weight: a.weight, LeafWidth: f.leafWidth}); k > 0 && s[k-1].field == a.field {
			segments[k].Number += segments[k-1].Number
		}
		for r, o := range a.openings {
			if o.left < o.right {
				segments[k].Pairs = append(segments[k].Pairs, LeafPair{f.ys[r], f.edges[o.left], f.edges[o.right]})
			}
		}
	}
	return segments
}
