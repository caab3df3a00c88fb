package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/presolve"
)

// startWarm sets a point near both the guess and the central path, unless it would need a complementarity of cold or more.
func (m *method) startWarm(cold float64) bool {
	m.placeFluence(m.options.Guess, 0)
	exact := m.judge.Multiplied(m.point.x)
	seen := m.probe(exact)
	complementarity := max(m.tuning.WarmGap*seen.size, cold*seen.miss*seen.miss)
	if seen.touches {
		complementarity = max(complementarity, m.tuning.WarmPull*m.pull())
	}
	if !(complementarity < cold && seen.miss < m.tuning.UselessMiss) {
		return false
	}
	m.weighLimits(exact)
	mu := complementarity / m.path.total
	m.centreRamps(exact, mu, m.tuning.WarmSlack)
	blur := floats.SubTo(make([]float64, len(exact)), exact, m.roughDose())
	for range m.tuning.CentringSweep {
		m.centreFluence(mu)
		m.centreRamps(floats.AddTo(m.rowScratch, m.roughDose(), blur), mu, m.tuning.WarmSlack)
	}
	m.centreBounds(mu)
	return true
}

// impression is what a first look at a fluence shows.
type impression struct {
	size    float64 // of the objective
	miss    float64 // the farthest that a dose is outside its support, as a share of the typical dose
	touches bool    // some dose is near a hard limit
}

// probe looks at the point's fluence, and gives the ramps the slopes of their costs as multipliers.
// Its A x must be exact, since a rough one seems to be far beyond the limits that it touches.
func (m *method) probe(ax []float64) (seen impression) {
	w, model := m.point, m.model
	seen.size = model.Unit
	clear(w.t)
	for r := range model.Ramps {
		ramp := &model.Ramps[r]
		e, perShare := ramp.Share(ax), 1/(math.Abs(ramp.Slope)*model.Dose)
		switch ramp.Kind {
		case presolve.Hard:
			seen.miss, seen.touches = max(seen.miss, e*perShare), seen.touches || e > -m.tuning.WarmSlack
			continue
		case presolve.Hinge:
			if seen.touches = true; e > 0 {
				seen.size, w.t[r] = seen.size+ramp.Weight*e, ramp.Weight
			}
			continue
		case presolve.Curved:
		}
		if ramp.Ends {
			seen.miss, e = max(seen.miss, (e-1)*perShare), min(e, fuzzy.FarthestStart)
		}
		if e != 0 && (e > 0 || !ramp.Kneed) {
			w.t[r], _ = ramp.Rates(e)
			seen.size += w.t[r]*e - ramp.Conjugate(w.t[r])
		}
	}
	model.MulQuadratic(w.x, m.reach)
	for j, x := range w.x {
		seen.size += (math.Abs(model.Linear[j]) + m.reach[j]/2) * x
	}
	return seen
}

// pull is the dual residual of the multipliers that probe left. The hard limits must take that up, or the plan must move.
func (m *method) pull() (sum float64) {
	for j, g := range m.gradient() {
		sum += math.Abs(g) * min(m.point.x[j], m.point.room[j])
	}
	return sum
}

// gradient returns the Lagrangian's, but for the bounds. It leaves Quadratic·x in m.reach.
func (m *method) gradient() []float64 {
	m.model.Spread(m.point.t, m.rowScratch)
	m.system.MulT(m.rowScratch, m.rhs)
	m.model.MulQuadratic(m.point.x, m.reach)
	floats.Add(m.rhs, m.reach)
	floats.Add(m.rhs, m.model.Linear)
	return m.rhs
}

// centreFluence moves each beamlet to where its barrier balances its gradient. The curvature that it
// assumes is a row sum of the Newton matrix, so all may move at once without overshooting.
func (m *method) centreFluence(mu float64) {
	w, model, evenDose := m.point, m.model, m.model.EvenDose()
	clear(m.rowWeight)
	for r := range model.Ramps {
		ramp := &model.Ramps[r]
		_, compliance := ramp.ShareAt(w.t[r])
		m.rowWeight[ramp.Row] += ramp.Slope * ramp.Slope / (compliance + w.z[r]/w.t[r]) * math.Abs(evenDose[ramp.Row])
	}
	m.system.MulT(m.rowWeight, m.barrier)
	for j, g := range m.gradient() {
		typical := m.options.Level * model.Even[j]
		curvature := math.Abs(m.barrier[j])/model.Even[j] + mu/(typical*typical)
		if model.Quadratic != nil {
			curvature += 2 * model.Quadratic.At(j, j)
		}
		x := fuzzy.PositiveRoot(w.x[j]-g/curvature, mu/curvature)
		if w.x[j], w.room[j] = x, model.Upper[j]-x; w.room[j] < x {
			w.room[j] = min(fuzzy.PositiveRoot(w.room[j], mu/curvature), model.Upper[j]/2)
			w.x[j] = model.Upper[j] - w.room[j]
		}
	}
}
