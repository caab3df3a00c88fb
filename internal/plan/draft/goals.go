package draft

import (
	"math"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

var inf = math.Inf(1)

// squaredDistance has the surprise (d − dose)².
func squaredDistance(dose float64) fuzzy.Number {
	if dose == 0 {
		return fuzzy.AtMost(0, inf)
	}
	return fuzzy.Triangle(-inf, dose, inf)
}

// addCost gives a weighted objective a goal of its own, whose surprise is the objective's cost.
func (e *entry) addCost(p dataset.Prescription) {
	if p.Phases.Count() > 1 && !p.Robust {
		p.Penalty *= float64(p.Phases.Count())
		e.commentf("A weight is the penalty times the phases, since matRad adds up their costs where a goal averages them.")
	}
	goal := protocol.Goal{Structure: e.Name, Dose: squaredDistance(p.Dose), Weight: p.Penalty, AllScenarios: p.Robust && e.robust, Phases: p.Phases}
	switch r, exact := p.Requirement(); {
	case p.Kind == dataset.Prescribed:
	case exact && r.AsksNothing():
		return
	case !exact:
		e.approximateEUD(p, &goal)
	case r.Kind == dvh.EUD:
		if goal.OfMean, goal.Exponent, goal.Dose = true, p.Exponent, fuzzy.AtMost(p.Dose, inf); r.AtLeast {
			goal.Dose = fuzzy.AtLeast(-inf, p.Dose)
		}
		if p.Dose > 0 {
			e.commentf("matRad also charges an EUD on the good side of %.4g Gy, which is not convex. A warning says if the plan ends there.", p.Dose)
		}
	case r.Kind == dvh.Max:
		goal.Dose = fuzzy.AtMost(p.Dose, inf)
	case r.Kind == dvh.Min:
		goal.Dose = fuzzy.AtLeast(-inf, p.Dose)
	case p.Linear:
		goal.Dose, goal.Weight, goal.MeanWeight, goal.MeanFrom = fuzzy.Any(), 1, p.Penalty, p.Dose
		e.commentf("mean_weight is the penalty times the fractions, since the file's costs are per fraction.")
	default:
		goal.OfMean = true
	}
	if goal.AllScenarios {
		e.approximated = append(e.approximated, "robustness")
		e.commentf("A robust cost is the plain average over the scenarios, whatever the file's method and probabilities.")
	}
	e.goals = append(e.goals, goal)
}

// approximateEUD replaces the squared distance of an EUD from a dose, where that is not convex or the exponent is huge.
// A target's EUD is that dose if all its voxels get it.
func (e *entry) approximateEUD(p dataset.Prescription, goal *protocol.Goal) {
	instead := "the squared distance of each voxel from that dose"
	switch {
	case p.Kind == dataset.EUDAtLeast:
	case p.Exponent < 1:
		goal.OfMean, instead = true, "the squared distance of the mean from that dose"
	default:
		goal.Dose, instead = fuzzy.AtMost(p.Dose, inf), "each voxel's squared excess over that dose"
	}
	e.approximated = append(e.approximated, "EUD")
	e.commentf("Only approximated: the EUD of %.4g Gy with the exponent %g, by %s.", p.Dose, p.Exponent, instead)
}

// addLimit makes a constraint on the extremes or the mean a hard side.
func (e *entry) addLimit(p dataset.Prescription) {
	r, _ := p.Requirement()
	goal := protocol.Goal{Structure: e.Name, Dose: fuzzy.AtMost(p.Dose, p.Dose), Weight: 1, OfMean: r.Averages(), Exponent: r.Exponent, AllScenarios: p.Robust && e.robust, Phases: p.Phases}
	if r.AtLeast {
		goal.Dose = fuzzy.AtLeast(p.Dose, p.Dose)
	}
	if !r.AsksNothing() {
		e.goals = append(e.goals, goal)
	}
}
