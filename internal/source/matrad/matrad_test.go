package matrad

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/outside"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
	w "fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/draft"
	"fuzzyrt/internal/source/dataset"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func row(values ...float64) w.Value { return w.Row(values) }

func record(pairs ...any) (s w.Struct) {
	for pair := range slices.Chunk(pairs, 2) {
		if value, ok := pair[1].(w.Value); ok {
			s = append(s, w.Field{Name: pair[0].(string), Value: value})
		}
	}
	return s
}

func objective(class string, parameters ...float64) w.Value {
	var cell w.Cell
	for _, p := range parameters {
		cell = append(cell, row(p))
	}
	return record("className", w.Text(class), "parameters", cell, "penalty", row(100))
}

// workspace has a CT grid of 2 (y) by 4 (x) by 1, and a dose grid of 2 by 3 by 1 that takes its
// columns 1, 3 (by a tie) and 4. Dose voxel i gets i Gy a fraction from the first of three bixels.
type workspace struct {
	dose                 [][]float64
	scenario, rbe, stf   w.Value
	fractions, reference w.Value
	mode                 string
	ptv                  w.Value

	// These replace or add to the usual fields and variables.
	dij, pln, variables w.Struct
	cord                []w.Value // its row of cst
}

func paper() workspace {
	ray := func(x float64, energies ...float64) []w.Value { return []w.Value{row(x, 0, 0), row(energies...)} }
	rays := w.StructArray{Fields: []string{"rayPos_bev", "energy"}, Elements: [][]w.Value{ray(0, 90, 100), ray(5, 100)}}
	return workspace{
		dose:      [][]float64{{1, 0, 0}, {2, 0, 0}, {3, 1, 0}, {4, 0, 0}, {5, 0, 0}, {6, 0, 1}},
		fractions: row(10), mode: "photons", stf: record("ray", rays), reference: row(1, 2, 3), ptv: row(6, 5, 3, 5),
	}
}

func structure(name, role string, voxels w.Value, priority float64, objectives ...w.Value) []w.Value {
	return []w.Value{row(0), w.Text(name), w.Text(role), w.Cell{voxels}, record("Priority", row(priority)), w.Cell(objectives)}
}

func with(s, changes w.Struct) w.Struct {
	changed := func(f w.Field) bool {
		return slices.ContainsFunc(changes, func(change w.Field) bool { return change.Name == f.Name })
	}
	return append(slices.DeleteFunc(s, changed), changes...)
}

func (ws workspace) bytes() []byte {
	structures := [][]w.Value{
		structure("Body", "OAR", row(1, 2, 3, 4, 5, 6, 7, 8), 3, objective("DoseObjectives.matRad_MeanDose", 0, 1)),
		structure("PTV", "TARGET", ws.ptv, 2, objective("DoseObjectives.matRad_SquaredDeviation", 60),
			objective("DoseConstraints.matRad_MinMaxDose", 50, math.Inf(1), 1)),
		structure("Drawn only", "OAR", row(1, 5), 1),
		structure("Cord", "OAR", row(6, 8), 2, objective("DoseObjectives.matRad_MaxDVH", 20, 5), objective("LETdObjectives.matRad_LETdVariance")),
		structure("Covered", "IGNORED", row(5), 9, objective("DoseObjectives.matRad_SquaredOverdosing", 5)),
	}
	if ws.cord != nil {
		structures[3] = ws.cord
	}
	var cst w.Cell
	for column := range 6 {
		for _, s := range structures {
			cst = append(cst, s[column])
		}
	}
	scenarios := w.Cell{w.Sparse{Matrix: sparse.FromRows(ws.dose)}}
	if ws.scenario != nil {
		scenarios = append(scenarios, ws.scenario)
	}
	dij := record("physicalDose", scenarios, "RBE", ws.rbe, "beamNum", row(1, 1, 1), "rayNum", row(1, 1, 2), "bixelNum", row(1, 2, 1),
		"ctGrid", record("x", row(0, 2, 4, 6), "y", row(0, 2), "z", row(0)), "doseGrid", record("x", row(0, 3, 6), "y", row(0, 2), "z", row(0)))
	var file bytes.Buffer
	pln := record("numOfFractions", ws.fractions, "radiationMode", w.Text(ws.mode))
	variables := record("dij", with(dij, ws.dij), "cst", w.Reshaped{Value: cst, Rows: 5, Cols: 6}, "stf", ws.stf,
		"pln", with(pln, ws.pln), "resultGUI", record("w", ws.reference))
	must(0, w.Write(context.Background(), &file, w.Options{Uncompressed: true}, with(variables, ws.variables)...))
	return file.Bytes()
}

func read(ctx context.Context, data []byte) (*dataset.Case, error) {
	file, err := matfile.New(ctx, "case.mat", bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	return Read(ctx, file)
}

func TestAWorkspaceWorkedOutOnPaper(t *testing.T) {
	c := must(read(t.Context(), paper().bytes()))
	for i, want := range []string{
		"Body [10 20 50] [mean at most 0 Gy]",
		"PTV [30 40] [prescribed 60 Gy minimum 50 Gy (constraint)]",
		"Drawn only [10 30] []",
		"Cord [40 60] [V20Gy at most 5% LETdVariance]",
		"Covered [] []",
	} {
		s := c.Structures[i]
		if got := fmt.Sprint(s.Name, " ", must(load(t, c, i)).Of([]float64{1, 0, 0}), s.Prescriptions); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	sameEnergy := sparse.FromRows([][]float64{{0, 0, 0}, {0, 1, -1}, {0, -1, 1}})
	if !reflect.DeepEqual(must(c.Smoothing(t.Context())), sameEnergy) || !slices.Equal(c.Reference, []float64{1, 2, 3}) || len(c.Notes) > 0 {
		t.Errorf("got %+v", c)
	}
}

func TestNotesSayWhatIsOptimised(t *testing.T) {
	for note, test := range map[string]struct {
		change func(*workspace)
		dose   float64
	}{
		"constant RBE of 1.5":             {func(ws *workspace) { ws.mode, ws.rbe = "protons", row(1.5) }, 45},
		"only physical dose is optimised": {func(ws *workspace) { ws.mode = "carbon" }, 30},
		"but the first is left out":       {func(ws *workspace) { ws.scenario = row(1) }, 30},
		`has 2 scenarios`:                 {func(ws *workspace) { ws.scenario = w.Sparse{Matrix: sparse.FromRows(ws.dose)} }, 30},
		"taken to be one fraction":        {func(ws *workspace) { ws.fractions = nil }, 3},
		"reference plan is left out":      {func(ws *workspace) { ws.reference = row(1) }, 30},
		"smoothing matrix is left out":    {func(ws *workspace) { ws.stf = record("ray", row()) }, 30},
	} {
		ws := paper()
		test.change(&ws)
		c := must(read(t.Context(), ws.bytes()))
		if got := must(load(t, c, 1)).Matrix.SelectRows(must(load(t, c, 1)).Rows).Values[0]; got != test.dose || len(c.Notes) != 1 || !strings.Contains(c.Notes[0], note) {
			t.Errorf("%s: got %v Gy and the notes %q", note, got, c.Notes)
		}
	}
}

func TestInconsistentWorkspaces(t *testing.T) {
	for want, change := range map[string]func(*workspace){
		"cst{2,4}{1} has the voxel 9":                func(ws *workspace) { ws.ptv = row(9) },
		"cst{2,4}{1} has the voxel 0":                func(ws *workspace) { ws.ptv = row(0) },
		"pln.numOfFractions is 0":                    func(ws *workspace) { ws.fractions = row(0) },
		"dij.RBE is -1":                              func(ws *workspace) { ws.rbe = row(-1) },
		"has 5 rows, but dij.doseGrid has 6":         func(ws *workspace) { ws.dose = ws.dose[1:] },
		"physicalDose{1} has NaN in row 3, column 2": func(ws *workspace) { ws.dose[2][1] = math.NaN() },
		"it has -1 in row 3, column 2":               func(ws *workspace) { ws.dose[2][1] = -1 },
	} {
		ws := paper()
		change(&ws)
		c, err := read(t.Context(), ws.bytes())
		if err == nil {
			_, err = load(t, c, 1)
		}
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
}

func TestOutsideResampledPatientAgreesWithMatRad(t *testing.T) {
	data, err := os.ReadFile(outside.Path(t, "matrad/hn_resampled.mat"))
	if err != nil {
		t.Fatal(err)
	}
	c := must(read(t.Context(), data))
	for i, want := range []struct {
		name   string
		voxels int
		mean   float64
	}{{"PTV", 1388, 127.154991}, {"SPINAL_CORD", 59, 59.2387225}, {"LARYNX", 56, 107.850192}, {"PAROTID_RT", 37, 131.788594}} {
		s := c.Structures[i]
		mean := stat.Mean(must(load(t, c, i)).Of(slices.Repeat([]float64{1}, c.Beamlets)), nil)
		if s.Name != want.name || s.Voxels != want.voxels || math.Abs(mean-want.mean) > 1e-6 {
			t.Errorf("%s has %d voxels and a mean of %v Gy, want %+v", s.Name, s.Voxels, mean, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(paper().bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := read(t.Context(), data)
		for i := 0; err == nil && i < len(c.Structures); i++ {
			var dose dataset.Region
			if dose, err = load(t, c, i); err == nil {
				must(0, dose.Matrix.Check())
			}
		}
		if err != nil {
			if !errors.Is(err, fault.ErrInput) {
				t.Fatal(err)
			}
			return
		}
		if c.Smoothing != nil {
			must(0, must(c.Smoothing(t.Context())).Check())
		}
		if d := draft.New(c); d.HasTarget() {
			must(protocol.Parse("draft", d.Text()))
		}
	})
}

func load(t *testing.T, c *dataset.Case, structure int) (dataset.Region, error) {
	part := dataset.Part{Structure: structure}
	table, err := c.Load(t.Context(), []dataset.Part{part}, false, 1)
	if err != nil {
		return dataset.Region{}, err
	}
	return table.Region(part), nil
}
