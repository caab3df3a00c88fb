package bench

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestNineInTenLimitsNearTheOptimumOfAMixedIntegerProgrammeAreMet(t *testing.T) {
	t.Parallel()
	dir, binary, _ := setUp(t, "--scale", "0.03")
	protocols, missed := strings.Fields(string(run(t, exec.Command(python, "peers/dose_volume.py", dir)))), []string{}
	for _, protocol := range protocols {
		if err := exec.Command(binary, "solve", protocol, "--out", protocol+".out", "--threads", "1").Run(); err != nil {
			missed = append(missed, fmt.Sprintf("%s: %v", filepath.Base(protocol), err))
		}
	}
	if t.Logf("of %d, these are not met: %q", len(protocols), missed); len(protocols) < 30 || 10*len(missed) > len(protocols) {
		t.Fail()
	}
}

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
