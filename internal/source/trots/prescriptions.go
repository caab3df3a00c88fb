package trots

import (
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
	for i := range problem.Len() {
		err := r.readPrescription(recordAt(ctx, problem, i))
		if err != nil && !errors.Is(err, fault.ErrInput) {
			return err
		}
		if defect == nil {
			defect = err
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
	structure, isMean := noStructure, false
	if cost == chainCost { // it combines other entries, and has no matrix of its own
		name := key(fields.name())
		structure = slices.IndexFunc(r.Structures, func(s dataset.Structure) bool { return key(s.Name) == name })
	} else if id := fields.number("dataID", math.NaN()); isWhole(id, 1, len(r.matrices)) {
		m := r.matrices[int(id)-1]
		structure, isMean = m.structure, m.isMean
	} else if fields.Err == nil {
		return fields.array.Errorf("has dataID = %v in entry %d; it must lie from 1 to %d", id, fields.element+1, len(r.matrices))
	}
	if structure < 0 {
		return fields.Err
	}
	p := translate(fields, cost, isMean)
	if fields.Err == nil {
		r.Structures[structure].Prescriptions = append(r.Structures[structure].Prescriptions, p)
	}
	return fields.Err
}

func translate(fields *record, cost float64, isMean bool) dataset.Prescription {
	p := dataset.Prescription{
		Kind: dataset.Other, Dose: math.NaN(), Label: costLabels[cost],
		Sufficient: fields.number("Sufficient", math.NaN()),
		Constraint: fields.number("IsConstraint", 0) != 0,
	}
	switch cost {
	case linearCost:
		p.Kind = linearKind(fields.number("Minimise", 1) != 0, isMean)
		p.Dose = fields.number("Objective", math.NaN())
	case gEUDCost:
		p.Dose = fields.number("Objective", math.NaN())
	case doseVolumeCost: // its Objective is the share of the volume above this dose
		if parameters := fields.numbers("Parameters"); len(parameters) > 0 {
			p.Dose = parameters[0]
		}
	case ltcpCost:
		parameters := fields.numbers("Parameters")
		if len(parameters) > 0 {
			p.Dose = parameters[0]
		}
		// With a negative sensitivity the function penalises dose above the level, not below it.
		if len(parameters) == 1 || len(parameters) > 1 && parameters[1] > 0 {
			p.Kind = dataset.Prescribed
		}
	}
	if (cost == gEUDCost || cost == doseVolumeCost) && p.Dose > 0 && fields.number("Minimise", 1) == 0 {
		p.Kind = dataset.Prescribed // the file asks for coverage at this dose
	}
	if p.Label == "" {
		p.Label = fmt.Sprintf("type %v", cost)
	}
	return p
}

func linearKind(minimise, isMean bool) dataset.Kind {
	switch {
	case isMean && minimise:
		return dataset.MeanAtMost
	case isMean:
		return dataset.MeanAtLeast
	case minimise:
		return dataset.Maximum
	default:
		return dataset.Minimum
	}
}
