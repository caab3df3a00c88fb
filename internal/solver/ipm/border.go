package ipm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/presolve"
	"fuzzyrt/internal/solver/problem"
)

// The border is the few variables θ that couple rows: the level of an extreme or a norm, and the multiplier of a budget or a
// quadratic limit. A coupled ramp's share depends on its multiplier t and on θ, with ∂e/∂θ = b. Each θ has one equation,
//
//	Σ b dt + stiffness·dθ = residual,
//
// and eliminating it leaves the Newton system a term of rank one.
type border struct {
	equations []equation       // the couplings', and then the quadratic limits'
	terms     []newton.RankOne // likewise
	b         []float64        // per ramp; nil with no couplings
	hessian   presolve.Hessian
}

// equation is that of one θ.
type equation struct {
	residual float64
	pivot    float64 // Σ b²σ − stiffness, for the ramps' stiffnesses σ
	limit    int     // θ's index among the limits' multipliers; −1 for a level
}

func newBorder(m *presolve.Model, hessian presolve.Hessian) border {
	b := border{hessian: hessian}
	for _, c := range m.Couplings {
		term, limit := newton.RankOne{Factors: make([]float64, c.To-c.From)}, -1
		for _, ramp := range m.Ramps[c.From:c.To] {
			term.Rows = append(term.Rows, ramp.Row)
		}
		if c.Kind == problem.Budget {
			limit = c.Limit
		}
		b.terms, b.equations = append(b.terms, term), append(b.equations, equation{limit: limit})
	}
	if m.Couplings != nil {
		b.b = make([]float64, len(m.Ramps))
	}
	for _, q := range m.Quadratics {
		b.terms, b.equations = append(b.terms, newton.RankOne{}), append(b.equations, equation{limit: q.Index})
	}
	return b
}

// coupledShare returns the share that a coupled ramp's multiplier stands for, and its derivatives by that and by θ.
func (m *method) coupledShare(r int) (e, compliance, b float64) {
	w, ramp := m.point, &m.model.Ramps[r]
	switch c := ramp.Coupling; c.Kind {
	case problem.Budget:
		weight := w.lambda[c.Limit]
		e, compliance = ramp.ShareAt(w.t[r] / weight)
		return e, compliance / weight, -compliance * w.t[r] / (weight * weight)
	case problem.Extreme:
		return w.level[c.Index], 0, 1
	default:
		e, compliance = ramp.ShareAt(w.t[r])
		return w.level[c.Index] * e, w.level[c.Index] * compliance, e
	}
}

// lineariseBorder comes after the ramps. It returns the largest error in a limit's equation.
func (m *method) lineariseBorder() (largest float64) {
	w, b := m.point, &m.border
	for k, c := range m.model.Couplings {
		eq := equation{limit: b.equations[k].limit}
		for r := c.From; r < c.To; r++ {
			ramp, sigma := &m.model.Ramps[r], m.stiffness[r]
			b.terms[k].Factors[r-c.From] = ramp.Slope * sigma * b.b[r]
			if eq.limit < 0 { // its residual is 0, since the multipliers are projected
				eq.pivot += b.b[r] * b.b[r] * sigma
				continue
			}
			e, compliance, _ := m.coupledShare(r)
			eq.residual += ramp.Weight * ramp.Curve.Surprise(e)
			eq.pivot -= b.b[r] * b.b[r] * sigma * w.z[r] / w.t[r] / compliance
		}
		if eq.limit >= 0 {
			eq.residual--
		}
		b.equations[k] = eq
	}
	for i, q := range m.model.Quadratics {
		k := len(m.model.Couplings) + i
		value, gradient := q.At(w.x)
		floats.Scale(1/q.Scale, gradient)
		b.terms[k].Line, b.equations[k] = gradient, equation{residual: (value - q.Limit) / q.Scale, limit: q.Index}
	}
	for k := range b.equations {
		eq := &b.equations[k]
		if eq.limit >= 0 {
			eq.residual += w.spare[eq.limit]
			eq.pivot -= w.spare[eq.limit] / w.lambda[eq.limit]
			largest = max(largest, math.Abs(eq.residual))
		}
		b.terms[k].Weight = -1 / eq.pivot
	}
	b.hessian.Set(w.lambda)
	return largest
}

// beginBorder takes the part of dt that is free of dx and dθ, and adds what the part of each dθ that is free of dx gives.
// It returns those, and puts the quadratic limits' share of the right-hand side in m.rhs.
func (m *method) beginBorder(d *pairs, changes []float64) (free []float64) {
	w, b := m.point, &m.border
	clear(m.rhs)
	for k, eq := range b.equations {
		sum := -eq.residual
		if eq.limit >= 0 {
			sum -= changes[eq.limit] / w.lambda[eq.limit]
		}
		if k >= len(m.model.Couplings) {
			free = append(free, sum/eq.pivot)
			floats.AddScaled(m.rhs, -free[k], b.terms[k].Line)
			continue
		}
		c := m.model.Couplings[k]
		free = append(free, (sum+floats.Dot(b.b[c.From:c.To], d.t[c.From:c.To]))/eq.pivot)
		m.followBorder(d, c, free[k])
	}
	return free
}

// endBorder completes each dθ, and what follows from it, once dx and A dx are known.
func (m *method) endBorder(d *pairs, changes, free, adx []float64) {
	w, b := m.point, &m.border
	for k, eq := range b.equations {
		rest := b.terms[k].Along(d.x, adx) / eq.pivot
		if k < len(m.model.Couplings) {
			m.followBorder(d, m.model.Couplings[k], rest)
		} else {
			rest = -rest
		}
		if eq.limit < 0 {
			d.level[k] = free[k] + rest
			continue
		}
		d.lambda[eq.limit] = free[k] + rest
		d.spare[eq.limit] = (changes[eq.limit] - w.spare[eq.limit]*d.lambda[eq.limit]) / w.lambda[eq.limit]
	}
}

// followBorder adds to a coupling's dt what a change of its θ brings.
func (m *method) followBorder(d *pairs, c *presolve.Coupling, change float64) {
	for r := c.From; r < c.To; r++ {
		d.t[r] -= m.stiffness[r] * m.border.b[r] * change
	}
}

// borderAllows shortens a primal step that would take a quadratic limit far from its tangent.
func (m *method) borderAllows(d *pairs, length float64) float64 {
	for i, q := range m.model.Quadratics {
		bend := floats.Dot(d.x, q.Matrix.Affine(d.x, nil)) / 2 / q.Scale
		if room := m.tuning.MostBend * (m.tuning.BendAllowance + m.point.spare[q.Index] + math.Abs(m.border.equations[len(m.model.Couplings)+i].residual)); bend > room {
			length = min(length, math.Sqrt(room/bend))
		}
	}
	return length
}

// moveLevels takes a step. The level of a norm stays positive, but blocks none: once near zero, it would block them all.
func (m *method) moveLevels(length float64) {
	level := floats.AddScaledTo(m.point.level, m.before.level, length, m.direction.level)
	for k, c := range m.model.Couplings {
		if c.Kind == problem.Norm {
			level[k] = max(level[k], (1-m.tuning.MostFall)*m.before.level[k])
		}
	}
}

// centreBorder starts the border and the coupled ramps, given ax = A x. A budget's multiplier gives its heaviest ramps a weight of about μ.
func (m *method) centreBorder(mu float64, ax []float64) {
	w := m.point
	for _, q := range m.model.Quadratics {
		w.spare[q.Index], w.lambda[q.Index] = 1, mu
	}
	for _, c := range m.model.Couplings {
		for r := c.From; r < c.To; r++ {
			w.t[r] = 1
		}
	}
	m.model.Project(w.t)
	for _, c := range m.model.Couplings {
		if c.Kind == problem.Budget {
			w.lambda[c.Limit] = mu / slices.MaxFunc(m.model.Ramps[c.From:c.To], func(a, b presolve.Ramp) int { return cmp.Compare(a.Weight, b.Weight) }).Weight
			w.spare[c.Limit] = mu / w.lambda[c.Limit]
			for r := c.From; r < c.To; r++ {
				ramp := &m.model.Ramps[r]
				w.z[r] = ramp.Curve.Centre(ramp.Share(ax), mu/(w.lambda[c.Limit]*ramp.Weight))
				w.t[r] = mu / w.z[r]
			}
			continue
		}
		highest := math.Inf(-1)
		for r := c.From; r < c.To; r++ {
			highest = max(highest, m.model.Ramps[r].Share(ax))
		}
		w.level[c.Index] = 1
		perLevel, _, _ := m.coupledShare(c.From)
		if w.level[c.Index] = (mu/w.t[c.From] + highest) / perLevel; c.Kind == problem.Norm && !(perLevel > 0 && w.level[c.Index] > 0) {
			w.level[c.Index] = 1 / math.Abs(perLevel)
		}
		for r := c.From; r < c.To; r++ {
			w.z[r] = max(w.level[c.Index]*perLevel-m.model.Ramps[r].Share(ax), mu/w.t[r])
		}
	}
}

// balanceBudgets moves each budget's multiplier to where its equation holds, and keeps its product. The equation is
// so steep that a step leaves it far off, and the multiplier has no part in stationarity.
func (m *method) balanceBudgets() {
	const accuracy, mostSteps, longestStep = 1e-12, 50, 5
	w := m.point
	for _, c := range m.model.Couplings {
		if c.Kind != problem.Budget {
			continue
		}
		lambda, product := &w.lambda[c.Limit], w.lambda[c.Limit]*w.spare[c.Limit]
		for range mostSteps { // Newton's method, with both sides in logarithms
			spent, rate := product / *lambda, product / *lambda
			for r := c.From; r < c.To; r++ {
				ramp := &m.model.Ramps[r]
				e, compliance, _ := m.coupledShare(r)
				spent, rate = spent+ramp.Weight*ramp.Curve.Surprise(e), rate + compliance*w.t[r]*w.t[r] / *lambda
			}
			change := math.Log(spent) * spent / rate
			if !(math.Abs(change) > accuracy) {
				break
			}
			*lambda *= math.Exp(min(max(change, -longestStep), longestStep))
		}
		w.spare[c.Limit] = product / *lambda
	}
}
