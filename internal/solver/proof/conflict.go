package proof

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/presolve"
	"fuzzyrt/internal/solver/problem"
)

// EdgeTolerance is the share of a support's edge within which a certificate counts a dose as on
// it. Supports that only touch admit no plan, but rounding could never show that exactly.
const EdgeTolerance = 1e-8

// certificate is Farkas's: multipliers t ≥ 0, none on a ramp that limits nothing, with aty = Aᵀ Spread(t).
type certificate struct {
	t, aty []float64
	x      []float64 // where the quadratic limits enter by their tangents
	margin float64   // if positive, no plan exists
}

// allowedShare is the most that a plan can use of a ramp that limits.
func allowedShare(ramp *presolve.Ramp) float64 {
	if ramp.Kind == presolve.Hard {
		return 0
	}
	const mostOfARamp = 1e-4
	return 1 - min(EdgeTolerance*max(1, math.Abs(ramp.Slope*ramp.Knee+1)), mostOfARamp)
}

// weigh sets the margin: whatever the fluence, the shares and limits weighted by t add up to that much more
// than is allowed.
func (f *certificate) weigh(m *presolve.Model) bool {
	excess := ofLimits(m, f.t, f.x)
	for j, g := range f.aty {
		excess.add(m.Upper[j] * min(g, 0))
	}
	for r := range m.Ramps {
		ramp := &m.Ramps[r]
		excess.add(-f.t[r] * ramp.Slope * ramp.Knee)
		if ramp.Coupling == nil {
			excess.add(-f.t[r] * allowedShare(ramp))
		} else {
			excess.add(-conjugate(m, f.t, r))
		}
	}
	f.margin = excess.value - 100*rounding*excess.size
	return f.margin > 0
}

// Infeasible reports whether the multipliers last examined prove that no plan exists.
func (j *Judge) Infeasible() bool { return j.certify(j.t, true) }

// InfeasibleBy is Infeasible for other multipliers.
func (j *Judge) InfeasibleBy(t []float64) bool { return j.certify(t, false) }

// certify is told whether ATY is known to be the multipliers' product.
func (j *Judge) certify(t []float64, known bool) bool {
	if !math.IsInf(j.Objective, 1) || !areMultipliers(t) {
		return false
	}
	f, beyond := &j.certificate, 0.0
	f.t, f.aty, f.x = append(f.t[:0], t...), append(f.aty[:0], j.ATY...), append(f.x[:0], j.x...)
	for r := range j.model.Ramps {
		if ramp := &j.model.Ramps[r]; ramp.Limits() {
			beyond += f.t[r] * (ramp.Share(j.AX) - allowedShare(ramp))
		} else if ramp.Coupling == nil || ramp.Coupling.Kind != problem.Budget {
			f.t[r], known = 0, false
		}
	}
	beyond += floats.Dot(f.t[len(j.model.Ramps):], j.model.Overspent(j.x, j.AX))
	if beyond <= 0 { // the fluence last examined is itself a counterexample
		return false
	}
	if !known {
		j.multiplyBack(f)
	}
	return j.holds(f)
}

// holds weighs a certificate, and failing that tries it with better tangents.
func (j *Judge) holds(f *certificate) bool {
	if holds := f.weigh(j.model); holds || j.model.Quadratics == nil {
		return holds
	}
	if f.moveTangents(j.model); !f.weigh(j.model) {
		return false
	}
	j.multiplyBack(f) // without the rounding that the moves have summed up
	return f.weigh(j.model)
}

// moveTangents lowers the weighted limits over x, one beamlet at a time. A conflict halts the fluence, while the
// multipliers go on, so the tangents at the iterate are poor ones.
func (f *certificate) moveTangents(m *presolve.Model) {
	const sweeps = 30
	for range sweeps {
		for k, x := range f.x {
			curvature := 0.0
			for _, q := range m.Quadratics {
				curvature += f.t[len(m.Ramps)+q.Index] / q.Scale * q.Matrix.At(k, k)
			}
			if !(curvature > 0) {
				continue
			}
			f.x[k] = min(max(x-f.aty[k]/curvature, 0), m.Upper[k])
			for _, q := range m.Quadratics {
				rows, values := q.Matrix.Column(k)
				for n, i := range rows {
					f.aty[i] += f.t[len(m.Ramps)+q.Index] / q.Scale * values[n] * (f.x[k] - x)
				}
			}
		}
	}
}

func (j *Judge) multiplyBack(f *certificate) {
	j.products(f.x, f.t, make([]float64, len(j.AX)), f.aty)
}

// Conflict narrows the last certificate to as few structures as still carry one, with no more help
// from a loose bound. Quadratic limits count on from the last structure. It also returns the smallest share of the multipliers that any of them holds.
func (j *Judge) Conflict() (structures []int, weakest float64) {
	f := certificate{t: slices.Clone(j.certificate.t), aty: make([]float64, len(j.ATY)), x: slices.Clone(j.certificate.x)}
	own := func(t []float64, structure int) []float64 {
		if k := structure - len(j.model.Problem.Structures); k >= 0 {
			return t[len(j.model.Ramps)+j.model.Quadratics[k].Index:][:1]
		}
		from, to := j.model.RampsOf(structure)
		return t[from:to]
	}
	var candidates []int
	for b := range len(j.model.Problem.Structures) + len(j.model.Quadratics) {
		if floats.Sum(own(f.t, b)) > 0 {
			candidates = append(candidates, b)
		}
	}
	slices.SortFunc(candidates, func(a, b int) int { return cmp.Compare(floats.Sum(own(f.t, a)), floats.Sum(own(f.t, b))) })
	for _, b := range candidates {
		kept := slices.Clone(f.t)
		clear(own(f.t, b))
		for _, c := range j.model.Couplings { // a budget goes with its last ramp
			if c.Kind == problem.Budget && floats.Sum(f.t[c.From:c.To]) == 0 {
				f.t[len(j.model.Ramps)+c.Limit] = 0
			}
		}
		j.multiplyBack(&f)
		holds := j.holds(&f)
		if loss, _ := j.confinement(func(k int) float64 { return f.aty[k] }, true); !holds || loss >= f.margin {
			f.t, structures = kept, append(structures, b)
		}
	}
	weakest = floats.Sum(own(f.t, structures[0])) / floats.Sum(f.t)
	slices.Sort(structures)
	return structures, weakest
}
