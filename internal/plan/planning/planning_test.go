package planning

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

var errDamaged = fault.Inputf("damaged matrix")

// paperCase has two beamlets. The first alone reaches the target, the second the organ.
func paperCase() source.Input {
	structure := func(name string, offset []float64, rows ...[]float64) dataset.Structure {
		return dataset.Structure{Name: name, Voxels: len(rows), Load: func(context.Context) (dataset.Dose, error) {
			return dataset.Dose{Matrix: sparse.FromRows(rows), Offset: offset}, nil
		}}
	}
	return source.Input{Case: &dataset.Case{Name: "paper", Source: dataset.TROTS, Beamlets: 2, Width: 2, Notes: []string{"a note"}, Structures: []dataset.Structure{
		{Name: "Damaged", Voxels: 1, Load: func(context.Context) (dataset.Dose, error) { return dataset.Dose{}, errDamaged }},
		structure("Target", []float64{10}, []float64{2, 0}),
		structure("Organ", nil, []float64{0, 1}, []float64{0, 0}),
		structure("Empty", nil),
	}}}
}

const (
	target = "[[structure]]\nname = 'target'\ntriangle = [40, 50, 60]\n"
	organ  = "[[structure]]\nname = 'organ'\ntriangle = [0, 8, 20]\n"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func goals(text string) *protocol.Protocol { return must(protocol.Parse("p.toml", text)) }

func TestAProtocolBecomesAProblem(t *testing.T) {
	c := paperCase()
	smoothing := sparse.FromRows([][]float64{{1, -1}, {-1, 1}})
	c.Smoothing = func(context.Context) (*sparse.Matrix, error) { return smoothing, nil }
	s := must(NewSetup(c, goals("per_structure = true\nsmoothing = 3\n"+organ+"weight = 5\nmean_weight = 7\n"+
		"[[structure]]\nname = 'lens'\nmean_weight = 1\noptional = true\n"+
		"[[structure]]\nname = 'empty'\nmean_weight = 1\noptional = true\n"+target)))
	if err := s.Load(t.Context(), 2); err != nil {
		t.Fatal(err)
	}
	want := problem.Problem{Beamlets: 2, MaxFluence: 1000, Smoothing: smoothing, SmoothingWeight: 3, Structures: []problem.Structure{
		{Name: "Organ", Matrix: sparse.FromRows([][]float64{{0, 1}, {0, 0}}), Goal: fuzzy.Triangle(0, 8, 20), Weight: 2.5, MeanWeight: 7},
		{Name: "Target", Matrix: sparse.FromRows([][]float64{{2, 0}}), Offset: []float64{10}, Goal: fuzzy.Triangle(40, 50, 60), Weight: 1},
	}}
	if !reflect.DeepEqual(s.Problem, want) || len(s.Warnings) != 3 {
		t.Errorf("got  %+v with warnings %q\nwant %+v", s.Problem, s.Warnings, want)
	}
}

func TestProtocolsThatDoNotSuitTheCase(t *testing.T) {
	for text, want := range map[string]string{
		"smoothing = 1\n" + target:                                       "no smoothing matrix",
		"[[structure]]\nname = 'empty'\nmean_weight = 1":                 `line 1: "empty" has no voxels`,
		"[[structure]]\nname = 'lens'\nmean_weight = 1\noptional = true": "none of the protocol's structures",
		target + "[[structure]]\nname = 'damaged'\nmean_weight = 1":      errDamaged.Error(),
	} {
		if _, err := (Job{Goals: goals(text)}).Solve(t.Context(), paperCase()); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an input error with %q", text, err, want)
		}
	}
}

func TestDosesCoverEveryVoxelAndTheFluenceReadsBackExactly(t *testing.T) {
	plan := must(Job{Goals: goals(target + organ), Options: solver.Options{Tolerance: 1e-9}}.Solve(t.Context(), paperCase()))
	result, fluence := writeAndRead(t, plan)
	if !slices.Equal(fluence, plan.Fluence) || math.Abs(fluence[0]-20) > 1e-2 || math.Abs(fluence[1]-8) > 1e-2 {
		t.Fatalf("wrote %v for %v, want about [20 8]", fluence, plan.Fluence)
	}
	inTarget, inOrgan := resultfile.Number(10+2*fluence[0]), resultfile.Number(fluence[1])
	if len(result.Structures) != 2 {
		t.Fatalf("got %+v", result.Structures)
	}
	if s := result.Structures[0]; s.Name != "Target" || s.LeftOut != 0 || s.Min != inTarget || s.Mean != inTarget || s.Max != inTarget {
		t.Errorf("got %+v, want %v Gy", s, inTarget)
	}
	if s := result.Structures[1]; s.Name != "Organ" || s.Voxels != 2 || s.LeftOut != 1 || s.Min != 0 || s.Mean != inOrgan/2 || s.Max != inOrgan {
		t.Errorf("got %+v, want 0 and %v Gy", s, inOrgan)
	}
	if warnings := strings.Join(result.Warnings, "\n"); !strings.Contains(warnings, "a note") || strings.Count(warnings, "left out") != 1 {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestAStopWhileReading(t *testing.T) {
	expired, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	hang := func(ctx context.Context) error {
		<-ctx.Done()
		return ctx.Err()
	}
	slowMatrix := paperCase()
	slowMatrix.Structures[2].Load = func(ctx context.Context) (dataset.Dose, error) { return dataset.Dose{}, hang(ctx) }
	for name, test := range map[string]struct {
		open    func(context.Context) (source.Input, error)
		fluence []float64
	}{
		"the file": {func(ctx context.Context) (source.Input, error) { return source.Input{}, hang(ctx) }, nil},
		"a matrix": {func(context.Context) (source.Input, error) { return slowMatrix, nil }, []float64{0, 0}},
	} {
		r := begin(expired, Job{Open: test.open, Goals: goals(target + organ)}, 0)
		result, fluence := writeAndRead(t, must(r.openAndSolve()))
		r.end()
		if result.Status != solution.Stopped || result.Reason != solution.TimeLimit || !math.IsNaN(float64(result.Objective)) || !slices.Equal(fluence, test.fluence) {
			t.Errorf("reading %s: got %+v with fluence %v", name, result, fluence)
		}
	}
}

func writeAndRead(t *testing.T, plan *Plan) (result resultfile.Result, fluence []float64) {
	t.Helper()
	dir := t.TempDir()
	if err := plan.Write(dir); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(must(os.ReadFile(filepath.Join(dir, ResultFile))), &result); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(filepath.Join(dir, FluenceFile)) // absent for no fluence
	for _, line := range strings.Fields(string(text)) {
		fluence = append(fluence, must(strconv.ParseFloat(line, 64)))
	}
	return result, fluence
}
