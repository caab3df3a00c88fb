package kernels

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"fuzzyrt/internal/base/bigalloc"
)

func randomLines[T Float](random *rand.Rand, lines int) []T {
	out := make([]T, lines*strip+1)[1:] // deliberately misaligned
	narrow(out, randomVector(random, len(out)), 1)
	return out
}

func testTwins[T Float](t *testing.T, isa ISA, tolerance float64) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, k := range []int{4, 8, 12, 44, 48, 100, 196} {
		a, b, c := randomLines[T](random, k), randomLines[T](random, k), randomLines[T](random, strip)
		for name, run := range map[string]func(m *micro[T], c []T){
			"gemmSub":        func(m *micro[T], c []T) { m.multiply(m.gemmSub, a, b, c, strip, nil) },
			"gemmSet":        func(m *micro[T], c []T) { m.multiply(m.gemmSet, a, b, c, 24, nil) },
			"combine":        func(m *micro[T], c []T) { m.addCombination(a, b, c) },
			"dots":           func(m *micro[T], c []T) { m.addDots(a, b, c) },
			"combineSquares": func(m *micro[T], c []T) { m.combineSquares(k, &a[0], &b[0], &c[0]) },
			"dotsSquares":    func(m *micro[T], c []T) { m.dotsSquares(k, &a[0], &b[0], &c[0]) },
		} {
			got, want := append([]T(nil), c...), append([]T(nil), c...)
			run(newMicro[T](isa), got)
			run(portableMicro[T](), want)
			expectClose(t, fmt.Sprintf("%s of %s on %d lines", name, isa, k), got, want, tolerance)
		}
	}
}

func testHalves(t *testing.T, isa ISA) {
	random, twin, halves := rand.New(rand.NewPCG(7, 8)), portableMicro[float32](), newMicro[float32](isa).halves
	for _, k := range []int{4, 12, 100} {
		a, b, c := randomLines[float32](random, k), randomLines[float32](random, k), randomLines[float32](random, strip)
		for i, v := range a {
			a[i] = float32(math.Round(128*float64(v)) / 128) // which 16 bits hold exactly
		}
		halved := slices.Clone(a)
		halves.halve(k, &halved[0], nil, &halved[0])
		for name, pair := range map[string][2]kernel[float32]{"combine": {halves.combine, twin.combine}, "dots": {halves.dots, twin.dots}} {
			got, want := slices.Clone(c), slices.Clone(c)
			pair[0](k, &halved[0], &b[0], &got[0])
			pair[1](k, &a[0], &b[0], &want[0])
			expectClose(t, fmt.Sprintf("%s of %s on %d lines of halves", name, isa, k), got, want, 1e-5)
		}
	}
}

func TestMicroKernelsMatchTheirPortableTwins(t *testing.T) {
	if len(acceleratedISAs()) == 0 {
		t.Skip("only the portable kernels run here")
	}
	for _, isa := range acceleratedISAs() {
		testTwins[float32](t, isa, 1e-5)
		testTwins[float64](t, isa, 1e-14)
		testHalves(t, isa)
	}
}

func BenchmarkGemm(b *testing.B) {
	const k = depthBlocks * strip
	random := rand.New(rand.NewPCG(7, 8))
	for _, isa := range Available() {
		b.Run("isa="+string(isa), func(b *testing.B) {
			m, data := newMicro[float32](isa), bigalloc.Make[float32](5*block)
			copy(data, randomLines[float32](random, 5*strip))
			for b.Loop() {
				m.multiply(m.gemmSub, data[:2*block], data[2*block:], data[4*block:], strip, data)
			}
			reportRate(b, 2*k*block, "GFLOP/s")
		})
	}
}
