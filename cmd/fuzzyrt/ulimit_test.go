//go:build linux && !race

package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// The race detector needs more addresses than these limits allow.
func TestLimitsOnAProcess(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata/ulimit", RequireExplicitExec: true})
}
