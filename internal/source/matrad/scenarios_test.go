package matrad

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	w "fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/draft"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/derived"
)

func measured(t *testing.T, c *dataset.Case, structure, scenario int) string {
	part := dataset.Part{Structure: structure, Scenario: scenario, Whole: true}
	return fmt.Sprintf("%.4g", must(c.Load(t.Context(), []dataset.Part{part}, false, 1)).Region(part).Of([]float64{1, 0, 0}))
}

func TestWholeContoursAreMeasuredOnTheCT(t *testing.T) {
	c := must(read(t.Context(), paper().bytes()))
	c = must(derived.Attach(c, &protocol.Protocol{Derived: []protocol.Derived{{Name: "Ring", From: []string{"Covered"}, Margin: 2, Less: []string{"PTV"}}}}))
	if ptv, ring := measured(t, c, 1, 0), measured(t, c, 5, 0); ptv != "[23.33 36.67 46.67]" || ring != "[50]" {
		t.Errorf("the target gets %s, and the ring %s", ptv, ring)
	}
}

func TestAnUnevenGridIsRefused(t *testing.T) {
	ws := paper()
	ws.dij = record("ctGrid", record("x", row(0, 1, 2, 6), "y", row(0, 2), "z", row(0)))
	if _, err := read(t.Context(), ws.bytes()); err == nil || !strings.Contains(err.Error(), "not evenly spaced along x: it has steps of 1 and 4 mm") {
		t.Errorf("got %v", err)
	}
}

// breathing moves the cord from CT voxel 8 to 2 and 7, and gives phase k the dose times k.
func breathing(ws *workspace) {
	var phases w.Cell
	for k := range 3 {
		m := sparse.FromRows(ws.dose)
		for i := range m.Values {
			m.Values[i] *= float64(k + 1)
		}
		phases = append(phases, w.Sparse{Matrix: m})
	}
	ws.dij = record("physicalDose", w.Reshaped{Value: phases, Rows: 3, Cols: 1})
	ws.cord = structure("Cord", "OAR", nil, 1, objective("DoseObjectives.matRad_SquaredOverdosing", 5))
	ws.cord[3] = w.Cell{row(8), row(2), row(7)}
}

func TestEachPhaseHasItsOwnContours(t *testing.T) {
	c := changed(t, breathing)
	c = must(derived.Attach(c, &protocol.Protocol{Derived: []protocol.Derived{{Name: "Copy", From: []string{"Cord"}}}}))
	for phase, want := range []string{"[60]", "[40]", "[150]"} {
		own := c.Structures[0].InPhase(phase).Own
		if measured(t, c, 3, phase) != want || measured(t, c, 5, phase) != want || slices.Contains(own, c.Structures[3].InPhase(phase).Contour[0]) {
			t.Errorf("phase %d: the cord gets %s, its copy %s, and the body keeps %v", phase+1, measured(t, c, 3, phase), measured(t, c, 5, phase), own)
		}
	}
}

func TestScen4DChoosesThePhasesThatAreSummed(t *testing.T) {
	for want, chosen := range map[string]w.Value{"weight = 100\n": nil, "weight = 300\nphases = [1, 2, 3]\n": w.Text("all"), "weight = 200\nphases = [1, 3]\n": row(1, 3)} {
		c := changed(t, func(ws *workspace) {
			breathing(ws)
			ws.pln = record("propOpt", record("scen4D", chosen, "runDAO", row(0)))
		})
		goals := draft.New(c).Protocol().Goals
		if cord, limit := goals[len(goals)-1], goals[len(goals)-2]; !strings.HasSuffix(cord.TOML(), want) || limit.Phases != 0 {
			t.Errorf("got %s and %s, want %s", cord.TOML(), limit.TOML(), want)
		}
	}
	ws := paper()
	breathing(&ws)
	ws.pln = record("propOpt", record("scen4D", row(4)))
	if _, err := read(t.Context(), ws.bytes()); err == nil || !strings.Contains(err.Error(), "scen4D has the phase 4") {
		t.Errorf("got %v", err)
	}
}

func TestASampleIsNeverCalledNominal(t *testing.T) {
	shifts := func(first float64) w.Value { return w.Reshaped{Value: row(0, 1, first, 2, 0, 3), Rows: 2, Cols: 3} }
	for i, test := range []struct {
		model w.Value
		want  string
	}{
		{w.Text("rndScen"), "a random sample"},
		{record("name", w.Text("Randomly sampled Scenarios"), "isoShift", shifts(-1)), "a random sample"},
		{record("shortName", w.Text("rndScen"), "includeNominalScenario", row(1)), ""},
		{record("shortName", w.Text("rndScen"), "isoShift", shifts(0), "absRangeShift", row(0, 1)), ""},
		{record("shortName", w.Text("impScen"), "isoShift", shifts(0), "relRangeShift", row(0.03, 0)), "a shifted one"},
		{w.Text("wcScen"), ""},
	} {
		c := changed(t, func(ws *workspace) {
			ws.scenario, ws.pln = w.Sparse{Matrix: sparse.FromRows(ws.dose)}, record("multScen", test.model)
		})
		if c.Space.NoNominal != test.want || len(c.Notes) != 1 || strings.Contains(c.Notes[0], "only the nominal") != (test.want == "") {
			t.Errorf("%d: got %q, and the notes %q", i, c.Space.NoNominal, c.Notes)
		}
	}
}

func TestScenariosThatAreMissingOrDamagedAreKnown(t *testing.T) {
	for want, change := range map[string]func(*workspace){
		"has 9 scenarios, and dij.physicalDose only 1": func(ws *workspace) { ws.pln = record("multScen", record("totNumScen", row(9))) },
		"physicalDose{2}": func(ws *workspace) { ws.scenario = row(1) },
	} {
		if got := changed(t, change).Space.Lacking; !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestAllThatADraftLeavesOutIsListed(t *testing.T) {
	c := changed(t, func(ws *workspace) {
		ws.cord = structure("Cord", "OAR", row(8), 2, record("penalty", row(1)), objective("LETdObjectives.matRad_LETdVariance"), objective("DoseObjectives.matRad_MeanDose", math.Pi))
	})
	d := draft.New(c)
	var got []string
	for _, o := range d.Omitted() {
		got = append(got, o.What)
	}
	if !slices.Equal(got, []string{"objective 1 of Cord", "Cord LETdVariance"}) || !strings.Contains(d.Text(), "mean_from = 3.14") {
		t.Errorf("got %q", got)
	}
}
