package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/resultfile"
)

// TestSavedProtocolsKeepTheirOptima solves each protocol that a release wrote, on the case named
// before the dash, and compares with the result that the release gave. Criteria have no optimum, and keep their verdicts.
func TestSavedProtocolsKeepTheirOptima(t *testing.T) {
	protocols, _ := filepath.Glob("testdata/promises/*/*.toml")
	if len(protocols) == 0 {
		t.Fatal("there are no saved protocols")
	}
	for _, path := range protocols {
		t.Run(filepath.Base(path), func(t *testing.T) {
			name, _, _ := strings.Cut(filepath.Base(path), "-")
			out := t.TempDir()
			command := exec.Command("fuzzyrt", "solve", filepath.Join("testdata/promises/version1", name+".mat"), "--protocol", path, "--out", out)
			if output, err := command.CombinedOutput(); err != nil && exitStatus(command.ProcessState.ExitCode()) != exitUnmet {
				t.Fatalf("%v\n%s", err, output)
			}
			var then, now resultfile.Result
			readJSON(t, strings.TrimSuffix(path, ".toml")+".json", &then)
			readJSON(t, filepath.Join(out, planning.ResultFile), &now)
			for i, c := range then.Criteria {
				if (now.Criteria[i].Met == nil) != (c.Met == nil) || now.Criteria[i].Failed() && !c.Failed() {
					t.Errorf("%s %s is %s, but it was %s", c.Structure, c.Require, now.Criteria[i].Outcome(), c.Outcome())
				}
			}
			if now.Status != then.Status || then.Criteria == nil && (now.Objective < then.LowerBound || now.LowerBound > then.Objective) {
				t.Errorf("%s in [%v, %v], but it was %s in [%v, %v]", now.Status, now.LowerBound, now.Objective, then.Status, then.LowerBound, then.Objective)
			}
		})
	}
}
