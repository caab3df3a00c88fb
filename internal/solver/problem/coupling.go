package problem

import (
	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
)

// Coupling makes one function of the voxels of some structures, which follow one another in their problem and all point to it.
// Their surprises are then no part of the objective, and their goals limit nothing on their own.
type Coupling struct {
	Kind  CouplingKind
	Value float64
}

// CouplingKind says which function.
type CouplingKind uint8

// The kinds of coupling.
const (
	// Budget keeps the sum of the weighted surprises to at most Value, which is above 0. The goals are smooth.
	Budget CouplingKind = iota
	// Extreme costs Value per Gy of the highest dose if the goals are AtMost(0, 0), and earns that per Gy of the lowest
	// if they are AtLeast(0, 0). Value is above 0.
	Extreme
	// Norm costs Value times the a-th root of the sum of the weighted surprises, for goals that are one Power.
	// Value has the sign of a. With weights that add up to 1, that root is the EUD over the goal's dose.
	Norm
)

// QuadraticLimit keeps ½ xᵀ Matrix x + Linear·x to at most Limit.
type QuadraticLimit struct {
	Name   string
	Matrix *sparse.Matrix // symmetric and positive semi-definite
	Linear []float64
	Limit  float64
}

// At returns the function's value and its gradient.
func (q *QuadraticLimit) At(x []float64) (value float64, gradient []float64) {
	gradient = q.Matrix.Affine(x, nil)
	value = floats.Dot(x, gradient)/2 + floats.Dot(x, q.Linear)
	floats.Add(gradient, q.Linear)
	return value, gradient
}

// NameOf names a member of a conflict: a structure, or past the last of those a quadratic limit.
func (p *Problem) NameOf(member int) string {
	if member < len(p.Structures) {
		return p.Structures[member].Name
	}
	return p.Quadratics[member-len(p.Structures)].Name
}

// IsCoupled reports whether it has a coupling or a quadratic limit.
func (p *Problem) IsCoupled() bool {
	for i := range p.Structures {
		if p.Structures[i].Coupling != nil {
			return true
		}
	}
	return len(p.Quadratics) > 0
}
