package planning

import (
	"testing"

	"fuzzyrt/internal/phantom"
	"fuzzyrt/internal/solver"
)

// BenchmarkWrite times the figures, the report and the disk.
func BenchmarkWrite(b *testing.B) {
	plan, dir := must(Solve(b.Context(), phantom.Demo(), nil, solver.Options{})), b.TempDir()
	for b.Loop() {
		if err := plan.Write(dir); err != nil {
			b.Fatal(err)
		}
	}
}
