package trots

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source/dataset"
)

// The values of problem.Type.
const (
	linearCost = iota + 1
	quadraticCost
	gEUDCost
	ltcpCost
	doseVolumeCost
	chainCost
)

var costLabels = map[float64]string{
	linearCost: "linear", quadraticCost: "quadratic", gEUDCost: "gEUD",
	ltcpCost: "LTCP", doseVolumeCost: "dose-volume", chainCost: "chain",
}

// readPrescriptions keeps every sound entry of problem, and returns the first defect.
func (r *reader) readPrescriptions(ctx context.Context) error {
	if !r.file.Has("problem") {
		return nil
	}
	problem, err := r.file.Var(ctx, "problem")
	if err != nil {
		return err
	}
	if err := checkListSize(problem); err != nil {
		return err
	}
	var defect error
	r.Sum = &dataset.Sum{}
	for i := range problem.Len() {
		err := r.readPrescription(recordAt(ctx, problem, i))
		if err != nil && !errors.Is(err, fault.ErrInput) {
			return err
		}
		if err != nil {
			r.Sum.Defect = cmp.Or(r.Sum.Defect, err)
			defect, r.Omitted = cmp.Or(defect, err), append(r.Omitted, dataset.Omission{What: fmt.Sprintf("entry %d of problem", i+1), Why: "it cannot be read"})
		}
	}
	return defect
}

func (r *reader) readPrescription(fields *record) error {
	fields.require("dataID")
	if fields.number("Active", 1) == 0 {
		return fields.Err
	}
	cost := fields.number("Type", math.NaN())
	m := &matrix{structure: noStructure, namesake: noStructure}
	if cost == chainCost { // it combines other entries, and has no matrix of its own
		name := key(fields.name())
		m.structure = slices.IndexFunc(r.Structures, func(s dataset.Structure) bool { return key(s.Name) == name })
	} else if id := fields.number("dataID", math.NaN()); isWhole(id, 1, len(r.matrices)) {
		m = r.matrices[int(id)-1]
	} else if fields.Err == nil {
		return fields.array.Errorf("has dataID = %v in entry %d; it must lie from 1 to %d", id, fields.element+1, len(r.matrices))
	}
	summed := m
	if cost == chainCost {
		summed = nil
	}
	defect := r.addToSum(recordAt(fields.Context, fields.array, fields.element), cost, summed)
	r.Sum.Defect = cmp.Or(r.Sum.Defect, defect)
	p := translate(fields, cost, m.isMean)
	if m.structure == noStructure && m.namesake == noStructure {
		if isConvex := cost == linearCost || cost == quadraticCost && fields.number("Minimise", 1) != 0; defect == nil && p.Constraint && isConvex {
			r.Sum.Entries[len(r.Sum.Entries)-1].LimitsFluence, r.Weights = true, &dataset.WeightLimits{Asked: true}
		} else if fields.Err == nil {
			role := map[bool]string{true: "constraint", false: "objective"}[p.Constraint]
			r.Omitted = append(r.Omitted, dataset.Omission{What: fmt.Sprintf("%s, a %s %s", cmp.Or(fields.name(), m.name), p.Label, role), Why: "it is on no structure's dose"})
		}
		return fields.Err
	}
	p.Robust = cost != chainCost && m.isStack()
	switch {
	case fields.Err != nil:
	case m.structure == noStructure:
		r.pending = append(r.pending, pendingLimit{p, m})
	default:
		r.Structures[m.structure].Prescriptions = append(r.Structures[m.structure].Prescriptions, p)
	}
	return fields.Err
}

func translate(fields *record, cost float64, isMean bool) dataset.Prescription {
	p := dataset.Prescription{
		Kind: dataset.Other, Dose: math.NaN(), Label: cmp.Or(costLabels[cost], fmt.Sprintf("type %v", cost)),
		Sufficient: fields.number("Sufficient", math.NaN()),
		Constraint: fields.number("IsConstraint", 0) != 0,
	}
	if priority := fields.number("Priority", 1); !p.Constraint && priority > 1 {
		p.Rank = int(min(priority, maxEntries)) - 1
	}
	minimise := fields.number("Minimise", 1) != 0
	either := func(atMost, atLeast dataset.Kind) dataset.Kind {
		if minimise {
			return atMost
		}
		return atLeast
	}
	parameter := func(k int) float64 { return append(fields.numbers("Parameters"), math.NaN(), math.NaN())[k] }
	switch cost {
	case linearCost:
		if p.Kind, p.Dose = either(dataset.Maximum, dataset.Minimum), fields.number("Objective", math.NaN()); isMean {
			p.Kind = either(dataset.MeanAtMost, dataset.MeanAtLeast)
		}
	case gEUDCost:
		p.Kind, p.Dose, p.Exponent = either(dataset.EUDAtMost, dataset.EUDAtLeast), fields.number("Objective", math.NaN()), parameter(0)
	case doseVolumeCost:
		p.Kind, p.Dose, p.Volume = either(dataset.VolumeAtMost, dataset.VolumeAtLeast), parameter(0), 100*fields.number("Objective", math.NaN())
	case ltcpCost:
		// With a negative sensitivity the function penalises dose above the level, not below it.
		if p.Dose = parameter(0); !math.IsNaN(p.Dose) && !(parameter(1) <= 0) {
			p.Kind = dataset.Prescribed
		}
		if p.Kind == dataset.Prescribed && minimise && parameter(1) > 0 {
			// An objective may name no value, and is then content with that of a uniform dose.
			if p.Exponent, p.LTCP = parameter(1), fields.number("Objective", math.NaN()); !(p.LTCP > 0) && !p.Constraint {
				p.LTCP = 1
			}
		}
	}
	return p
}
