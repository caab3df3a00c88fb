package draft

import (
	"cmp"
	"math"
	"slices"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/source/dataset"
)

// The thesis's rule (Huaccha Neyra 2021, Table 4), as shares of a prescribed dose.
const (
	targetLowest, targetHighest = 0.5, 1.1
	organFree                   = 0.3
)

// meanCost is the cost of an organ at the target's full dose, as a share of the target's weight.
// At 0.1 a target gives up about 1% of its dose for an organ that lies within it.
const meanCost = 0.1

// A dose or a penalty outside these is taken for a placeholder.
const smallest, largest = 1e-9, 1e9

func targetRule(dose float64) fuzzy.Number {
	return fuzzy.Triangle(tidy(targetLowest*dose), dose, tidy(targetHighest*dose))
}

func hasDose(p dataset.Prescription) bool { return p.Dose == 0 || isPlausible(p.Dose) }

func isPlausible(x float64) bool { return x >= smallest && x <= largest }

// ofKind returns the prescriptions of a kind that have a dose, from the lowest dose to the highest.
func (e *entry) ofKind(kind dataset.Kind) []dataset.Prescription {
	found := slices.DeleteFunc(slices.Clone(e.Prescriptions), func(p dataset.Prescription) bool { return p.Kind != kind || !hasDose(p) })
	slices.SortStableFunc(found, func(a, b dataset.Prescription) int { return cmp.Compare(a.Dose, b.Dose) })
	return found
}

// maximum returns the tightest constraint on the highest dose, or else the tightest such objective,
// among those from a given dose up.
func (e *entry) maximum(from float64) (dataset.Prescription, bool) {
	maxima := slices.DeleteFunc(e.ofKind(dataset.Maximum), func(p dataset.Prescription) bool { return p.Dose < from })
	if len(maxima) == 0 {
		return dataset.Prescription{}, false
	}
	return maxima[max(0, slices.IndexFunc(maxima, func(p dataset.Prescription) bool { return p.Constraint }))], true
}

// noteMisses records what no goal can express, and each prescription of the given kinds.
func (e *entry) noteMisses(kinds ...dataset.Kind) {
	for _, p := range e.Prescriptions {
		if p.Kind == dataset.Other || !hasDose(p) || slices.Contains(kinds, p.Kind) {
			e.missed = append(e.missed, p.String())
		}
	}
}

func (e *entry) penalty() (highest float64) {
	for _, p := range e.Prescriptions {
		if isPlausible(p.Penalty) {
			highest = max(highest, p.Penalty)
		}
	}
	return highest
}

func (d *Draft) perStructure() bool {
	return slices.ContainsFunc(d.entries, func(e entry) bool { return e.penalty() > 0 })
}

// weigh takes over the file's penalties. A structure with constraints alone gets the highest.
func (d *Draft) weigh() {
	highest := 0.0
	for i := range d.entries {
		highest = max(highest, d.entries[i].penalty())
	}
	for i := range d.entries {
		d.entries[i].goal.Weight = cmp.Or(d.entries[i].penalty(), highest, 1)
	}
}

// draftTargets takes each target's dose from what asks for dose. Only if no target has such a
// prescription does it turn to the others, as the thesis does to a maximum.
func (d *Draft) draftTargets() {
	for _, kinds := range [][]dataset.Kind{{dataset.Prescribed, dataset.Minimum, dataset.MeanAtLeast}, {dataset.Other, dataset.Maximum}} {
		for i := range d.entries {
			e := &d.entries[i]
			if wanted, ok := e.wanted(kinds); ok && e.usable && e.Target {
				d.draftTarget(e, wanted)
			}
		}
		if d.top > 0 {
			break
		}
	}
	for i := range d.entries {
		e := &d.entries[i]
		if _, capped := e.maximum(e.goal.Dose.B); e.goal.Dose.HasLower() && !capped && e.goal.Dose.B < d.top {
			e.goal.Dose.D = d.limit
			e.commentf("It may hold or border a target of %g Gy, so it is allowed as much as that one.", d.top)
		}
	}
}

// wanted returns the highest dose of the first of the kinds that has one.
func (e *entry) wanted(kinds []dataset.Kind) (dataset.Prescription, bool) {
	for _, kind := range kinds {
		if found := e.ofKind(kind); len(found) > 0 && found[len(found)-1].Dose > 0 {
			return found[len(found)-1], true
		}
	}
	return dataset.Prescription{}, false
}

func (d *Draft) draftTarget(e *entry, wanted dataset.Prescription) {
	dose := targetRule(wanted.Dose)
	if upper, ok := e.maximum(math.Nextafter(wanted.Dose, math.Inf(1))); ok && upper.Constraint && wanted.Kind == dataset.Prescribed {
		dose.D, e.firmTop = upper.Dose, true
		e.commentf("The highest corner is the file's own limit.")
	} else if ok {
		dose.C, dose.D = upper.Dose, targetRule(upper.Dose).D
		e.commentf("Any dose from %g Gy up to the file's maximum costs nothing.", wanted.Dose)
	}
	for _, p := range e.ofKind(dataset.Minimum) {
		if p.Constraint && p.Dose > dose.A {
			e.commentf("The minimum of %g Gy is not binding here; make it the first corner if it must be.", p.Dose)
		}
	}
	if e.noteMisses(dataset.MeanAtMost); wanted.Kind == dataset.Other {
		e.commentf("The file prescribes nothing else, so d is the dose of its %s.", wanted.Label)
	}
	e.goal.Dose, d.limit = dose, max(d.limit, dose.D)
	if wanted.Dose > d.top {
		if d.top, d.weight = wanted.Dose, e.goal.Weight; !d.perStructure() {
			d.weight *= float64(e.Voxels)
		}
	}
}

// draftLimit gives a goal to a structure that is not to receive dose of its own.
func (d *Draft) draftLimit(e *entry) {
	e.noteMisses(dataset.Prescribed, dataset.Minimum, dataset.MeanAtLeast)
	upper, capped := e.maximum(0)
	switch {
	case e.Target && capped && upper.Dose > 0:
		e.goal.Dose = fuzzy.AtMost(upper.Dose, max(targetRule(upper.Dose).D, d.limit))
		e.commentf("It is a target with no dose of its own, so only its excess counts.")
	case capped && !e.Target:
		d.draftMaximum(e, upper)
	}
	if !e.Target {
		d.draftMean(e)
	}
	if e.goal.Dose == fuzzy.Any() {
		e.goal.Weight = 1 // there is no shape to weigh
	}
}

func (d *Draft) draftMaximum(e *entry, upper dataset.Prescription) {
	free, limit := tidy(organFree*upper.Dose), upper.Dose
	if upper.Sufficient >= 0 && upper.Sufficient < limit {
		free = upper.Sufficient
		e.commentf("The file asks for no less than %g Gy, so up to that costs nothing.", free)
	}
	switch e.firmTop = upper.Constraint; {
	case e.firmTop || limit >= d.limit:
	case e.TouchesTarget:
		limit = d.limit
		e.commentf("It overlaps or borders a target, so the objective of %g Gy is no limit: it is allowed the target's dose.", upper.Dose)
	case limit < targetLowest*d.top:
		e.doubted, limit = &upper.Dose, d.limit
	}
	e.goal.Dose = fuzzy.AtMost(free, limit)
}

// draftMean puts a cost on the mean dose for a bound on it, and for a goal on part of the volume.
func (d *Draft) draftMean(e *entry) {
	goals := slices.Concat(e.ofKind(dataset.MeanAtMost), e.ofKind(dataset.Other))
	if len(goals) == 0 {
		return
	}
	if d.top == 0 {
		e.missed = append(e.missed, "a cost on the mean dose, which is scaled by a target's dose")
		return
	}
	for _, p := range goals {
		cost := meanCost * d.weight / d.top
		if p.Kind == dataset.MeanAtMost && isPlausible(p.Penalty) {
			// The file's target costs its penalty per Gy², and the draft's that per width² of its ramp.
			width := (1 - targetLowest) * d.top
			cost = p.Penalty / (width * width)
		} else if p.Kind == dataset.MeanAtMost && p.Constraint {
			e.missed = append(e.missed, p.String())
		}
		e.goal.MeanWeight = max(e.goal.MeanWeight, rounded(cost, 3))
	}
	e.commentf("mean_weight draws the mean dose down, but is no bound; raise it if the mean stays too high.")
}
