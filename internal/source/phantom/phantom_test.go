package phantom

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/thesistables"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// checkedDoses loads a phantom's structures, and checks what every phantom promises.
func checkedDoses(t *testing.T, c *dataset.Case) []dataset.Dose {
	t.Helper()
	var doses []dataset.Dose
	for _, s := range c.Structures {
		dose := must(s.Load(t.Context()))
		m := dose.Matrix
		if err := m.Check(); err != nil || m.Rows != s.Voxels || m.Cols != c.Beamlets {
			t.Fatalf("%s, %s: %d×%d, %v", c.Name, s.Name, m.Rows, m.Cols, err)
		}
		if m.NonZeros() > 0 && slices.Min(m.Values) < 0 {
			t.Errorf("%s, %s: a negative dose", c.Name, s.Name)
		}
		doses = append(doses, dose)
	}
	uniform := doses[0].Of(slices.Repeat([]float64{100}, c.Beamlets))
	tolerance := 1e-9
	if len(uniform) > probeVoxels {
		tolerance = 0.2
	}
	if mean := floats.Sum(uniform) / float64(len(uniform)); math.Abs(mean-48.3) > tolerance {
		t.Errorf("%s: a uniform fluence gives the target %v Gy", c.Name, mean)
	}
	if slices.Min(c.Reference) < 0 {
		t.Errorf("%s: a negative reference fluence", c.Name)
	}
	return doses
}

// checkFeasible shows that a multiple of a fluence is inside every support of head-and-neck.
func checkFeasible(t *testing.T, name string, doses []dataset.Dose, fluence []float64) {
	t.Helper()
	scale := 24.2 / slices.Min(doses[0].Of(fluence))
	if most := scale * slices.Max(fluence); !(most <= 1000) {
		t.Errorf("%s: the fluence reaches %v", name, most)
	}
	for n, limit := range []float64{53.13, 38, 38, 48.3} {
		if most := scale * slices.Max(doses[n].Of(fluence)); !(most < limit) {
			t.Errorf("%s: structure %d gets %v Gy", name, n, most)
		}
	}
}

func TestDemoAndSmall(t *testing.T) {
	for beamlets, c := range map[int]*dataset.Case{1300: Demo(), 300: Small(7)} {
		doses := checkedDoses(t, c)
		checkFeasible(t, c.Name, doses, c.Reference)
		if c.Beamlets != beamlets || len(doses) != 7 {
			t.Errorf("%s: %d beamlets, %d structures", c.Name, c.Beamlets, len(doses))
		}
		if fit := doses[0].Of(c.Reference); slices.Min(fit) < 0.95*startDose || slices.Max(fit) > 1.05*startDose {
			t.Errorf("%s: the reference gives the target %v to %v Gy", c.Name, slices.Min(fit), slices.Max(fit))
		}
	}
}

func TestSeedDecidesTheCase(t *testing.T) {
	larynx := func(c *dataset.Case) *sparse.Matrix { return must(c.Structures[3].Load(t.Context())).Matrix }
	c := Small(1)
	if !equal(larynx(c), larynx(c)) || !equal(larynx(c), larynx(Small(1))) {
		t.Error("one seed gave two matrices")
	}
	if equal(larynx(c), larynx(Small(2))) {
		t.Error("two seeds gave one matrix")
	}
}

func TestSmoothingIsSymmetricAndSparesAFlatFluence(t *testing.T) {
	m := must(Small(1).Smoothing(t.Context()))
	if err := m.Check(); err != nil {
		t.Fatal(err)
	}
	wave, product, transposed := make([]float64, m.Cols), make([]float64, m.Cols), make([]float64, m.Cols)
	for j := range wave {
		wave[j] = math.Sin(float64(j))
	}
	m.AddMul(wave, product)
	m.AddMulT(wave, transposed)
	if !floats.EqualApprox(product, transposed, 1e-14) {
		t.Error("not symmetric")
	}
	if flat, rough := sum(m.Values), floats.Dot(wave, product); !(0 < flat && flat < rough/100) {
		t.Errorf("a flat fluence costs %v and a rough one %v", flat, rough)
	}
}

func checkLike(t *testing.T, p thesistables.Patient, o Options) *dataset.Case {
	t.Helper()
	c, size := must(Like(t.Context(), p.Number, o)), must(LikeSize(p.Number, o))
	doses := checkedDoses(t, c)
	checkFeasible(t, c.Name, doses, slices.Repeat([]float64{1}, c.Beamlets))
	voxels, entries := 0, 0.0
	for n, want := range []thesistables.Matrix{p.Target, p.SpinalCord, p.Brainstem, p.Larynx} {
		m := doses[n].Matrix
		voxels, entries = voxels+m.Rows, entries+float64(m.NonZeros())
		percent := 100 * float64(m.NonZeros()) / float64(m.Rows*m.Cols)
		if m.Rows != o.voxels(want.Voxels) || math.Abs(percent-want.Percent) > 0.05*want.Percent {
			t.Errorf("%s, %s: %d voxels and %.2f%%, want %v", c.Name, c.Structures[n].Name, m.Rows, percent, want)
		}
	}
	if size.Beamlets != c.Beamlets || size.Voxels != voxels || math.Abs(float64(size.NonZeros)/entries-1) > 0.05 {
		t.Errorf("%s: foretold %+v, made %d, %d and %v", c.Name, size, c.Beamlets, voxels, entries)
	}
	return c
}

func TestLikeHasThePatientsBeamletsAndDensities(t *testing.T) {
	// The patients with extremes: the densest cord, the densest and thinnest larynx, the thinnest brainstems.
	for _, number := range []int{1, 3, 5, 7, 15} {
		p, o := must(thesistables.PatientNumber(number)), Options{VoxelScale: 0.06}
		if p.Number == 5 {
			o = Options{} // the smallest, at full size
		}
		if c := checkLike(t, p, o); c.Beamlets != p.Beamlets {
			t.Errorf("%s: %d beamlets, want %d", c.Name, c.Beamlets, p.Beamlets)
		}
	}
}

func TestLikeScalesVoxelsAndBeamletsApart(t *testing.T) {
	p := must(thesistables.PatientNumber(5))
	for beamlets, o := range map[int]Options{
		7260: {Seed: 3, VoxelScale: 0.05, BeamletScale: 4},
		363:  {Seed: 4, VoxelScale: 2, BeamletScale: 0.2},
	} {
		if c := checkLike(t, p, o); c.Beamlets != beamlets {
			t.Errorf("%+v: %d beamlets, want %d", o, c.Beamlets, beamlets)
		}
	}
}

func TestProtonSpotsMeetFewOthers(t *testing.T) {
	c := must(Proton(t.Context(), Options{}))
	doses := checkedDoses(t, c)
	checkFeasible(t, c.Name, doses, slices.Repeat([]float64{1}, c.Beamlets))
	for spot := 0; spot < c.Beamlets; spot += 1499 {
		unit, column := make([]float64, c.Beamlets), make([]float64, c.Beamlets)
		unit[spot] = 1
		for _, dose := range doses {
			dose.Matrix.AddMulT(dose.Of(unit), column)
		}
		if met := floats.Count(func(v float64) bool { return v != 0 }, column); met == 0 || met > c.Beamlets/20 {
			t.Errorf("spot %d shares voxels with %d of %d", spot, met, c.Beamlets)
		}
	}
}

func TestExtremeScalesStillMakeACase(t *testing.T) {
	for _, beamlets := range []float64{fewestBeamlets, 777, 40000} {
		checkedDoses(t, must(Like(t.Context(), 1, Options{VoxelScale: 1e-9, BeamletScale: beamlets / 9977})))
		checkedDoses(t, must(Proton(t.Context(), Options{VoxelScale: 1e-9, BeamletScale: beamlets / 15000})))
	}
}

func TestBadOptionsAreBadInput(t *testing.T) {
	for _, o := range []Options{
		{VoxelScale: -1}, {VoxelScale: math.NaN()}, {VoxelScale: math.Inf(1)}, {VoxelScale: 400, BeamletScale: 13},
		{BeamletScale: -1}, {BeamletScale: math.NaN()}, {BeamletScale: 0.001}, {BeamletScale: 1e300},
	} {
		if _, err := Like(t.Context(), 1, o); !errors.Is(err, fault.ErrInput) {
			t.Errorf("Like, %+v: %v", o, err)
		}
		if _, err := Proton(t.Context(), o); !errors.Is(err, fault.ErrInput) {
			t.Errorf("Proton, %+v: %v", o, err)
		}
	}
	if _, err := Like(t.Context(), 16, Options{}); !errors.Is(err, fault.ErrInput) {
		t.Errorf("patient 16: %v", err)
	}
}

func TestEndedContextStopsTheWork(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Like(ended, 5, Options{VoxelScale: 0.01}); !errors.Is(err, context.Canceled) {
		t.Errorf("Like: %v", err)
	}
	if err := WriteTROTS(ended, io.Discard, Small(1), matwrite.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("WriteTROTS: %v", err)
	}
}

func BenchmarkLike(b *testing.B) {
	for b.Loop() {
		for _, s := range must(Like(b.Context(), 1, Options{})).Structures {
			must(s.Load(b.Context()))
		}
	}
}

func BenchmarkWriteTROTS(b *testing.B) {
	c := must(Like(b.Context(), 1, Options{}))
	for b.Loop() {
		if err := WriteTROTS(b.Context(), io.Discard, c, matwrite.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
