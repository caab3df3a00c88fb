package dvh

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestReadingsWorkedOnPaper(t *testing.T) {
	doses, quarters := []float64{10, 20, 30, 40, 50}, slices.Repeat([]float64{0.25}, 5)
	for _, test := range []struct {
		r       Requirement
		reading Reading
		want    float64
	}{
		{Requirement{Metric{Kind: Dose, At: 95}, true, 1}, Percentile, 12},
		{Requirement{Metric{Kind: Dose, At: 0.3, InCC: true}, false, 1}, Percentile, 42}, // 1.2 voxels are rounded to 1
		{Requirement{Metric{Kind: Dose, At: 0.3, InCC: true}, true, 1}, Percentile, 40.4},
		{Requirement{Metric{Kind: Dose, At: 30}, false, 1}, Curve, 45},
		{Requirement{Metric{Kind: Dose, At: 10}, false, 1}, Curve, 50.005},
		{Requirement{Metric{Kind: Volume, At: 35}, false, 1}, Curve, 50},
		{Requirement{Metric{Kind: Volume, At: 35}, false, 1}, Percentile, 40},
		{Requirement{Metric{Kind: Dose, At: 2, InCC: true}, false, 1}, Curve, 0},
	} {
		if got := test.r.Interpolated(New(doses, quarters), test.reading); math.Abs(got-test.want) > 1e-9 {
			t.Errorf("%v by reading %d is %v, want %v", test.r, test.reading, got, test.want)
		}
	}
}

func TestWhatMeetsTheStricterFormPassesByTheReading(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		doses := rapid.SliceOfN(rapid.Float64Range(1, 70), 3, 40).Draw(t, "doses")
		reading, volumes := Reading(rapid.IntRange(0, 1).Draw(t, "reading")), slices.Repeat([]float64{0.1}, len(doses))
		if reading == Curve {
			volumes = rapid.SliceOfN(rapid.Float64Range(0.02, 0.1), len(doses), len(doses)).Draw(t, "volumes")
		}
		h, r := New(doses, volumes), Requirement{Metric: Metric{Kind: Dose, At: rapid.Float64Range(1, 99).Draw(t, "percent")}, AtLeast: rapid.Bool().Draw(t, "at least")}
		if rapid.Bool().Draw(t, "in cc") {
			r.InCC, r.At = true, r.At/100*h.CC()
		}
		stricter := r.Stricter(h, reading)
		if r.Limit = stricter.Of(h); !r.Holds(r.Of(h)) || r.Excess(r.Interpolated(h, reading)) > 1e-6+float64(reading)*curveEnd {
			t.Fatalf("%v is %v, and %v if interpolated, though %v meets it", r, r.Of(h), r.Interpolated(h, reading), stricter.Metric)
		}
	})
}
