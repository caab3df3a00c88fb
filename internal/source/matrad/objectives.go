package matrad

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// function is one of matRad's objectives or constraints.
type function struct {
	name       string // of its class, such as "MinDVH"
	constraint bool
	parameters []float64 // nil if it is not on dose, or is not known
}

// quadraticMean is the second parameter of a MeanDose whose distance is squared.
const quadraticMean = 2

// readObjectives reads a cell of structs, or a struct array.
func (r *reader) readObjectives(list *matfile.Value, s *dataset.Structure) {
	count := 1
	if list.Kind != matfile.Other && r.Within(list, maxObjectives) {
		count = list.Len()
	}
	for k := 0; k < count && r.Err == nil; k++ {
		r.prescribed(fmt.Sprintf("objective %d of %s", k+1, s.Name), func() {
			objective, element := r.Record(list, k)
			if objective == nil || objective.Kind == matfile.Struct && len(objective.Fields) == 0 { // pyRadPlan's way to say none
				return
			}
			if goals := r.readObjective(objective, element, s.Target); r.Err == nil {
				s.Prescriptions = append(s.Prescriptions, goals...)
			}
		})
	}
}

// prescribed is optional for a part of the prescription.
func (r *reader) prescribed(part string, read func()) {
	if defect := r.defectOf(read); defect != nil {
		r.notef("part of the prescription is left out: %v", defect)
		r.Omitted = append(r.Omitted, dataset.Omission{What: part, Why: "it cannot be read"})
	}
}

func (r *reader) readObjective(v *matfile.Value, element int, target bool) []dataset.Prescription {
	p := dataset.Prescription{Kind: dataset.Other, Dose: math.NaN(), Sufficient: math.NaN()}
	var f function
	switch {
	case v.Kind != matfile.Struct:
		p.Label = "an object of class " + v.String() + " (convert it with struct() before saving)"
		return []dataset.Prescription{p}
	case v.HasField("type"):
		f = r.readOldFunction(v, element)
	default:
		f = r.readFunction(v, element)
	}
	p.Label, p.Constraint = f.name, f.constraint
	p.Robust = cmp.Or(r.setting(r.Field(v, element, "robustness")), "none") != "none"
	if !f.constraint {
		switch p.Penalty = r.Number(r.Field(v, element, "penalty"), 1); {
		case p.Penalty == 0: // it is switched off
			return nil
		case !(p.Penalty > 0) || math.IsInf(p.Penalty, 1):
			p.Label += " with a penalty that is not a positive number"
			p.Penalty, f.parameters = 0, nil
		}
	}
	if f.parameters == nil {
		return []dataset.Prescription{p}
	}
	return r.translate(f, p, target)
}

func (r *reader) readFunction(v *matfile.Value, element int) function {
	class := r.text(r.Need(v, element, "className"))
	family, name, _ := strings.Cut(class, ".")
	f := function{name: cmp.Or(strings.TrimPrefix(name, "matRad_"), class), constraint: family == "DoseConstraints"}
	if family == "DoseObjectives" || f.constraint { // others are on LET, or on some other quantity
		parameters := r.Field(v, element, "parameters")
		f.parameters = []float64{r.parameter(parameters, 0), r.parameter(parameters, 1), r.parameter(parameters, 2)}
	}
	return f
}

// readOldFunction reads the form of matRad 2, with the fields type, dose, volume and EUD.
func (r *reader) readOldFunction(v *matfile.Value, element int) function {
	number := func(field string) float64 { return r.parameter(r.Field(v, element, field), 0) }
	kind, dose, volume, exponent, inf := r.text(r.Field(v, element, "type")), number("dose"), number("volume"), number("EUD"), math.Inf(1)
	f, known := map[string]function{
		"square deviation":         {"SquaredDeviation", false, []float64{dose, 0, 0}},
		"square overdosing":        {"SquaredOverdosing", false, []float64{dose, 0, 0}},
		"square underdosing":       {"SquaredUnderdosing", false, []float64{dose, 0, 0}},
		"min DVH objective":        {"MinDVH", false, []float64{dose, volume, 0}},
		"max DVH objective":        {"MaxDVH", false, []float64{dose, volume, 0}},
		"mean":                     {"MeanDose", false, []float64{dose, 0, 0}},
		"EUD":                      {"EUD", false, []float64{dose, exponent, 0}},
		"max dose constraint":      {"MinMaxDose", true, []float64{0, dose, 0}},
		"min dose constraint":      {"MinMaxDose", true, []float64{dose, inf, 0}},
		"max mean dose constraint": {"MinMaxMeanDose", true, []float64{0, dose, 0}},
		"min mean dose constraint": {"MinMaxMeanDose", true, []float64{dose, inf, 0}},
		"max EUD constraint":       {"MinMaxEUD", true, []float64{exponent, 0, dose}},
		"min EUD constraint":       {"MinMaxEUD", true, []float64{exponent, dose, inf}},
		"max DVH constraint":       {"MinMaxDVH", true, []float64{dose, 0, volume}},
		"min DVH constraint":       {"MinMaxDVH", true, []float64{dose, volume, 100}},
	}[kind]
	if !known {
		return function{name: kind, constraint: strings.HasSuffix(kind, "constraint")}
	}
	return f
}

// translate completes p from a function's three parameters.
func (r *reader) translate(f function, p dataset.Prescription, target bool) []dataset.Prescription {
	first, second, third := f.parameters[0], f.parameters[1], f.parameters[2]
	as := func(kind dataset.Kind, dose, volume float64) dataset.Prescription {
		goal := p
		goal.Kind, goal.Dose, goal.Volume = kind, dose, volume
		return goal
	}
	// near is a cost on the distance from a dose, which may be left out if it is 0.
	near := func(atLeast, atMost dataset.Kind) dataset.Prescription {
		if math.IsNaN(first) {
			return as(atMost, 0, 0)
		} else if target && first > 0 {
			return as(atLeast, first, 0)
		}
		return as(atMost, first, 0)
	}
	switch f.name {
	case "SquaredDeviation":
		p = as(dataset.Prescribed, first, 0)
	case "SquaredOverdosing":
		p = as(dataset.Maximum, first, 0)
	case "SquaredUnderdosing":
		p = as(dataset.Minimum, first, 0)
	case "MeanDose":
		if p.Linear = second != quadraticMean; p.Linear {
			p.Penalty *= r.fractions // matRad's costs are per fraction, and only their ratios matter
		}
		p = near(dataset.MeanAtLeast, dataset.MeanAtMost)
	case "EUD":
		p.Exponent = second
		p = near(dataset.EUDAtLeast, dataset.EUDAtMost)
	case "MinDVH":
		p = as(dataset.VolumeAtLeast, first, second)
	case "MaxDVH":
		p = as(dataset.VolumeAtMost, first, second)
	case "MinMaxDose":
		return binding(as(dataset.Minimum, first, 0), as(dataset.Maximum, second, 0))
	case "MinMaxMeanDose":
		return binding(as(dataset.MeanAtLeast, first, 0), as(dataset.MeanAtMost, second, 0))
	case "MinMaxEUD":
		p.Exponent = first
		return binding(as(dataset.EUDAtLeast, second, 0), as(dataset.EUDAtMost, third, 0))
	case "MinMaxDVH":
		return binding(as(dataset.VolumeAtLeast, first, second), as(dataset.VolumeAtMost, first, third))
	}
	return []dataset.Prescription{p}
}

// binding leaves out the bounds that ask for nothing, such as a minimum of 0.
func binding(bounds ...dataset.Prescription) []dataset.Prescription {
	return slices.DeleteFunc(bounds, func(p dataset.Prescription) bool {
		r, _ := p.Requirement()
		return r.AsksNothing()
	})
}

// parameter reads from a cell or a vector, and gives NaN for what is not there.
func (r *reader) parameter(parameters *matfile.Value, k int) float64 {
	if !r.Within(parameters, maxObjectives) || k >= parameters.Len() {
		return math.NaN()
	}
	if parameters.Kind == matfile.Cell {
		switch v := r.Cell(parameters, k); {
		case r.setting(v) == "quadratic":
			return quadraticMean
		case k > 0 && v != nil && v.Kind != matfile.Numeric: // the name of another method
			return math.NaN()
		default:
			return r.Number(v, math.NaN())
		}
	}
	values, err := parameters.Floats(r.Context)
	if r.Fail(err); err != nil {
		return math.NaN()
	}
	return values[k]
}
