package bench

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestProgrammesWithNoInteriorEndAsInHiGHS(t *testing.T) {
	dir, binary, _ := setUp(t, "--scale", "0.03")
	var optima map[string]*float64
	if err := json.Unmarshal(run(t, exec.Command(python, "peers/degenerate.py", dir)), &optima); err != nil || len(optima) == 0 {
		t.Fatalf("%v, with %d programmes", err, len(optima))
	}
	for protocol, want := range optima {
		out := protocol + ".out"
		output, _ := exec.Command(binary, "solve", protocol, "--out", out, "--threads", "1").CombinedOutput() // a conflict has its own exit code
		got := readJSON[struct {
			Status     string
			Objective  float64
			LowerBound float64 `json:"lower_bound"`
		}](t, filepath.Join(out, "result.json"))
		if want == nil {
			if got.Status != "infeasible" {
				t.Errorf("HiGHS finds no plan, but:\n%s", output)
			}
		} else if slack := 1e-7 * *want; got.Status != "optimal" || got.LowerBound > *want+slack || got.Objective < *want-slack {
			t.Errorf("HiGHS finds %v, but:\n%s", *want, output)
		}
	}
}
