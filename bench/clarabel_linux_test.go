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
		t.Skip("set FUZZYRT_TEST_CLARABEL to a Python that has CVXPY, Clarabel and h5py")
	}
	dir, binary, _ := setUp(t, "--scale", "0.03")
	var optima map[string]*float64
	if err := json.Unmarshal(run(t, exec.Command(conicPython, "peers/weighted_sum.py", dir)), &optima); err != nil || len(optima) < 30 {
		t.Fatalf("%v, with %d sums", err, len(optima))
	}
	checkConicPeer(t, conicPython, binary, filepath.Join(dir, "sum-0.mat"))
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

// checkConicPeer has conic.py state a sum in its own way, and judge both plans.
func checkConicPeer(t *testing.T, conicPython, binary, file string) {
	run(t, exec.Command(conicPython, "peers/conic.py", file, "--fuzzyrt", binary, "--peers", "fuzzyrt", "clarabel-qdldl", "--threads", "1", "--json", file+".json"))
	rows := readJSON[[]struct {
		Status            string
		Objective, Excess float64
	}](t, file+".json")
	if ours, theirs := rows[0], rows[1]; theirs.Status != "Solved" || math.Abs(ours.Objective-theirs.Objective) > 1e-5 || max(ours.Excess, theirs.Excess) > 1e-6 {
		t.Errorf("%+v", rows)
	}
}
