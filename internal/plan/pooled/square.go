package pooled

import (
	"math"
	"slices"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// Square costs Weight times the square of the Gy by which an EUD passes a dose. Its structures have one Power goal, and its Coupling.
//
// The solver takes only a price per Gy of an EUD. But (e)₊² ≥ 2 y e − y² for any y ≥ 0, with equality at y = e. So a solve at the price
// 2·Weight·y gives a plan and a proven bound, and y is searched for until those meet. Where a tiny price would move the EUD far, the search
// puts a cap on the EUD instead, and reads the price from its multipliers.
type Square struct {
	Coupling     *problem.Coupling
	Weight, Dose float64

	aim, worth    float64 // the excess of the next cap, and the y of the next price
	capped, begun bool
	last          *trial
}

// trial is the excess that came with a y.
type trial struct{ excess, worth float64 }

// powerOf returns the dose of a Power goal, and its exponent.
func powerOf(goal fuzzy.Number) (dose, exponent float64) {
	return math.Abs(1 / goal.Smooth.Slope), float64(goal.Smooth.Curve.(fuzzy.Monomial))
}

// state gives its structures a price or a cap, and returns the constant that goes with a price.
func (s *Square) state(structures []problem.Structure, capped bool) (constant float64) {
	const firstExcess, negligible = 0.05, 1e-10 // shares of the dose
	coupling := &problem.Coupling{Kind: problem.Budget, Value: 1}
	for i := range structures {
		part := &structures[i]
		if part.Coupling != s.Coupling {
			continue
		}
		dose, exponent := powerOf(part.Goal)
		if !s.begun {
			s.worth, s.begun = firstExcess*dose, true
		}
		side := math.Copysign(1, exponent)
		switch part.Coupling = coupling; {
		case capped:
			part.Goal = fuzzy.Power(max(s.Dose+side*s.aim, negligible*dose), exponent)
		case s.worth < negligible*dose:
			part.Coupling, part.Goal, part.Weight, s.worth = nil, fuzzy.Any(), 0, 0
		default:
			coupling.Kind, coupling.Value = problem.Norm, side*2*s.Weight*s.worth*dose
			constant = -s.Weight * s.worth * (2*side*s.Dose + s.worth)
		}
	}
	return constant
}

// measure returns the Gy by which a result's EUD passes the dose, which may be negative, and the y of its price.
func (s *Square) measure(structures []problem.Structure, r *solution.Result, capped bool) (excess, worth float64) {
	first := structures[slices.IndexFunc(structures, func(part problem.Structure) bool { return part.Coupling == s.Coupling })]
	everywhere := first.Matrix.Affine(r.Fluence, first.Offset)
	dose, exponent := powerOf(first.Goal)
	var powers, slopes, pressure float64
	for i, part := range structures {
		if part.Coupling != s.Coupling {
			continue
		}
		pressure += r.Pressure[i]
		for _, row := range part.Rows {
			share := max(0, everywhere[row]/dose)
			powers, slopes = powers+part.Weight*math.Pow(share, exponent), slopes+part.Weight*math.Pow(share, exponent-1)
		}
	}
	norm := math.Pow(powers, 1/exponent)
	if excess, worth = math.Copysign(1, exponent)*(dose*norm-s.Dose), s.worth; capped { // the pressure is per Gy in every voxel
		worth = pressure * math.Pow(norm, exponent-1) / slopes / (2 * s.Weight)
	}
	return excess, worth
}

// move takes a secant step toward where the excess equals the y.
func (s *Square) move(excess, worth float64) {
	const mostFall, leastStep = 10, 0.02
	toward := 0.5 // the share of the way from the excess to the y
	if s.capped {
		toward = 1
	}
	if s.last != nil {
		if give := (s.last.excess - excess) / (worth - s.last.worth); give >= 0 {
			toward = max(1-1/(1+give), leastStep)
		}
	}
	s.last, s.aim = &trial{excess, worth}, max(0, excess+toward*(worth-excess))
	switch {
	case s.capped:
		s.worth = worth
	case excess < 0 && s.Dose > 0:
		s.capped, s.aim, s.last = true, 0, nil
	default:
		s.worth = max(s.aim, worth/mostFall)
	}
}
