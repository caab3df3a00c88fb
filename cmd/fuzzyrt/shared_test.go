package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/outside"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
)

// TestOutsideCases solves each case in the outside data's patients/,
// under each of its protocols. It checks the result against known bounds and an independent evaluator.
func TestOutsideCases(t *testing.T) {
	folder := outside.Path(t, "patients")
	cases, _ := filepath.Glob(filepath.Join(folder, "*.mat"))
	if len(cases) == 0 {
		t.Fatalf("no cases in %s", folder)
	}
	var expected map[string]map[string]json.RawMessage
	readJSON(t, outside.Path(t, "cases/expected.json"), &expected)
	for _, path := range cases {
		name := strings.TrimSuffix(filepath.Base(path), ".mat")
		original := strings.TrimSuffix(name, "-v7") // the evaluator reads only MAT 7.3
		for _, protocol := range []string{"head-and-neck", "thesis", "tight", "conflict"} {
			t.Run(name+"/"+protocol, func(t *testing.T) {
				out, goals := t.TempDir(), outside.Path(t, "protocols/"+protocol+".toml")
				command := exec.Command("fuzzyrt", "solve", path, "--protocol", goals, "--out", out)
				output, _ := command.CombinedOutput() // the exit status is checked below
				status := exitStatus(command.ProcessState.ExitCode())
				want := exitOK
				if string(expected[original][protocol]) == `"infeasible"` {
					want = exitInfeasible
				}
				if status != want {
					t.Fatalf("%v, want %v\n%s", status, want, output)
				}
				var result resultfile.Result
				readJSON(t, filepath.Join(out, planning.ResultFile), &result)
				fluence := filepath.Join(out, planning.FluenceFile)
				if want == exitInfeasible {
					checkConflict(t, result, fluence)
					return
				}
				checkOptimum(t, result, expected[original][protocol])
				checkWithEvaluator(t, result, filepath.Join(folder, original+".mat"), goals, fluence)
			})
		}
	}
}

func checkConflict(t *testing.T, result resultfile.Result, fluence string) {
	if result.Status != solution.Infeasible || !slices.Contains(result.Conflict, "PTV 0-46 Gy") || !slices.Contains(result.Conflict, "Parotid (R)") {
		t.Errorf("%s with the conflict %q", result.Status, result.Conflict)
	}
	if _, err := os.Stat(fluence); err == nil {
		t.Error("a fluence was written")
	}
}

func checkOptimum(t *testing.T, result resultfile.Result, expected json.RawMessage) {
	var bounds [2]resultfile.Number
	if err := json.Unmarshal(expected, &bounds); err != nil {
		t.Fatal(err)
	}
	objective, bound := result.Objective, result.LowerBound
	proven := result.Status == solution.Optimal && result.RelativeGap <= 1e-6 && objective-bound <= 1e-6*(1+objective)
	if !proven || objective < bounds[0] || bound > bounds[1] {
		t.Errorf("%s with the optimum in [%v, %v], but it is in %v", result.Status, bound, objective, bounds)
	}
}

func checkWithEvaluator(t *testing.T, result resultfile.Result, files ...string) {
	evaluator := exec.Command("/usr/bin/python3", append([]string{outside.Path(t, "tools/evaluate.py")}, files...)...)
	evaluator.Stderr = t.Output()
	output, err := evaluator.Output()
	if err != nil {
		t.Fatal(err)
	}
	var want struct {
		Objective  resultfile.Number
		InBounds   bool `json:"fluence_within_bounds"`
		Structures map[string]resultfile.StructureResult
	}
	if err := json.Unmarshal(output, &want); err != nil {
		t.Fatalf("%v in\n%s", err, output)
	}
	result.Structures = slices.DeleteFunc(result.Structures, func(s resultfile.StructureResult) bool { return !s.InProtocol })
	near := func(a, b resultfile.Number) bool { return math.Abs(float64(a-b)) <= 1e-9*float64(1+b) }
	if !want.InBounds || !near(result.Objective, want.Objective) || len(result.Structures) != len(want.Structures) {
		t.Errorf("reported %+v, but the evaluator says\n%s", result, output)
	}
	for _, s := range result.Structures {
		w := want.Structures[s.Name]
		if s.Voxels != w.Voxels || s.LeftOut != w.LeftOut || !near(s.Min, w.Min) || !near(s.Mean, w.Mean) || !near(s.Max, w.Max) {
			t.Errorf("reported %+v, but the evaluator says %+v", s, w)
		}
	}
}

func readJSON[T any](t *testing.T, path string, value *T) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(data, value)
	}
	if err != nil {
		t.Fatal(err)
	}
}
