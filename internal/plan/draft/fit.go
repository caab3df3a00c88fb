package draft

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/dataset"
)

const (
	// constraintSlack is how closely an optimiser's plan is expected to keep to its constraints.
	constraintSlack = 1.01
	// roomAround is the factor by which a widened corner clears the reference plan's dose.
	roomAround = 1.05
	// A plan for this prescription gives each target a mean within these shares of its dose.
	leastMean, mostMean = 0.8, 3
)

// Fit adjusts the draft to the dose matrices of its goals, given by their index in the case, so that
// it admits a plan. A structure without a matrix is no dose, and loses its goal.
func (d *Draft) Fit(doses map[int]dataset.Region) {
	reference := map[int][]float64{}
	for i, dose := range doses {
		e := &d.entries[i]
		if dose.Matrix == nil {
			e.drop("its matrix has negative entries and is no dose")
			continue
		}
		if e.goal.Dose.HasLower() && dose.Offset == nil && slices.Contains(sparse.Gather(dose.Matrix.Reached(), dose.Rows), false) {
			e.goal.Dose.A = 0
			e.commentf("No beamlet reaches some of its voxels; a first corner of 0 leaves them out.")
		}
		if d.c.Reference != nil {
			reference[i] = dose.Of(d.c.Reference)
		}
	}
	for i, dose := range reference {
		if !d.entries[i].isServedBy(dose) {
			return
		}
	}
	for i, dose := range reference {
		d.entries[i].admit(slices.Min(dose), slices.Max(dose))
	}
}

// isServedBy reports whether doses can come from a plan that was made for the prescription.
func (e *entry) isServedBy(dose []float64) bool {
	goal, mean, highest := e.goal.Dose, stat.Mean(dose, nil), slices.Max(dose)
	if highest > largest || e.firmTop && highest > constraintSlack*goal.D {
		return false
	}
	return !goal.HasLower() || mean >= leastMean*goal.B && mean <= mostMean*goal.C
}

// admit widens the corners that are the draft's own to take in the reference plan's doses.
func (e *entry) admit(lowest, highest float64) {
	goal := &e.goal.Dose
	if e.doubted != nil {
		goal.D, e.doubted = *e.doubted, nil
	}
	if goal.A > 0 && lowest <= goal.A*constraintSlack {
		goal.A = rounded(max(lowest, 0)/roomAround, 3)
		e.commentf("The file's own plan gives it as little as %.3g Gy, so the first corner is lowered.", lowest)
	}
	if !e.firmTop && highest > 0 && highest*constraintSlack >= goal.D {
		goal.D = max(goal.D, rounded(highest*roomAround, 3))
		e.commentf("The file's own plan gives it up to %.3g Gy, so the last corner is raised.", highest)
	}
}
