package planning

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/plan/terminal"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

// breathing is the shifted case as two phases. In the second, the target has moved to both voxels of the organ.
func breathing() source.Input {
	c := shifted(new(0))
	c.Space.Scenarios = dataset.Scenarios{{First: true}, {Phase: 1, First: true}}
	c.Structures[0].LaterPhases = []dataset.Outline{{Contour: []int32{0, 1}, Own: []int32{0, 1}}}
	c.Structures[1].LaterPhases = []dataset.Outline{{}}
	return c
}

func TestEachPhaseIsPlannedOnItsOwnContour(t *testing.T) {
	plan := must(Job{Goals: goals("[[criterion]]\nstructure = 'target'\nrequire = 'Min >= 60 Gy'\nscenarios = 'all'\n")}.Solve(t.Context(), breathing()))
	x, got := plan.Fluence, plan.Record().Criteria[0]
	if moved := 0.1*x[0] + 0.4*x[1]; plan.Status != solution.Met || moved < 60 || math.Abs(float64(got.Value)-moved) > 1e-9 || got.WorstScenario != 2 {
		t.Errorf("%s with %v Gy, scored as %+v", plan.Status, moved, got)
	}
	// At the bound, the first phase has 15 Gy, and the second 15 and 5.
	plan = must(Job{Goals: goals("max_fluence = 10\nper_structure = true\n[[structure]]\nname = 'target'\nat_least = [-inf, 20]\nphases = [1, 2]\n")}.Solve(t.Context(), breathing()))
	if want := (25 + (25+225)/2.0) / 2; math.Abs(plan.Objective-want) > 1e-3 || math.Abs(float64(plan.appraisal.Plans[0].Objective)-want) > 1e-3 {
		t.Errorf("got %v, measured as %v, want %v", plan.Objective, plan.appraisal.Plans[0].Objective, want)
	}
}

func TestScenariosThatTheCaseLacksAreNeverMet(t *testing.T) {
	lacking := breathing()
	lacking.Space.Lacking = errors.New("one is damaged")
	for want, test := range map[string]struct {
		c    source.Input
		keys string
	}{
		"does not have them all: one is damaged": {lacking, "structure = 'target'\nscenarios = 'all'"},
		"no voxels in the CT's phase 2":          {breathing(), "structure = 'organ'\nscenarios = 'all'"},
		"no dose for the CT's phase 3":           {breathing(), "structure = 'target'\nphases = [1, 3]"},
	} {
		if _, err := NewSetup(test.c, goals("[[criterion]]\nrequire = 'Min >= 60 Gy'\n"+test.keys)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAMeanInAllScenariosTakesTheFilesOwnRows(t *testing.T) {
	row := func(dose float64) dataset.Loader {
		return func(context.Context) (dataset.Dose, error) {
			return dataset.Dose{Matrix: sparse.FromRows([][]float64{{dose}})}, nil
		}
	}
	c := source.Input{Case: &dataset.Case{Beamlets: 1, Width: 1, Structures: []dataset.Structure{
		{Name: "Target", Voxels: 1, Load: row(1)}, {Name: "Gland", Voxels: 1, Load: row(0.1)},
		{Name: dataset.MeanOf("Gland"), Voxels: 1, Load: row(0.1), Scenarios: []dataset.Loader{row(0.2)}},
	}}}
	plan := must(Job{Goals: goals("[[criterion]]\nstructure = 'target'\nrequire = 'Min >= 60 Gy'\n" +
		"[[criterion]]\nstructure = 'gland'\nrequire = 'Mean <= 8 Gy'\nscenarios = 'all'\npriority = 2\n")}.Solve(t.Context(), c))
	if got := plan.Record().Criteria[1]; plan.Status != solution.Unmet || got.Value < 12 || got.WorstScenario != 2 {
		t.Errorf("%s, scored as %+v", plan.Status, got)
	}
}

func TestTheVerdictNamesAllThatWasNotPlannedFor(t *testing.T) {
	c := shifted(new(0))
	c.Structures[1].Name, c.Space.NoNominal = "LeftParotid", "a random sample"
	plan := must(Job{Goals: goals("[[structure]]\nname = 'Lens'\nmean_weight = 1\noptional = true\n[[criterion]]\nstructure = 'target'\nrequire = 'Min >= 60 Gy'\n" +
		"[[criterion]]\nstructure = 'Parotis_L'\nrequire = 'Mean <= 26 Gy'\noptional = true\n")}.Solve(t.Context(), c))
	drafted := shifted(new(0))
	drafted.Structures[0].Prescriptions = []dataset.Prescription{{Kind: dataset.Prescribed, Dose: 60, Penalty: 1}, {Kind: dataset.Other, Dose: math.NaN(), Label: "LET", Constraint: true}}
	for plan, wanted := range map[*Plan][]string{
		plan:                                    {"2 skipped: the goal of Lens, Parotis_L Mean <= 26 Gy (the case has LeftParotid)", "scenario 1, a random sample"},
		must(Job{}.Solve(t.Context(), drafted)): {"1 not planned for: Target LET (constraint)"},
	} {
		page := strings.ReplaceAll(reportOf(t, plan), "&lt;", "<")
		banner := page[:strings.Index(page, "</section>")]
		if verdict := terminal.Verdict(plan.Record()); !strings.Contains(banner, `verdict stopped`) || slices.ContainsFunc(wanted, func(want string) bool {
			return !strings.Contains(verdict, want) || !strings.Contains(banner, want)
		}) {
			t.Errorf("got %q, and the banner %s", verdict, banner[strings.Index(banner, "<body"):])
		}
	}
}

func reportOf(t *testing.T, plan *Plan) string {
	dir := t.TempDir()
	must(0, plan.Write(dir))
	return string(must(os.ReadFile(filepath.Join(dir, "report.html"))))
}

func TestEachVariantOfANameIsTold(t *testing.T) {
	c := shifted(new(0))
	c.Structures[0].Name, c.Structures[1].Name = "PTV60", "LeftParotid"
	s := must(NewSetup(c, goals(`prescription = { "PTV 60 Gy" = 60 }
derived = [{ name = "Rest", from = "Lt Parotid" }]
criterion = [{ structure = "PTV_6000", require = "Min >= 95 %" }, { structure = "ptv_60", require = "Max <= 70 Gy" }]
structure = [{ name = "Parotid_L", mean_weight = 1, optional = true }]`)))
	want := []string{"Lt Parotid is taken to be the case's LeftParotid", "Parotid_L is taken to be the case's LeftParotid",
		"PTV_6000 is taken to be the case's PTV60", "PTV 60 Gy is taken to be the case's PTV60"}
	if !slices.Equal(s.Warnings, want) || len(s.subjects) != 2 || s.prescribed[0] != 60 {
		t.Errorf("got %q for %+v, prescribed %v", s.Warnings, s.subjects, s.prescribed)
	}
	s = must(NewSetup(c, goals(`structure = [{ name = "Parotid_L", mean_weight = 1, optional = true }, { name = "LeftParotid", mean_weight = 1, optional = true }]`)))
	if !slices.Equal(s.subjects[0].goals, []int{1}) {
		t.Errorf("two spellings of one goal gave the goals %v", s.subjects[0].goals)
	}
	_, err := NewSetup(c, goals("prescription = { PTV60 = 60, PTV_6000 = 66 }\nstructure = [{ name = 'PTV60', mean_weight = 1 }]"))
	if err == nil || !strings.Contains(err.Error(), "60 Gy under another name") {
		t.Errorf("two prescriptions for one target gave %v", err)
	}
}
