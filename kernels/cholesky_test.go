package kernels

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// fillDominant makes a random diagonally dominant matrix in the envelope, and returns its product with x.
func fillDominant[T Float](e *Envelope[T], first []int32, x []float64) []float64 {
	random := rand.New(rand.NewPCG(1, 2))
	e.Reset(first)
	product := make([]float64, len(x))
	for i, from := range first {
		*e.At(i, i) = 1
		product[i] += x[i]
		for j := int(from); j < i; j++ {
			v := T((random.Float64() - 0.5) / math.Sqrt(float64(len(x))))
			*e.At(i, j) = v
			product[i] += float64(v) * x[j]
			product[j] += float64(v) * x[i]
		}
	}
	return product
}

func testCholesky[T Float](t *testing.T, config Config, tolerance float64) {
	random := rand.New(rand.NewPCG(3, 4))
	e := NewEnvelope[T](config)
	for _, n := range []int{0, 1, 47, 48, 49, 191, 193, 700, 5} {
		for shape, start := range []func(i int) int{
			func(int) int { return 0 },
			func(i int) int { return max(0, i-130) },
			func(i int) int { return i / 250 * 250 },
			func(i int) int { return (i / strip * 7919) % (i/strip*strip + 1) },
		} {
			first := make([]int32, n)
			for i := range first {
				first[i] = int32(start(i))
			}
			want := randomVector(random, n)
			got := fillDominant(e, first, want)
			if err := e.Factor(t.Context()); err != nil {
				t.Fatal(err)
			}
			rough := slices.Clone(got)
			e.Solve(got)
			expectClose(t, fmt.Sprintf("size %d, shape %d", n, shape), got, want, tolerance)
			e.Shrink()
			e.Shrink()
			e.Solve(rough)
			expectClose(t, fmt.Sprintf("size %d, shape %d, shrunk", n, shape), rough, want, 100*tolerance)
		}
	}
}

func TestCholeskySolves(t *testing.T) {
	eachConfig(t, func(t *testing.T, config Config) {
		testCholesky[float32](t, config, 1e-5)
		testCholesky[float64](t, config, 1e-13)
	})
}

func TestCholeskyFailures(t *testing.T) {
	e := NewEnvelope[float32](Config{Available()[0], 3})
	first, x := make([]int32, 600), make([]float64, 600)
	for _, bad := range []float32{-1, float32(math.NaN())} {
		fillDominant(e, first, x)
		*e.At(250, 250) = bad
		if err := e.Factor(t.Context()); !errors.Is(err, ErrNotPositive) {
			t.Errorf("a diagonal of %v gave %v", bad, err)
		}
	}
	fillDominant(e, first, x)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := e.Factor(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context gave %v", err)
	}
}

func BenchmarkCholesky(b *testing.B) {
	const n = 6000
	eachBenchmarkConfig(b, func(b *testing.B, config Config) {
		e := NewEnvelope[float32](config)
		defer e.Close()
		fillDominant(e, make([]int32, n), make([]float64, n))
		original := append([]float32(nil), e.data...)
		for b.Loop() {
			b.StopTimer()
			copy(e.data, original)
			b.StartTimer()
			if err := e.Factor(b.Context()); err != nil {
				b.Fatal(err)
			}
		}
		reportRate(b, n*n*n/3.0, "GFLOP/s")
	})
}

func BenchmarkTriangularSolves(b *testing.B) {
	const n = 6000
	eachBenchmarkConfig(b, func(b *testing.B, config Config) {
		e := NewEnvelope[float32](Config{Available()[0], config.Threads})
		defer e.Close()
		x := randomVector(rand.New(rand.NewPCG(1, 1)), n)
		fillDominant(e, make([]int32, n), x)
		if err := e.Factor(b.Context()); err != nil {
			b.Fatal(err)
		}
		e.micro = newMicro[float32](config.ISA)
		v := make([]float64, n)
		for b.Loop() {
			copy(v, x)
			e.Solve(v)
		}
		reportRate(b, 8*float64(len(e.data)), "GB/s")
	})
}
