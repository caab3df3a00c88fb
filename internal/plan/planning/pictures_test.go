package planning

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

const spotGoal = "max_fluence = 100\n[[structure]]\nname = 'Spot'\ntriangle = [40, 50, 60]"

// gridCase has one beamlet, and a target of one voxel among the 7 of its 8 that have a row. The hottest is in no structure.
func gridCase() source.Input {
	grid := dataset.Grid{Size: [3]int{2, 2, 2}, Axis: [3]int{1, 0, 2}, Origin: [3]float64{10, 20, 30}, Step: [3]float64{2, -3, 4}}
	return source.Input{Case: &dataset.Case{
		Name: "grid", Source: dataset.Matrices, Beamlets: 1, Width: 1, Beams: []dataset.Beam{{Number: 1}}, Places: []dataset.Beamlet{{Number: 1}},
		Structures: []dataset.Structure{{Name: "Spot", Voxels: 1, Outline: dataset.Outline{Contour: []int32{0}, Own: []int32{0}}}},
		Space: &dataset.Space{Grid: grid, Rows: 7, RowOf: []int32{6, 5, 4, 3, -1, 2, 1, 0}, Influence: []func(context.Context) (*sparse.Matrix, error){
			func(context.Context) (*sparse.Matrix, error) {
				return sparse.FromRows([][]float64{{1}, {0.5}, {0.5}, {0.5}, {0.5}, {0.5}, {2}}), nil
			},
		}},
		CT: func(context.Context) (*dataset.Image, error) {
			return &dataset.Image{Grid: grid, Values: make([]float32, 8)}, nil
		},
	}}
}

func jobOn(t *testing.T, c source.Input, protocol string) Job {
	return Job{Out: t.TempDir(), Goals: goals(protocol), Open: func(context.Context) (source.Input, error) { return c, nil }}
}

func TestTheDoseBetweenStructuresIsPicturedAndWritten(t *testing.T) {
	job := jobOn(t, gridCase(), spotGoal)
	job.Dose, job.SkipOthers = DoseFile(filepath.Join(job.Out, "new", "dose.nrrd")), true
	plan := must(job.Run(t.Context()))
	page := string(must(os.ReadFile(filepath.Join(job.Out, report.HTMLFile))))
	for _, want := range []string{"100.0 Gy, outside the structures", "Through the middle of Spot", "over the CT", "data:image/png", "Beam 1, 0°"} {
		if !strings.Contains(page, want) || strings.Contains(page, "ZgotmplZ") || strings.Contains(page, "NaN") {
			t.Errorf("%q is missing, or the page is garbled", want)
		}
	}
	file := string(must(os.ReadFile(string(job.Dose))))
	if !strings.Contains(file, "space directions: (0,2,0) (-3,0,0) (0,0,4)\n") || !strings.Contains(file, "space origin: (20,10,30)\n") {
		t.Errorf("the dose file is %q", file)
	}
	if v, x := cube(plan.appraisal.Space, plan.appraisal.Plans[0].Everywhere), plan.Fluence[0]; v.Value(0) != 2*x || v.Value(4) != 0 || v.Value(7) != x {
		t.Errorf("the cube has %v, %v and %v for a weight of %v", v.Value(0), v.Value(4), v.Value(7), x)
	}
}

func TestADoseFileIsRefusedBeforeTheSolve(t *testing.T) {
	blocked := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(blocked, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for want, path := range map[string]string{"no dose grid": blocked + ".nrrd", "such as dose.nrrd": blocked + ".mat", "cannot write": blocked + "/dose.nrrd"} {
		job := jobOn(t, paperCase(), target)
		job.Dose, job.Options.Progress = DoseFile(path), func(solution.Iteration) { t.Error("the solve began") }
		if _, err := job.Run(t.Context()); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnInfeasibleCaseKeepsItsVerdictWithoutADoseFile(t *testing.T) {
	job := jobOn(t, gridCase(), strings.Replace(spotGoal, "100", "1", 1))
	job.Dose = DoseFile(filepath.Join(job.Out, "dose.nrrd"))
	plan := must(job.Run(t.Context()))
	if _, err := os.Stat(string(job.Dose)); err == nil || plan.Status != solution.Infeasible || !strings.Contains(strings.Join(plan.Warnings, ""), "is not written") {
		t.Errorf("%s with %q", plan.Status, plan.Warnings)
	}
}

func TestAPictureNeverCostsThePlan(t *testing.T) {
	noCT, shortCT, noPoints := gridCase(), gridCase(), paperCase()
	noCT.CT = func(context.Context) (*dataset.Image, error) { return nil, errDamaged }
	shortCT.CT = func(context.Context) (*dataset.Image, error) { return &dataset.Image{Grid: shortCT.Space.Grid}, nil }
	for i := range noPoints.Structures {
		noPoints.Structures[i].Points = func(context.Context) ([][3]float64, error) { return make([][3]float64, 99), nil }
	}
	for want, job := range map[string]Job{
		"the pictures have no CT: damaged": jobOn(t, noCT, spotGoal), "the report has no pictures": jobOn(t, shortCT, spotGoal),
		"Target is not pictured": jobOn(t, noPoints, target),
	} {
		plan := must(job.Run(t.Context()))
		if plan.Status != solution.Optimal || !slices.ContainsFunc(plan.Warnings, func(w string) bool { return strings.HasPrefix(w, want) }) {
			t.Errorf("%s with %q, want %q", plan.Status, plan.Warnings, want)
		}
	}
}
