package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/presolve"
)

const (
	// The products of a warm start add up to warmProducts·∛(the share of the objective that seems to be
	// left to gain) times the objective. Less would shorten the first steps, and save nothing.
	warmProducts = 4.0
	// A fluence says nothing of the multipliers of the hard limits that it touches, so with any such
	// the products are touchingProducts times the objective. Each limit is thought to have warmSlack to spare.
	touchingProducts, warmSlack = 30.0, 0.05
	// A guess that misses a support by this share of the typical dose is of no use.
	uselessMiss = 0.3
	// centringSweeps is how often the beamlets are moved toward the central path, each on its own.
	centringSweeps = 2
)

// startWarm sets a point near both the guess and the central path, unless it would need a μ of cold or more.
func (m *method) startWarm(cold float64) bool {
	m.placeFluence(m.options.Guess, 0)
	seen := m.probe()
	products := warmProducts * math.Cbrt(min(1, max(seen.gain/seen.size, m.options.Tolerance)))
	if seen.touches {
		products = touchingProducts
	}
	mu := max(products*seen.size/m.path.total, cold*seen.miss*seen.miss)
	if !(mu < cold && seen.miss < uselessMiss) {
		return false
	}
	m.centreRamps(mu, warmSlack)
	for range centringSweeps {
		m.centreFluence(mu)
		m.centreRamps(mu, warmSlack)
	}
	m.centreBounds(mu)
	m.system.SkipDiagonal()
	return true
}

// impression is what a first look at a fluence shows.
type impression struct {
	size, gain float64 // of the objective, and an estimate of how far it can fall
	miss       float64 // the farthest that a dose is outside its support, as a share of the typical dose
	touches    bool    // some dose is near a hard limit
}

// probe looks at the point's fluence, and along one scaled step down its gradient.
func (m *method) probe() (seen impression) {
	w, model, ax := m.point, m.model, m.rowScratch
	m.system.Mul(w.x, ax)
	clear(w.t)
	clear(m.rowWeight)
	seen.size = model.Unit
	for r := range model.Ramps {
		ramp := &model.Ramps[r]
		e, perShare := ramp.Share(ax), 1/(math.Abs(ramp.Slope)*model.Dose)
		switch ramp.Kind {
		case presolve.Hard:
			seen.miss, seen.touches = max(seen.miss, e*perShare), seen.touches || e > -warmSlack
			continue
		case presolve.Hinge:
			seen.size += ramp.Weight * max(e, 0)
			seen.touches = true
			continue
		case presolve.Curved:
		}
		if ramp.Ends {
			seen.miss, e = max(seen.miss, (e-1)*perShare), min(e, fuzzy.FarthestStart)
		}
		if e != 0 && (e > 0 || !ramp.Kneed) {
			t, curvature := ramp.Rates(e)
			w.t[r] = t
			m.rowWeight[ramp.Row] += curvature * ramp.Slope * ramp.Slope
			seen.size += t*e - ramp.Conjugate(t)
		}
	}
	g, dx, qx := m.gradient(), m.direction.x, m.reach
	for j, x := range w.x {
		seen.size += (math.Abs(model.Linear[j]) + qx[j]/2) * x
		typical := m.options.Level * model.Even[j]
		if g[j] < 0 {
			x = min(max(x, typical), w.room[j])
		}
		dx[j] = -g[j] * x * typical
	}
	m.system.Mul(dx, ax)
	model.MulQuadratic(dx, qx)
	slope, curvature := floats.Dot(g, dx), floats.Dot(dx, qx)
	for i, change := range ax {
		curvature += m.rowWeight[i] * change * change
	}
	if seen.gain = seen.size; slope*slope < 2*curvature*seen.size {
		seen.gain = slope * slope / (2 * curvature)
	}
	return seen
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
