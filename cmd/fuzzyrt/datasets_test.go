package main

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestDatasets runs its scripts beside copies of the readers' small folders.
func TestDatasets(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/datasets",
		RequireExplicitExec: true,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "smallcase": smallCase},
		Setup: func(env *testscript.Env) error {
			return os.CopyFS(env.WorkDir, os.DirFS("../../internal/source/testdata"))
		},
	})
}
