package thesis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/presolve"
)

// variables is a point, or a direction, in the order of (4.23).
type variables struct {
	x, xi, v, z1, z2 []float64 // primal
	y, w1, w2, q     []float64 // multipliers of the equations
	p, s, t1, t2     []float64 // multipliers of the signs
}

func newVariables(beamlets, voxels, lower, upper int) *variables {
	zeros := func(n int) []float64 { return make([]float64, n) }
	return &variables{
		x: zeros(beamlets), xi: zeros(voxels), v: zeros(beamlets), z1: zeros(lower), z2: zeros(upper),
		y: zeros(beamlets), w1: zeros(lower), w2: zeros(upper), q: zeros(voxels),
		p: zeros(beamlets), s: zeros(beamlets), t1: zeros(lower), t2: zeros(upper),
	}
}

func (u *variables) primal() [][]float64 { return [][]float64{u.x, u.xi, u.v, u.z1, u.z2} }
func (u *variables) dual() [][]float64 {
	return [][]float64{u.y, u.w1, u.w2, u.q, u.p, u.s, u.t1, u.t2}
}

// slacks and signs pair up in (4.21).
func (u *variables) slacks() [][]float64 { return [][]float64{u.x, u.v, u.z1, u.z2} }
func (u *variables) signs() [][]float64  { return [][]float64{u.p, u.s, u.t1, u.t2} }

// side is a voxel's bound b₁ or b₂. The thesis's triangles have both; other shapes may lack one,
// and a voxel with several goals has those of each.
type side struct {
	presolve.Ramp
	index int     // among the model's ramps
	bound float64 // on ξ
}

func sidesOf(m *presolve.Model) (lower, upper []side) {
	for index, ramp := range m.Ramps {
		s := side{ramp, index, ramp.Knee}
		if ramp.Kind != presolve.Hard {
			s.bound += 1 / ramp.Slope
		}
		if ramp.Slope < 0 {
			lower = append(lower, s)
		} else {
			upper = append(upper, s)
		}
	}
	return lower, upper
}

const (
	// startMargin keeps the first x this share of its mean away from its bounds, and the first ξ
	// this share of a ramp inside its support.
	startMargin = 0.05
)

// start completes the fluence x⁰. The thesis gives no other starting value. These satisfy every
// equation of (4.22) that is linear, except A x = ξ where A x is outside a support.
func (a *algorithm) start(fluence []float64) {
	u, bound := a.point, a.model.MaxFluence
	mean := 0.0
	for _, j := range a.model.Matrix.Columns {
		mean += math.Abs(fluence[j]) / float64(len(u.x))
	}
	margin := startMargin * min(mean, bound)
	if margin == 0 {
		margin = startMargin * bound
	}
	for k, j := range a.model.Matrix.Columns {
		u.x[k] = min(max(fluence[j], margin), bound-margin)
		u.v[k], u.p[k], u.s[k], u.y[k] = bound-u.x[k], 1, 1, -1
	}
	a.system.Mul(u.x, u.xi)
	width := a.supportWidths()
	for _, s := range a.lower {
		u.xi[s.Row] = max(u.xi[s.Row], s.bound+startMargin*min(-1/s.Slope, width[s.Row]))
	}
	for _, s := range a.upper {
		room := 1 / s.Slope
		if width[s.Row] > 0 {
			room = min(room, width[s.Row])
		}
		u.xi[s.Row] = min(u.xi[s.Row], s.bound-startMargin*room)
	}
	for k, s := range a.lower {
		u.z1[k], u.t1[k], u.w1[k] = u.xi[s.Row]-s.bound, 1, 1
		u.q[s.Row]++
	}
	for k, s := range a.upper {
		u.z2[k], u.t2[k], u.w2[k] = s.bound-u.xi[s.Row], 1, -1
		u.q[s.Row]--
	}
}

// supportWidths gives the room between each voxel's innermost bounds, which is infinite unless it has both.
func (a *algorithm) supportWidths() []float64 {
	voxels := a.model.Matrix.Rows
	lowest, highest := slices.Repeat([]float64{math.Inf(-1)}, voxels), slices.Repeat([]float64{math.Inf(1)}, voxels)
	for _, s := range a.lower {
		lowest[s.Row] = max(lowest[s.Row], s.bound)
	}
	for _, s := range a.upper {
		highest[s.Row] = min(highest[s.Row], s.bound)
	}
	return floats.SubTo(highest, highest, lowest)
}
