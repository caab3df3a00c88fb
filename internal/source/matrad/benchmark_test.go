package matrad

import (
	"os"
	"testing"

	"fuzzyrt/internal/format/matfile"
)

// BenchmarkLoad opens the workspace that FUZZYRT_WORKSPACE names, and reads, checks and scales its matrix.
func BenchmarkLoad(b *testing.B) {
	path := os.Getenv("FUZZYRT_WORKSPACE")
	if path == "" {
		b.Skip("set FUZZYRT_WORKSPACE to a matRad workspace")
	}
	b.ReportAllocs()
	for b.Loop() {
		file := must(matfile.Open(b.Context(), path))
		c := must(Read(b.Context(), file))
		b.ReportMetric(float64(must(c.Space.Influence[0](b.Context())).NonZeros()), "entries")
		must(0, file.Close())
	}
}
