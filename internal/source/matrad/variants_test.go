package matrad

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	w "fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/plan/draft"
	"fuzzyrt/internal/source/dataset"
)

func changed(t *testing.T, change func(*workspace)) *dataset.Case {
	ws := paper()
	change(&ws)
	return must(read(t.Context(), ws.bytes()))
}

func TestObjectivesOfEveryAge(t *testing.T) {
	old := func(kind string, dose, volume float64) w.Value {
		return record("type", w.Text(kind), "penalty", row(7), "dose", row(dose), "volume", row(volume), "EUD", row(8), "robustness", w.Text("none"))
	}
	for want, stored := range map[string]w.Value{
		"maximum 30 Gy, 7":                         old("square overdosing", 30, math.NaN()),
		"mean at most 0 Gy, 70":                    old("mean", math.NaN(), math.NaN()),
		"V20Gy at most 35%, 7":                     old("max DVH objective", 20, 35),
		"EUD at most 40 Gy (constraint), 0":        old("max EUD constraint", 40, math.NaN()),
		"exact max DVH constraint (constraint), 0": old("exact max DVH constraint", 20, 35),
		"mean at most 5 Gy, 1000":                  objective("DoseObjectives.matRad_MeanDose", 5),
		"mean at most 5 Gy, 100":                   objective("DoseObjectives.matRad_MeanDose", 5, 2),
		"V20Gy at least 10% (constraint), 0":       objective("DoseConstraints.matRad_MinMaxDVH", 20, 10, 100),
		"prescribed 9 Gy, 1":                       record("className", w.Text("DoseObjectives.matRad_SquaredDeviation"), "parameters", row(9)),
	} {
		c := changed(t, func(ws *workspace) { ws.cord = structure("Cord", "OAR", row(8), 2, stored) })
		if got := c.Structures[3].Prescriptions; len(got) != 1 || fmt.Sprint(got[0], ", ", got[0].Penalty) != want {
			t.Errorf("got %#v, want %s", got, want)
		}
	}
	off := record("className", w.Text("DoseObjectives.matRad_SquaredOverdosing"), "parameters", row(9), "penalty", row(0))
	c := changed(t, func(ws *workspace) { ws.cord = structure("Cord", "OAR", row(8), 2, off) })
	if c.Structures[3].Prescriptions != nil || c.Structures[0].Voxels != 3 {
		t.Errorf("a penalty of 0 asks nothing, but still takes its voxels; got %+v", c.Structures)
	}
}

func TestPlnDecidesOnTheRBE(t *testing.T) {
	optimising := func(field, value string) w.Value { return record(field, w.Text(value)) }
	for i, test := range []struct {
		stored, model, options w.Value
		want                   float64
	}{
		{row(1.5), w.Text("constRBE"), optimising("quantityOpt", "physicalDose"), 1},
		{nil, w.Text("constRBE"), optimising("quantityOpt", "RBExDose"), 1.1},
		{row(1.5), optimising("model", "constRBE"), nil, 1.5},
		{row(1.5), w.Text("none"), nil, 1},
		{row(1.5), w.Text("MCN"), optimising("quantityOpt", "RBExDose"), 1},
		{row(1.5), w.Text("constRBE"), optimising("quantityOpt", "effect"), 1},
		{nil, nil, optimising("bioOptimization", "const_RBExD"), 1.1},
		{row(1.5), nil, optimising("bioOptimization", "none"), 1},
	} {
		c := changed(t, func(ws *workspace) {
			ws.mode, ws.rbe, ws.pln = "protons", test.stored, record("bioModel", test.model, "propOpt", test.options)
		})
		if got := must(load(t, c, 1)).Of([]float64{1, 0, 0})[0] / 30; math.Abs(got-test.want) > 1e-12 || len(c.Notes) != 1 {
			t.Errorf("%d: got an RBE of %v and the notes %q", i, got, c.Notes)
		}
	}
}

func TestAnExportOfPyRadPlan(t *testing.T) {
	c := changed(t, func(ws *workspace) {
		ray := func(x float64) w.Value { return record("rayPos_bev", row(x, 0, 7), "energy", row(6)) }
		ws.stf = w.Cell{record("gantryAngle", row(0), "ray", w.Cell{ray(0)}), record("gantryAngle", row(90), "couchAngle", row(5), "ray", w.Cell{ray(0), ray(5)})}
		ws.dij = record("beamNum", row(0, 1, 1), "rayNum", row(0, 0, 1), "bixelNum", row(0, 0, 0))
		ws.cord = append(structure("Cord", "OAR", row(8), 2)[:5], w.Struct{})
	})
	const want = "[{1 0 NaN } {2 90 5 }] [{0 1 0 7 6} {1 1 0 7 6} {1 2 5 7 6}]"
	if got := fmt.Sprint(c.Beams, c.Places); got != want || c.Notes != nil || c.Structures[3].Prescriptions != nil || must(c.Smoothing(t.Context())).At(1, 2) != -1 {
		t.Errorf("got %s and the notes %q", got, c.Notes)
	}
}

func TestScenariosAndImage(t *testing.T) {
	c := changed(t, func(ws *workspace) {
		shifted := w.Sparse{Matrix: sparse.FromRows(slices.Repeat([][]float64{{0, 2, 0}}, 6))}
		ws.dij = record("physicalDose", w.Cell{w.Sparse{Matrix: sparse.FromRows(ws.dose)}, row(), shifted})
		ws.variables = record("ct", record("cubeHU", w.Cell{w.Reshaped{Value: row(1, 2, 3, 4, 5, 6, 7, 8), Rows: 2, Cols: 4}}))
	})
	if len(c.Scenarios(0)) != 2 || must(c.Space.Influence[1](t.Context())).At(5, 1) != 20 {
		t.Errorf("got the scenarios %v", c.Scenarios(0))
	}
	if got := fmt.Sprint(must(c.CT(t.Context()))); got != "&{{[2 4 1] [1 0 2] [0 0 0] [2 2 0]} [1 2 3 4 5 6 7 8]}" {
		t.Errorf("got the CT %s", got)
	}
}

func TestLostVoxelsAreNamed(t *testing.T) {
	limit := objective("DoseObjectives.matRad_SquaredOverdosing", 5)
	grid := func(x ...float64) w.Struct {
		return record("doseGrid", record("x", row(x...), "y", row(0, 2), "z", row(0)))
	}
	for want, change := range map[string]func(*workspace){
		"leaves out 4 of the 8 voxels of Body, and 2 of the 3 voxels of PTV": func(ws *workspace) { ws.dij = grid(0, 1, 2) },
		`too coarse to have a voxel in ["Cord"]`:                             func(ws *workspace) { ws.cord = structure("Cord", "OAR", row(4), 2) },
		"PTV loses 1 of its 2 voxels to the lower Priority number of Cord":   func(ws *workspace) { ws.cord = structure("Cord", "OAR", row(6), 1, limit) },
		"Cord loses 1 of its 1 voxels to the lower Priority number of PTV":   func(ws *workspace) { ws.cord = structure("Cord", "OAR", row(6), 3, limit) },
		`a later one is called "PTV (2)"`:                                    func(ws *workspace) { ws.cord = structure("PTV", "OAR", row(8), 2) },
		// This grid ends less than a step short of the CT, as matRad's own do.
		"": func(ws *workspace) { ws.dij, ws.cord = grid(0, 2.1, 4.2), structure("Body", "OAR", row(), 2) },
	} {
		if notes := changed(t, change).Notes; !strings.Contains(fmt.Sprint(notes), want) || (want == "") != (notes == nil) {
			t.Errorf("got %q, want %q", notes, want)
		}
	}
}

func TestTheBodyIsEstimatedToHoldTheWholeMatrix(t *testing.T) {
	c := changed(t, func(ws *workspace) { // the last column of the dose grid is air
		ws.dose[4][0], ws.dose[5] = 0, []float64{0, 0, 0}
		ws.dij = record("doseGrid", record("x", row(0, 4.5, 9), "y", row(0, 2), "z", row(0)))
	})
	if c.Space.Entries != 5 || c.Structures[0].Entries != 5 {
		t.Errorf("got %d entries, and %d in the body", c.Space.Entries, c.Structures[0].Entries)
	}
}

func TestLimitsOnSpotsAreInTheUnitOfTheWeights(t *testing.T) {
	spots := func(asked float64, least w.Value) *dataset.Case {
		return changed(t, func(ws *workspace) {
			ws.dij = record("minMU", least, "maxMU", row(4), "numParticlesPerMU", row(1e6, 2e6, 5e5))
			ws.pln = record("propOpt", record("boundMU", row(asked)))
		})
	}
	c := spots(1, row(1, 0, 2))
	if !slices.Equal(c.Weights.Lower, []float64{1, 0, 1}) || !slices.Equal(c.Weights.Upper, []float64{4, 8, 2}) || !draft.New(c).Protocol().WeightLimits {
		t.Errorf("got %+v", c.Weights)
	}
	if draft.New(spots(0, row(1))).Protocol().WeightLimits {
		t.Error("the draft keeps to limits that pln does not ask for")
	}
	if c := spots(1, row(5)); c.Weights != nil || len(c.Omitted) != 1 || !strings.Contains(c.Omitted[0].Why, "above its maxMU") {
		t.Errorf("got %+v, %+v", c.Weights, c.Omitted)
	}
}
