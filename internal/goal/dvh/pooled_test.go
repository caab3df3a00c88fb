package dvh

import (
	"math"
	"testing"
)

func TestPooledMetricsWorkedOnPaper(t *testing.T) {
	h := New([]float64{40, 10, 20}, []float64{1, 2, 1})
	for m, want := range map[Metric]float64{
		{Kind: EUD, Exponent: 2}:              math.Sqrt((1600 + 200 + 400) / 4),
		{Kind: EUD, Exponent: -1}:             4 / (0.025 + 0.2 + 0.05),
		{Kind: LTCP, At: 20, Exponent: 0.1}:   (math.Exp(-2) + 2*math.E + 1) / 4,
		{Kind: HotMean, At: 10}:               40,
		{Kind: HotMean, At: 37.5}:             (40 + 0.5*20) / 1.5,
		{Kind: ColdMean, At: 50}:              10,
		{Kind: ColdMean, At: 2.5, InCC: true}: (2*10 + 0.5*20) / 2.5,
		{Kind: ColdMean, At: 9, InCC: true}:   20,
	} {
		if got := m.Of(h); math.Abs(got-want) > 1e-12*want {
			t.Errorf("%s is %v, want %v", m, got, want)
		}
	}
	if got := (Metric{Kind: EUD, Exponent: -10}).Measure([]float64{0, 60}, nil); got != 0 {
		t.Errorf("a voxel with no dose leaves an EUD of %v", got)
	}
}

func TestAnLTCPHoldsWhereItsFormOnTheDoseDoes(t *testing.T) {
	for _, alpha := range []float64{0.6, -0.6} {
		r := Requirement{Metric: Metric{Kind: LTCP, At: 70, Exponent: alpha}, Limit: 0.5}
		onDose := r.OnDose()
		if value := r.Measure([]float64{onDose.Limit}, nil); !r.Holds(value) || value < 0.5-1e-9 || onDose.AtLeast != (alpha > 0) || onDose.String() != r.String() {
			t.Errorf("%s became %+v, at which it is %v", r, onDose, value)
		}
	}
}
