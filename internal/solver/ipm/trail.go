package ipm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/presolve"
)

// A trail has at most mostStations, one for each fall of the products by stationSpacing.
const mostStations, stationSpacing = 12, 4.0

// Trail is points that a run passed on its way to the optimum, the nearest last. They are well centred,
// which no point made from a fluence is. So a run on the same matrix, with goals that have moved a little,
// can take up the way at one of them. The zero value is an empty one.
type Trail struct{ stations []*station }

// Clone returns a trail that a run can extend, and leave this one as it is.
func (t *Trail) Clone() *Trail { return &Trail{slices.Clone(t.stations)} }

// station is a point, with what it takes to judge it under other goals. It never changes.
type station struct {
	point      *pairs
	products   float64
	bold       bool    // whether it is on such a path
	size       float64 // of the objective
	difficulty newton.Difficulty

	ramps    []presolve.Ramp
	bound    float64   // on the fluence
	ax       []float64 // per row
	gradient []float64 // per beamlet, of the objective's terms other than the ramps
}

func (s *station) rank() float64 { return math.Floor(math.Log(s.products) / math.Log(stationSpacing)) }

// add makes a station the last, in the place of those that are no farther from their optimum.
func (t *Trail) add(s *station) {
	t.stations = append(slices.DeleteFunc(t.stations, func(old *station) bool { return old.rank() <= s.rank() }), s)
	t.stations = slices.Delete(t.stations, 0, max(0, len(t.stations)-mostStations))
}

// markTrail adds the point last linearised to the trail, if the run leaves one.
func (m *method) markTrail() {
	if m.options.Trail == nil {
		return
	}
	w := m.point
	s := &station{
		point: newPairs(len(w.x), len(w.t), len(w.e)), products: m.sum, bold: m.path.bold,
		size: m.judge.Scale(m.judge.Lagrangian), difficulty: m.system.Difficulty(),
		ramps: m.model.Ramps, bound: m.model.MaxFluence,
		ax: slices.Clone(m.judge.AX), gradient: floats.AddTo(make([]float64, len(w.x)), m.model.Linear, m.judge.QX),
	}
	m.model.InRanges(len(w.slack), func(from, to int) { s.point.copy(w, from, to) })
	m.options.Trail.add(s)
}
