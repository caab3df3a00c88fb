package presolve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

// Coupling joins a range of the ramps by one variable.
//
// For a budget that is a multiplier λ, by which their weights are multiplied. Those are scaled so that the budget is 1.
//
// Otherwise it is a level τ, at which their costs φ(e) become τ φ(e/τ), and which itself costs a price. The least of that over τ is the norm. For an
// extreme, φ is a hard limit at 1. In the dual, τ leaves one equation: the conjugates of the multipliers add up to the price.
type Coupling struct {
	Kind     problem.CouplingKind
	Index    int // among the model's
	From, To int
	Limit    int // a budget's index among the model's limits

	price, value, exponent float64 // the last is 1 for an extreme
}

// couple gives the term of a coupled structure its coupling, which may be that of the structure before.
func (m *Model) couple(b int, side *Ramp) {
	stated := m.Problem.Structures[b].Coupling
	if b == 0 || m.Problem.Structures[b-1].Coupling != stated {
		c := &Coupling{Kind: stated.Kind, Index: len(m.Couplings), From: len(m.Ramps), Limit: m.Limits, value: stated.Value, exponent: 1}
		switch stated.Kind {
		case problem.Budget:
			m.Limits++
		case problem.Extreme:
			c.value /= math.Abs(side.Slope)
			c.price = c.value
		case problem.Norm:
			c.exponent = float64(side.Curve.(fuzzy.Monomial))
			c.price = c.value * (1 - 1/c.exponent)
		}
		m.Couplings = append(m.Couplings, c)
	}
	c := m.Couplings[len(m.Couplings)-1]
	switch side.Coupling, c.To = c, len(m.Ramps)+m.Problem.Structures[b].Voxels(); c.Kind {
	case problem.Budget:
		side.Weight /= c.value
	case problem.Norm:
		side.Weight *= c.value / c.exponent
	case problem.Extreme:
	}
}

// Price is that of a unit of the level.
func (c *Coupling) Price() float64 { return c.price }

// sum adds up a function of a coupling's ramps.
func (m *Model) sum(c *Coupling, of func(r int) float64) float64 {
	return floats.Sum(EachPart(m, c.To-c.From, func(from, to int) (sum float64) {
		for r := c.From + from; r < c.From+to; r++ {
			sum += of(r)
		}
		return sum
	}))
}

// At returns what a coupling costs, or the share of a budget that is spent, given ax = A x.
func (m *Model) At(c *Coupling, ax []float64) float64 {
	if c.Kind == problem.Extreme {
		highest := math.Inf(-1)
		for r := c.From; r < c.To; r++ {
			highest = max(highest, m.Ramps[r].Share(ax))
		}
		return c.value * highest
	}
	sum := m.sum(c, func(r int) float64 { return m.Ramps[r].Weight * m.Ramps[r].Curve.Surprise(m.Ramps[r].Share(ax)) })
	if c.Kind == problem.Budget {
		return sum
	}
	return c.value * math.Pow(sum*c.exponent/c.value, 1/c.exponent)
}

// Project scales the multipliers of each coupling with a level so that they satisfy its equation. Their ramps then cost a bound nothing.
func (m *Model) Project(t []float64) {
	for _, c := range m.Couplings {
		switch own := t[c.From:c.To]; c.Kind {
		case problem.Extreme:
			floats.Scale(c.price/floats.SumCompensated(own), own)
		case problem.Norm:
			conjugates := m.sum(c, func(r int) float64 { return m.Ramps[r].Conjugate(t[r]) })
			floats.Scale(math.Pow(c.price/conjugates, 1-1/c.exponent), own)
		case problem.Budget:
		}
	}
}

// Overspent returns the share by which a fluence passes each of the model's limits, given ax = A x. It is negative within one.
func (m *Model) Overspent(x, ax []float64) []float64 {
	shares := make([]float64, m.Limits)
	for _, c := range m.Couplings {
		if c.Kind == problem.Budget {
			shares[c.Limit] = m.At(c, ax) - 1
		}
	}
	for _, q := range m.Quadratics {
		value, _ := q.At(x)
		shares[q.Index] = (value - q.Limit) / q.Scale
	}
	return shares
}

// allowForEarnings lowers the floor under the objective by the most that a structure's coupling could earn.
func (m *Model) allowForEarnings(s *problem.Structure, found survey) {
	perGy := math.Abs(s.Coupling.Value)
	switch s.Coupling.Kind {
	case problem.Budget:
		return
	case problem.Norm:
		perGy *= math.Abs(s.Goal.Smooth.Slope) * math.Pow(s.Weight, 1/float64(s.Goal.Smooth.Curve.(fuzzy.Monomial)))
	case problem.Extreme:
	}
	if s.Goal.HasLower() || found.negative || slices.ContainsFunc(s.Offset, func(dose float64) bool { return dose < 0 }) {
		m.sinking += perGy * floats.Sum(found.peaks)
		m.sunk += perGy * floats.Norm(s.Offset, math.Inf(1))
	}
}
