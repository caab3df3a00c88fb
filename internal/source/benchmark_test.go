package source_test

import (
	"os"
	"slices"
	"testing"

	"fuzzyrt/internal/source"
)

// BenchmarkLoad opens the case that FUZZYRT_CASE names and loads what the default protocol needs.
func BenchmarkLoad(b *testing.B) {
	path := os.Getenv("FUZZYRT_CASE")
	if path == "" {
		b.Skip("set FUZZYRT_CASE to a head-and-neck case")
	}
	wanted := []string{"PTV 0-46 Gy", "PTV 0-46Gy", "Spinal Cord", "Brainstem", "Larynx"}
	b.ReportAllocs()
	entries := 0
	for b.Loop() {
		c, err := source.Open(b.Context(), path)
		if err != nil {
			b.Fatal(err)
		}
		entries = 0
		for _, s := range c.Structures {
			if !slices.Contains(wanted, s.Name) {
				continue
			}
			dose, err := s.Load(b.Context())
			if err != nil {
				b.Fatal(err)
			}
			entries += dose.Matrix.NonZeros()
		}
		if err := c.Close(); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(entries), "entries")
}
