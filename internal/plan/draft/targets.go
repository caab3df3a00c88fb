package draft

import (
	"slices"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

// headroom is the ratio of a target's usual maximum to its prescribed dose.
const headroom = 1.05

// coverBareTargets serves a ranked prescription that asks for no dose in any volume, as the thesis
// does: it takes each target's dose from its maximum.
func (d *Draft) coverBareTargets() {
	if slices.ContainsFunc(d.entries, func(e entry) bool { return e.goals != nil || e.hasCoverage() && e.Voxels > 1 }) {
		return
	}
	for i := range d.entries {
		e, maximum := &d.entries[i], inf
		for _, c := range e.criteria {
			if c.from.Kind == dataset.Maximum {
				maximum = min(maximum, c.from.Dose)
			}
		}
		if e.Target && !e.hasCoverage() && isPlausible(maximum) {
			e.cover(dataset.Prescription{Dose: rounded(maximum/headroom, 3)})
			e.approximated = append(e.approximated, "a dose guessed from its maximum")
			e.commentf("The file asks for no dose in it, so its dose is guessed to be 5%% below its maximum.")
		}
	}
}

// capTargets puts a cost on a high dose in a target that has only criteria for its coverage. The
// file's weighted objectives replace or outweigh the automatic one, so nothing else would keep it even.
func (d *Draft) capTargets() {
	weight := 0.0
	for _, goal := range d.Protocol().Goals {
		weight = max(weight, goal.Weight)
	}
	for i := range d.entries {
		e := &d.entries[i]
		if weight == 0 || !e.hasCoverage() || slices.ContainsFunc(e.goals, func(g protocol.Goal) bool { return g.Dose.HasUpper() }) ||
			slices.ContainsFunc(e.criteria, func(c criterion) bool { return !c.Requirement.OnDose().AtLeast }) {
			continue
		}
		dose, weight := dataset.PrescribedDose(e.Prescriptions), weight
		for _, c := range e.criteria {
			weight = max(weight, c.from.Penalty)
		}
		for _, other := range d.entries { // a boost may lie within it
			if higher := dataset.PrescribedDose(other.Prescriptions); higher > dose && isPlausible(higher) && other.Overlaps(&e.Structure) {
				dose = higher
			}
		}
		if isPlausible(dose) {
			e.goals = append(e.goals, protocol.Goal{Structure: e.Name, Dose: fuzzy.AtMost(tidy(headroom*dose), inf), Weight: weight})
			e.commentf("The file sets it no upper bound. The cost above 105%% of %.4g Gy is not the file's, and keeps hot spots out of it.", dose)
		}
	}
}
