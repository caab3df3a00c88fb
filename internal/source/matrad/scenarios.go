package matrad

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/source/dataset"
)

// readScenarios offers the matrices beside the first. The first index of physicalDose is the CT's phase.
func (r *reader) readScenarios(dij *matfile.Value, first *influence) {
	cells := r.Need(dij, 0, "physicalDose")
	if cells == nil || cells.Kind != matfile.Cell || !r.Within(cells, maxScenarios) {
		return
	}
	all, scenarios := r.Space.Influence, []dataset.Scenario{{First: true}}
	for k := 1; k < cells.Len(); k++ {
		switch v := r.Cell(cells, k); {
		case v == nil:
		case !v.IsMatrix() || !slices.Equal(v.Dims, first.stored.Dims):
			r.Fail(v.Expected("a " + first.stored.String() + ", like the first"))
		default:
			all, scenarios = append(all, (&influence{v, first.scale}).matrix), append(scenarios, dataset.Scenario{Phase: k % r.phases, First: k < r.phases})
		}
	}
	if r.Err == nil {
		r.Space.Influence, r.Space.Scenarios = all, scenarios
	}
}

// readScenarioModel finds out from pln.multScen whether the first scenario is the nominal one, and whether dij has them all.
func (r *reader) readScenarioModel() {
	model, found := r.Field(r.variable("pln"), 0, "multScen"), len(r.Space.Influence)
	if r.Space.NoNominal = r.firstScenario(model); r.Space.NoNominal != "" {
		r.notef(`pln.multScen has no nominal scenario, so doses are those of scenario 1, %s, unless a goal or a criterion has scenarios = "all"`, r.Space.NoNominal)
	} else if found > 1 {
		r.notef(`dij.physicalDose has %d scenarios; a goal or a criterion counts only the nominal one, unless it has scenarios = "all"`, found)
	}
	if stated := r.Number(r.Field(model, 0, "totNumScen"), 0); stated > float64(found) && r.Space.Lacking == nil {
		r.Space.Lacking = fmt.Errorf("pln.multScen has %v scenarios, and dij.physicalDose only %d", stated, found)
	}
}

// firstScenario says what that is, or gives "" if it is the nominal one.
func (r *reader) firstScenario(model *matfile.Value) string {
	if model == nil {
		return ""
	}
	name := model.Class + " " + r.setting(model)
	for _, field := range []string{"name", "shortName", "className", "TYPE"} {
		name += " " + r.setting(r.Field(model, 0, field))
	}
	random := strings.Contains(name, "rndscen") || strings.Contains(strings.ToLower(name), "random")
	shifted, known := false, false
	for _, field := range []string{"isoShift", "absRangeShift", "relRangeShift"} {
		if v := r.Field(model, 0, field); v != nil {
			shifts, stride := r.Finite(v, 3*maxScenarios), v.Len()
			if known = true; field == "isoShift" && v.Len()%3 == 0 { // a row for each scenario
				stride /= 3
			}
			for k := 0; k < len(shifts); k += stride {
				shifted = shifted || shifts[k] != 0
			}
		}
	}
	included := r.Number(cmp.Or(r.Field(model, 0, "includeNominalScenario"), r.Field(model, 0, "includeNomScen")), 0) != 0
	switch {
	case random && (shifted || !known && !included):
		return "a random sample"
	case shifted:
		return "a shifted one"
	}
	return ""
}

// choosePhases gives the objectives the phases of pln.propOpt.scen4D, which by default is the first.
func (r *reader) choosePhases() {
	if r.phases == 1 {
		return
	}
	v, chosen := r.Field(r.Field(r.variable("pln"), 0, "propOpt"), 0, "scen4D"), dvh.Phases(0)
	numbers := []float64{1}
	if r.setting(v) == "all" {
		for phase := 2; phase <= r.phases; phase++ {
			numbers = append(numbers, float64(phase))
		}
	} else if v != nil {
		numbers = r.Finite(v, maxScenarios)
	}
	for _, number := range numbers {
		if !isIndex(number, min(r.phases, dvh.MostPhases)) || !slices.Contains(r.Space.Scenarios, dataset.Scenario{Phase: int(number) - 1, First: true}) {
			r.Fail(v.Errorf("has the phase %v, which is not among the first %d of dij.physicalDose; give some of those, or 'all'", number, min(r.phases, dvh.MostPhases)))
			return
		}
		chosen |= 1 << int(number-1)
	}
	for _, s := range r.Structures {
		for k := range s.Prescriptions {
			// Without robustness, matRad holds a constraint in the first phase alone.
			if p := &s.Prescriptions[k]; p.Robust || !p.Constraint && chosen != 1 {
				p.Phases = chosen
			}
		}
	}
}
