package dvh

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "fuzzyrt/internal/base/seeded"
)

// upTo returns the doses n, n−1, …, 1.
func upTo(n int) (doses []float64) {
	for dose := n; dose > 0; dose-- {
		doses = append(doses, float64(dose))
	}
	return doses
}

func TestCasesWorkedOnPaper(t *testing.T) {
	for name, test := range map[string]struct {
		doses                   []float64
		d98, d95, d50, d2, mean float64
	}{
		"a hundred": {upTo(100), 3, 6, 51, 99, 50.5}, // the 98 hottest get 3 to 100
		"twenty":    {upTo(20), 1, 2, 11, 20, 10.5},  // 98% is 19.6 voxels, so all 20; 95% is just 19
		"three":     {[]float64{30, 10, 20}, 10, 10, 20, 30, 20},
		"ties":      {[]float64{0, 8, 0, 8}, 0, 0, 8, 8, 4},
		"one":       {[]float64{7}, 7, 7, 7, 7, 7},
	} {
		h := New(test.doses, nil)
		got := [...]float64{h.D(98), h.D(95), h.D(50), h.D(2), h.Mean(), h.Homogeneity()}
		if want := [...]float64{test.d98, test.d95, test.d50, test.d2, test.mean, (test.d2 - test.d98) / test.d50}; got != want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
	h := New(upTo(20), nil)
	if got, want := [...]float64{h.V(0), h.V(19), h.V(19.01), h.V(21), h.Min(), h.Max()}, [...]float64{100, 10, 5, 0, 1, 20}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDIsTheHighestDoseThatTheVolumeGets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var doses []float64
		for _, dose := range rapid.SliceOfN(rapid.IntRange(0, 30), 1, 200).Draw(t, "doses") {
			doses = append(doses, float64(dose))
		}
		h, percent := New(doses, nil), float64(rapid.IntRange(1, 100).Draw(t, "percent"))
		if d := h.D(percent); h.V(d) < percent || h.V(d+0.5) >= percent {
			t.Fatalf("D%v is %v, which %v%% get, and %v%% get more", percent, d, h.V(d), h.V(d+0.5))
		}
	})
}

func TestRoundStep(t *testing.T) {
	for span, want := range map[float64]float64{10: 1, 11: 2, 20: 2, 49: 5, 51: 10, 0.7: 0.1} {
		if got := RoundStep(span, 10); got != want {
			t.Errorf("ten steps over %v: got %v, want %v", span, got, want)
		}
	}
}

func TestUnequalVoxelsCountByTheirVolume(t *testing.T) {
	h := New([]float64{30, 10, 20}, []float64{0.1, 0.6, 0.3})
	for m, want := range map[Metric]float64{
		{Kind: Mean}: 15, {Kind: Dose, At: 10}: 30, {Kind: Dose, At: 11}: 20, {Kind: Dose, At: 0.4, InCC: true}: 20, {Kind: Dose, At: 0.41, InCC: true}: 10, {Kind: Dose, At: 1, InCC: true}: 10, {Kind: Dose, At: 5, InCC: true}: 0,
		{Kind: Volume, At: 20}: 40, {Kind: Volume, At: 25, InCC: true}: 0.1,
	} {
		if got := m.Of(h); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s is %v, want %v", m, got, want)
		}
	}
}

func TestBoundVoxelsAreJustEnoughForARequirement(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rank := rapid.Permutation(upTo(rapid.IntRange(1, 60).Draw(t, "voxels"))).Draw(t, "rank")
		volumes := rapid.SliceOfN(rapid.SampledFrom([]float64{0.1, 0.3}), len(rank), len(rank)).Draw(t, "volumes")
		if rapid.Bool().Draw(t, "equal") {
			volumes = slices.Repeat(volumes[:1], len(rank))
		}
		r := Requirement{Metric{Kind: Dose, At: float64(rapid.IntRange(1, 99).Draw(t, "volume"))}, rapid.Bool().Draw(t, "at least"), 50}
		if rapid.Bool().Draw(t, "by volume") {
			r.Kind, r.At, r.Limit = Volume, r.Limit, r.At
		}
		good, bad := 49.0, 51.0
		if r.AtLeast {
			good, bad = bad, good
		}
		doses, bound := slices.Repeat([]float64{bad}, len(rank)), r.Bound(rank, volumes, 1)
		for _, voxel := range bound {
			doses[voxel] = good
		}
		if !r.Holds(r.Of(New(doses, volumes))) {
			t.Fatalf("%s fails with the voxels %v", r, bound)
		}
		if slices.Min(volumes) == slices.Max(volumes) {
			if doses[bound[0]] = bad; r.Holds(r.Of(New(doses, volumes))) {
				t.Fatalf("%s needs fewer voxels than %v", r, bound)
			}
		}
	})
}
