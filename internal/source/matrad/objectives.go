package matrad

import (
	"cmp"
	"math"
	"strings"

	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// readObjectives reads a cell of structs, or a struct array.
func (r *reader) readObjectives(list *matfile.Value, s *dataset.Structure) {
	count := 1
	if list.Kind != matfile.Other && r.Within(list, maxObjectives) {
		count = list.Len()
	}
	for k := 0; k < count && r.Err == nil; k++ {
		objective, element := list, k
		if list.Kind == matfile.Cell {
			objective, element = r.Cell(list, k), 0
		}
		if objective == nil {
			continue
		}
		if goals := r.readObjective(objective, element, s.Target); r.Err == nil {
			s.Prescriptions = append(s.Prescriptions, goals...)
		}
	}
}

func (r *reader) readObjective(v *matfile.Value, element int, target bool) []dataset.Prescription {
	p := dataset.Prescription{Kind: dataset.Other, Dose: math.NaN(), Sufficient: math.NaN()}
	if v.Kind != matfile.Struct {
		p.Label = "an object of class " + v.String() + " (convert it with struct() before saving)"
		return []dataset.Prescription{p}
	}
	class := r.text(r.Need(v, element, "className"))
	family, name, _ := strings.Cut(class, ".")
	p.Label = cmp.Or(strings.TrimPrefix(name, "matRad_"), class)
	p.Constraint = family == "DoseConstraints"
	if family != "DoseObjectives" && !p.Constraint { // it is on LET, or on some other quantity
		return []dataset.Prescription{p}
	}
	p.Penalty = r.Number(r.Field(v, element, "penalty"), 0)
	parameters := r.Field(v, element, "parameters")
	as := func(kind dataset.Kind, parameter int) dataset.Prescription {
		goal := p
		goal.Kind, goal.Dose = kind, r.parameter(parameters, parameter)
		return goal
	}
	switch p.Label {
	case "SquaredDeviation":
		p = as(dataset.Prescribed, 0)
	case "SquaredOverdosing":
		p = as(dataset.Maximum, 0)
	case "SquaredUnderdosing":
		p = as(dataset.Minimum, 0)
	case "MeanDose":
		if p = as(dataset.MeanAtMost, 0); target && p.Dose > 0 { // the cost is the distance from this dose
			p.Kind = dataset.MeanAtLeast
		} else if math.IsNaN(p.Dose) {
			p.Dose = 0
		}
	case "MinMaxDose":
		return bounds(as(dataset.Minimum, 0), as(dataset.Maximum, 1))
	case "MinMaxMeanDose":
		return bounds(as(dataset.MeanAtLeast, 0), as(dataset.MeanAtMost, 1))
	case "MinDVH", "MaxDVH", "MinMaxDVH", "EUD":
		p = as(dataset.Other, 0)
	}
	return []dataset.Prescription{p}
}

// bounds leaves out a lower bound of 0 and an infinite upper one, which ask for nothing.
func bounds(lower, upper dataset.Prescription) (kept []dataset.Prescription) {
	if lower.Dose > 0 {
		kept = append(kept, lower)
	}
	if !math.IsInf(upper.Dose, 1) {
		kept = append(kept, upper)
	}
	return kept
}

// parameter reads from a cell or a vector, and gives NaN for what is not there.
func (r *reader) parameter(parameters *matfile.Value, k int) float64 {
	if !r.Within(parameters, maxObjectives) || k >= parameters.Len() {
		return math.NaN()
	}
	if parameters.Kind == matfile.Cell {
		return r.Number(r.Cell(parameters, k), math.NaN())
	}
	values, err := parameters.Floats(r.Context)
	if r.Fail(err); err != nil {
		return math.NaN()
	}
	return values[k]
}
