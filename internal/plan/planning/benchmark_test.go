package planning

import (
	"testing"

	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/phantom"
)

// BenchmarkWrite times the figures, the report and the disk.
func BenchmarkWrite(b *testing.B) {
	plan, dir := must(Job{Goals: nil}.Solve(b.Context(), source.Input{Case: phantom.Demo()})), b.TempDir()
	for b.Loop() {
		if err := plan.Write(dir); err != nil {
			b.Fatal(err)
		}
	}
}
