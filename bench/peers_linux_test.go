package bench

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// setUp builds fuzzyrt and writes a small phantom, if the packages of peers/README.md are said to be there.
func setUp(t *testing.T, scales ...string) (dir, binary, phantom string) {
	if os.Getenv("FUZZYRT_TEST_PEERS") == "" {
		t.Skip("set FUZZYRT_TEST_PEERS=1 to run the peers")
	}
	dir = t.TempDir()
	binary, phantom = build(t, dir), filepath.Join(dir, "phantom.mat")
	run(t, exec.Command(binary, append([]string{"phantom", "--like", "1", "--out", phantom}, scales...)...))
	return dir, binary, phantom
}

func TestALinearProgrammeHasTheOptimumOfHiGHS(t *testing.T) {
	const protocol = "../examples/crisp.toml"
	dir, binary, phantom := setUp(t, "--voxel-scale", "0.03", "--beamlet-scale", "0.1") // with fewer beamlets there is no plan
	want, err := strconv.ParseFloat(strings.TrimSpace(string(run(t, exec.Command(python, "peers/highs.py", phantom, protocol)))), 64)
	if err != nil {
		t.Fatal(err)
	}
	run(t, exec.Command(binary, "solve", phantom, "--protocol", protocol, "--out", dir))
	got := readJSON[struct {
		Objective  float64
		LowerBound float64 `json:"lower_bound"`
	}](t, filepath.Join(dir, "result.json"))
	if slack := 1e-7 * want; !(got.LowerBound <= want+slack && want-slack <= got.Objective) {
		t.Errorf("the optimum is said to be in [%v, %v], but HiGHS finds %v", got.LowerBound, got.Objective, want)
	}
}

// TestEveryPeerNearsTheSameOptimum sets the peers and their judge, which share no code with fuzzyrt,
// against its proof.
func TestEveryPeerNearsTheSameOptimum(t *testing.T) {
	dir, binary, phantom := setUp(t, "--scale", "0.03")
	for _, peers := range []string{"fuzzyrt,textbook", "lbfgsb,ipopt,octave"} {
		run(t, exec.Command(python, "peers/compare.py", phantom, "--fuzzyrt", binary, "--out", dir,
			"--peers", peers, "--until", "1e-2", "--threads", "1"))
	}
	report := readJSON[struct {
		Peers []struct {
			Peer  string
			Plans [][2]float64
			Steps []float64 `json:"step_seconds"`
		}
	}](t, filepath.Join(dir, "peers.json"))
	if len(report.Peers) != 5 {
		t.Fatalf("the two runs reported %d peers", len(report.Peers))
	}
	// Octave makes no plan.
	wanted := map[string]float64{"fuzzyrt": 1e-6, "textbook": 1e-6, "lbfgsb": 1e-2, "ipopt": 1e-2, "octave": math.Inf(1)}
	for _, p := range report.Peers {
		best := math.Inf(1)
		for _, plan := range p.Plans {
			best = min(best, plan[1])
		}
		if best < -1e-12 || best > wanted[p.Peer] {
			t.Errorf("%s ends with a gap of %g to the proven bound", p.Peer, best)
		}
		if p.Peer == "octave" && len(p.Steps) != 2 {
			t.Errorf("Octave timed %d steps", len(p.Steps))
		}
	}
}
