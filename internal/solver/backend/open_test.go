package backend

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/kernels"
)

func TestAutoTakesALibraryOnlyWhereItPays(t *testing.T) {
	library := Go
	for _, name := range []Name{OpenBLAS, Netlib} {
		if Check(name) == nil {
			library = name
		}
	}
	for _, c := range []struct {
		asked   Name
		isa     kernels.ISA
		columns int
		want    Name
	}{
		{Auto, kernels.AVX2, 5000, Go},
		{Auto, kernels.AVX512, 5000, Go},
		{Auto, kernels.Portable, minLibraryColumns - 1, Go},
		{Auto, kernels.Portable, minLibraryColumns, library},
		{Go, kernels.Portable, 5000, Go},
		{Cholmod, kernels.AVX2, 1, Cholmod},
	} {
		m := &Matrix{Config: kernels.Config{ISA: c.isa}, Whole: sparse.NewStack(nil, sparse.Zero(1, c.columns))}
		if got := m.Choose(c.asked, false); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestAutoTakesCholmodForLargeSparseSystemsInDouble(t *testing.T) {
	where := map[bool]Name{true: Cholmod, false: Go}[Check(Cholmod) == nil]
	thin, full := sparse.Zero(1, minCholmodColumns), sparse.FromRows([][]float64{slices.Repeat([]float64{1}, minCholmodColumns)})
	wide := sparse.Zero(1, 3*minCholmodColumns)
	for i, c := range []struct {
		matrix  *sparse.Matrix
		double  bool
		threads int
		want    Name
	}{
		{thin, true, 1, where}, {thin, false, 1, Go}, {thin, true, 2, Go}, {full, true, 1, Go},
		{wide, true, 2, where}, {wide, true, 3, Go},
	} {
		m := &Matrix{Config: kernels.Config{ISA: kernels.AVX2, Threads: c.threads}, Whole: sparse.NewStack(nil, c.matrix)}
		if got := m.Choose(Auto, c.double); got != c.want {
			t.Errorf("case %d: got %s, want %s", i, got, c.want)
		}
	}
}

func TestBetterKernel(t *testing.T) {
	const avx2 = "sse2 avx fma avx2"
	const avx512 = avx2 + " avx512f avx512dq avx512bw avx512vl"
	for _, c := range []struct{ kernel, features, want string }{
		{"Prescott", avx512, "SkylakeX"}, {"Zen", avx512, "SkylakeX"}, {"Prescott", avx2, "Haswell"},
		{"Haswell", avx2 + " avx512f", ""}, {"Cooperlake", avx512, ""}, {"Nehalem", "sse2", ""}, {"armv8", "neon", ""},
	} {
		if got := BetterKernel(c.kernel, strings.Fields(c.features)); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func BenchmarkAssembleAndFactor(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	a := bandedStack(random, 1000, 5000, 900, 1)
	for _, name := range Names() {
		b.Run("backend="+string(name), func(b *testing.B) {
			if err := Check(name); err != nil {
				b.Skip(err)
			}
			_, backend := openMatrix(b, a, name, "mixed", runtime.GOMAXPROCS(0))
			backend.Plan(randomSystem(random, a, backend.Order(), 1, 1))
			for b.Loop() {
				if err := factor(b.Context(), backend, 1); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
