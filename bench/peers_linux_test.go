package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// TestEveryPeerNearsTheSameOptimum sets the peers and their judge, which share no code with fuzzyrt,
// against its proof. It needs the packages of peers/README.md.
func TestEveryPeerNearsTheSameOptimum(t *testing.T) {
	if os.Getenv("FUZZYRT_TEST_PEERS") == "" {
		t.Skip("set FUZZYRT_TEST_PEERS=1 to run the peers")
	}
	dir := t.TempDir()
	binary, phantom := build(t, dir), filepath.Join(dir, "phantom.mat")
	run(t, exec.Command(binary, "phantom", "--like", "1", "--scale", "0.03", "--out", phantom))
	for _, peers := range []string{"fuzzyrt,textbook", "lbfgsb,ipopt,octave"} {
		run(t, exec.Command(python, "peers/compare.py", phantom, "--fuzzyrt", binary, "--out", dir, "--peers", peers, "--cap", "120", "--threads", "1"))
	}
	report := readJSON[struct {
		Peers []struct {
			Peer  string
			Plans [][2]float64
			Plan  map[string]*float64 `json:"seconds_to_plan"`
			Steps []float64           `json:"step_seconds"`
		}
	}](t, filepath.Join(dir, "peers.json"))
	if len(report.Peers) != 5 {
		t.Fatalf("the two runs reported %d peers", len(report.Peers))
	}
	for _, p := range report.Peers {
		if p.Peer == "octave" && len(p.Steps) != 2 || p.Peer != "octave" && p.Plan["1e-4"] == nil {
			t.Errorf("%s gave %d plans, none within 1e-4, and timed %d steps", p.Peer, len(p.Plans), len(p.Steps))
		}
		for _, plan := range p.Plans {
			if gap := plan[1]; gap < -1e-12 {
				t.Errorf("%s has a plan %g below the proven bound", p.Peer, -gap)
			}
		}
	}
}
