package proof

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/presolve"
)

// repair sharpens the bound of inexact multipliers. A beamlet whose gradient they leave below zero
// costs the bound that much times its highest fluence, which is far above its real one. Raising the
// upper ramps' multipliers lifts every gradient, at a cost in proportion to the real fluence.
type repair struct {
	direction []float64 // per ramp, never negative
	gradient  []float64 // Aᵀ Spread(direction)

	t, aty []float64
	needs  []need
}

// need is the length of repair at which a beamlet's gradient reaches zero, and the bound's gain per length until then.
type need struct{ length, gain float64 }

// newRepair presses on all upper ramps alike per Gy, but for those that are weak or far away. The
// caller fills in gradient.
func newRepair(m *presolve.Model) repair {
	ramps, cols := len(m.Ramps)+m.Limits, m.Matrix.Cols()
	p := repair{direction: make([]float64, ramps), gradient: make([]float64, cols), t: make([]float64, ramps), aty: make([]float64, cols)}
	curvatures := make([]float64, 0, ramps)
	for _, r := range m.Ramps {
		if r.Slope > 0 && r.Kneed {
			curvatures = append(curvatures, r.Weight*r.Slope*r.Slope)
		}
	}
	slices.Sort(curvatures)
	for k, r := range m.Ramps {
		if r.Slope < 0 || r.Coupling != nil || r.Kind != presolve.Hard && !r.Kneed {
			continue
		}
		far := max(1, r.Knee/m.Dose)
		p.direction[k] = 1 / (r.Slope * far * far)
		if r.Kneed {
			p.direction[k] *= min(1, r.Weight*r.Slope*r.Slope/curvatures[len(curvatures)/2])
		}
	}
	return p
}

// apply returns the repaired multipliers and their product, which the next call overwrites. It
// goes as far as the beamlets gain more than the ramps lose, at the doses ax.
func (p *repair) apply(m *presolve.Model, t, aty, ax, qx []float64) (repaired, product []float64) {
	loss := floats.Sum(presolve.EachRamps(m, func(from, to int) (own float64) {
		for k := from; k < to; k++ {
			r := &m.Ramps[k]
			own += p.direction[k] * r.Slope * max(r.Knee, ax[r.Row])
		}
		return own
	}))
	p.needs = p.needs[:0]
	for j, lift := range p.gradient {
		if g := aty[j] + m.Linear[j] + qx[j]; g < 0 && lift > 0 {
			p.needs = append(p.needs, need{-g / lift, lift * m.Upper[j]})
		}
	}
	slices.SortFunc(p.needs, func(a, b need) int { return cmp.Compare(b.length, a.length) })
	for _, n := range p.needs {
		if loss -= n.gain; loss < 0 {
			length := n.length * (1 + 1e-9) // past zero despite rounding
			return floats.AddScaledTo(p.t, t, length, p.direction), floats.AddScaledTo(p.aty, aty, length, p.gradient)
		}
	}
	return nil, nil
}
