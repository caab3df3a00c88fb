package ipm

import (
	"math"
	"slices"

	"fuzzyrt/internal/solver/presolve"
)

// A station serves other goals if its gap under them is at most mostUpset times its products. From
// one that is nearer to the old optimum, the steps would be short.
const mostUpset = 3.0

// resume sets the point to the trail's last station that can bear the change of the goals, and cuts the
// trail there. It reports whether there is one.
func (m *method) resume() bool {
	trail := m.options.Trail
	if trail == nil {
		return false
	}
	stations, upset := trail.stations, 0.0
	for k, s := range slices.Backward(stations) {
		// The upset hardly changes along a trail, so the last one found rules out most stations.
		if upset > 2*mostUpset*s.products || s.bold != m.path.bold || !m.carryOver(s) {
			continue
		}
		if upset = m.upset(s); upset <= mostUpset*s.products {
			m.system.Recall(s.difficulty, stations[len(stations)-1].difficulty)
			trail.stations = slices.Delete(stations, k+1, len(stations))
			return true
		}
	}
	trail.stations = nil
	return false
}

// carryOver sets the point to a station's, with the same doses and the same pressure on them. It reports
// whether it could: the ramps must be of the same kinds in the same places.
func (m *method) carryOver(s *station) bool {
	w, ramps := m.point, m.model.Ramps
	if !slices.EqualFunc(s.ramps, ramps, func(a, b presolve.Ramp) bool { return a.Row == b.Row && a.Kind == b.Kind && a.Slope*b.Slope > 0 }) {
		return false
	}
	m.model.InRanges(len(w.slack), func(from, to int) { w.copy(s.point, from, to) })
	for j, room := range s.point.room {
		if m.model.MaxFluence != s.bound {
			w.room[j] = m.model.MaxFluence - w.x[j]
		}
		if w.s[j] *= room / w.room[j]; w.room[j] <= 0 {
			return false
		}
	}
	steeper := func(r int) float64 { return ramps[r].Slope / s.ramps[r].Slope }
	m.model.InRanges(len(ramps), func(from, to int) {
		for r := from; r < to; r++ {
			w.z[r], w.t[r] = w.z[r]*steeper(r), w.t[r]/steeper(r)
		}
	})
	for k, r := range m.hinges { // a hinge's two multipliers must add up to its weight
		heavier := ramps[r].Weight / s.ramps[r].Weight
		w.e[k], w.t[r], w.v[k] = w.e[k]*steeper(r), s.point.t[r]*heavier, w.v[k]*heavier
	}
	m.keepInBounds()
	return true
}

// misfit is how some ramps' doses disagree with their multipliers.
type misfit struct {
	gap    float64
	beyond float64 // the largest share of a ramp by which a limit is broken
}

// upset estimates the gap that the present goals leave at a station which has been carried over.
func (m *method) upset(s *station) float64 {
	var all misfit
	for _, part := range presolve.EachRamps(m.model, func(from, to int) misfit { return m.findMisfit(s, from, to) }) {
		all = misfit{all.gap + part.gap, max(all.beyond, part.beyond)}
	}
	qx := m.reach
	m.model.MulQuadratic(m.point.x, qx)
	for j, x := range m.point.x {
		all.gap += math.Abs(m.model.Linear[j]+qx[j]-s.gradient[j]) * x
	}
	// What a broken limit will cost is not known. Its multiplier is taken to be of the objective's size.
	return all.gap + all.beyond*s.size
}

func (m *method) findMisfit(s *station, from, to int) (found misfit) {
	for r := from; r < to; r++ {
		ramp, t := &m.model.Ramps[r], m.point.t[r]
		e := ramp.Share(s.ax)
		switch ramp.Kind {
		case presolve.Hard:
			found = misfit{found.gap + t*math.Abs(e), max(found.beyond, e)}
			continue
		case presolve.Soft:
			if e >= 1 {
				found.beyond, e = max(found.beyond, e-1), startShare
			}
		case presolve.Open, presolve.Hinge:
		}
		found.gap += ramp.Cost(e) + ramp.Conjugate(t) - t*e
	}
	return found
}
