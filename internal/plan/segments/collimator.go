package segments

import (
	"math"
	"slices"
	"sort"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source/dataset"
)

// Collimator arranges a case's beamlets for a multileaf collimator whose leaves travel along x.
type Collimator struct {
	fields   []field // one for each of the case's beams
	beamlets int
}

// field is a beam's beamlets on a grid, with a row for each leaf pair.
type field struct {
	dataset.Beam
	edges     []float64 // the mm at which a leaf can stand: one more than there are columns
	ys        []float64 // the mm of each row's centre, rising
	leafWidth float64
	rows      [][]int // the beamlet in each column, or none
}

// none is a cell without a beamlet. Its dose is unknown, so no segment opens it.
const none = -1

// NewCollimator refuses a case that no collimator can deliver, with the reason.
func NewCollimator(c *dataset.Case) (*Collimator, error) {
	if c.Places == nil || slices.ContainsFunc(c.Places, func(p dataset.Beamlet) bool { return math.IsNaN(p.X+p.Y) || math.IsInf(p.X+p.Y, 0) }) {
		remedy := "name them with beamlet_positions in the protocol"
		switch c.Source {
		case dataset.MatRad:
			remedy = "save stf with dij"
		case dataset.TROTS:
			remedy = "a TROTS file has none, so solve it without segments"
		}
		return nil, fault.Inputf("segments need each beamlet's position, which %s does not give; %s", c.Name, remedy)
	}
	members := make([][]int, len(c.Beams))
	for j, p := range c.Places {
		if members[p.Beam] = append(members[p.Beam], j); p.Energy > highestPhotonEnergy || p.Energy != c.Places[members[p.Beam][0]].Energy {
			return nil, fault.Inputf("by its energies %s is a case of particles, which are scanned and not shaped by leaves; solve it without segments", c.Name)
		}
	}
	m := &Collimator{beamlets: c.Beamlets}
	for b, beam := range c.Beams {
		f, fits := newField(beam, c.Places, members[b])
		if !fits {
			return nil, fault.Inputf("the beamlets of beam %d of %s do not lie one to a cell in rows and columns along x and y, so no leaves fit them; solve it without segments", beam.Number, c.Name)
		}
		m.fields = append(m.fields, f)
	}
	return m, nil
}

func newField(beam dataset.Beam, places []dataset.Beamlet, members []int) (f field, fits bool) {
	if f.Beam = beam; members == nil {
		return f, true
	}
	var xs, ys []float64
	for _, j := range members {
		xs, ys = append(xs, places[j].X), append(ys, places[j].Y)
	}
	xs, f.ys = distinct(xs), distinct(ys)
	if len(xs)*len(f.ys) > emptiestGrid*len(members) {
		return f, false
	}
	pitch := smallestGap(xs, smallestGap(f.ys, 1))
	f.edges, f.leafWidth = []float64{xs[0] - pitch/2}, smallestGap(f.ys, pitch)
	for k, x := range xs[1:] {
		if x-xs[k] > 1.5*pitch { // columns are missing
			f.edges = append(f.edges, xs[k]+pitch/2, x-pitch/2)
		} else {
			f.edges = append(f.edges, (xs[k]+x)/2)
		}
	}
	f.edges = append(f.edges, xs[len(xs)-1]+pitch/2)
	for range f.ys {
		f.rows = append(f.rows, slices.Repeat([]int{none}, len(f.edges)-1))
	}
	for _, j := range members {
		cell := &f.rows[sort.SearchFloat64s(f.ys, places[j].Y-samePlace)][sort.SearchFloat64s(f.edges, places[j].X)-1]
		if *cell != none {
			return f, false
		}
		*cell = j
	}
	return f, true
}

// distinct returns the rising places, each of which stands for those up to samePlace above it.
func distinct(places []float64) (kept []float64) {
	for _, place := range slices.Sorted(slices.Values(places)) {
		if kept == nil || place-samePlace > kept[len(kept)-1] {
			kept = append(kept, place)
		}
	}
	return kept
}

func smallestGap(rising []float64, ifSingle float64) float64 {
	if len(rising) < 2 {
		return ifSingle
	}
	gap := math.Inf(1)
	for k, place := range rising[1:] {
		gap = min(gap, place-rising[k])
	}
	return gap
}

// Beams counts the collimator's.
func (m *Collimator) Beams() int { return len(m.fields) }

// Time is the least in which leaves can deliver a fluence, in its own unit: each beam takes its largest row sum of rises.
func (m *Collimator) Time(fluence []float64) (total float64) {
	for b := range m.fields {
		total += m.fields[b].time(fluence)
	}
	return total
}

func (f *field) time(fluence []float64) (longest float64) {
	for _, row := range f.rows {
		rises, _ := runningSums(row, fluence)
		longest = max(longest, rises[len(rises)-1])
	}
	return longest
}

// runningSums adds up a row's rises and its falls as far as each cell, whose fluence is their difference.
func runningSums(row []int, fluence []float64) (rises, falls []float64) {
	var rise, fall, before float64
	for _, j := range row {
		if j == none {
			fall, before = rise, 0
		} else {
			rise, fall, before = rise+max(0, fluence[j]-before), fall+max(0, before-fluence[j]), fluence[j]
		}
		rises, falls = append(rises, rise), append(falls, min(fall, rise))
	}
	return rises, falls
}
