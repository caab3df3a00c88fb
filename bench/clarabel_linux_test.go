package bench

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestWeightedSumsEndAsInClarabel(t *testing.T) {
	t.Parallel()
	conicPython := os.Getenv("FUZZYRT_TEST_CLARABEL")
	if conicPython == "" {
		t.Skip("set FUZZYRT_TEST_CLARABEL to a Python that has CVXPY and Clarabel")
	}
	dir, binary, _ := setUp(t, "--scale", "0.03")
	var optima map[string]*float64
	if err := json.Unmarshal(run(t, exec.Command(conicPython, "peers/weighted_sum.py", dir)), &optima); err != nil || len(optima) < 30 {
		t.Fatalf("%v, with %d sums", err, len(optima))
	}
	for file, want := range optima {
		out := file + ".out"
		output, _ := exec.Command(binary, "solve", file, "--protocol", "weighted-sum", "--out", out, "--threads", "1", "--tol", "1e-7").CombinedOutput() // a conflict has its own exit code
		got := readJSON[struct {
			Status    string
			Objective float64
		}](t, filepath.Join(out, "result.json"))
		if want == nil {
			if got.Status != "infeasible" {
				t.Errorf("Clarabel finds no plan, but:\n%s", output)
			}
		} else if got.Status != "optimal" || math.Abs(got.Objective-*want) > 1e-6*(1+math.Abs(*want)) {
			t.Errorf("Clarabel finds %v, but:\n%s", *want, output)
		}
	}
}
