package fuzzyrt_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"fuzzyrt"
)

func TestPooledCriteriaAreMetByTheirDefinitions(t *testing.T) {
	// An even share of the first two beamlets would break the limits on the gland and on the cord.
	structures := map[string][][]float64{
		"target": {{1, 1, 0}, {1, 0.9, 0.1}, {0.9, 1, 0.1}, {1, 1, 0.05}},
		"gland":  {{0.8, 0, 0}, {0.4, 0, 0.5}, {0.2, 0.1, 0.5}, {0, 0.1, 0.5}},
		"cord":   {{0.6, 0.1, 0}, {0.5, 0.1, 0}, {0, 0.1, 1}, {0, 0, 1}},
	}
	meanOf := func(doses []float64, f func(float64) float64) (mean float64) {
		for _, dose := range doses {
			mean += f(dose) / float64(len(doses))
		}
		return mean
	}
	eud := func(d []float64) float64 {
		return math.Pow(meanOf(d, func(x float64) float64 { return math.Pow(x, 4) }), 0.25)
	}
	ltcp := func(d []float64) float64 {
		return meanOf(d, func(x float64) float64 { return math.Exp(-0.8 * (x - 60)) })
	}
	criteria := []struct {
		line     string
		ofSorted func([]float64) float64
		from, to float64
	}{
		{"1 | target | LTCP(60, 0.8) <= 1", ltcp, 0, 1},
		{"1 | target | MOC50% >= 59.5 Gy", func(d []float64) float64 { return stat.Mean(d[:2], nil) }, 59.5, 63},
		{"2 | gland | EUD(4) <= 9 Gy", eud, 0, 9},
		{"3 | cord | MOH50% <= 11 Gy", func(d []float64) float64 { return stat.Mean(d[2:], nil) }, 0, 11},
	}
	var lines []string
	for _, c := range criteria {
		lines = append(lines, c.line)
	}
	plan := planFor(t, t.Context(), caseOf(t, structures), fuzzyrt.Options{}, lines...)
	if plan.Status() != fuzzyrt.Met || len(plan.Criteria()) != len(criteria) {
		t.Fatalf("%s with %+v", plan.Status(), plan.Criteria())
	}
	for i, reported := range plan.Criteria() {
		var doses []float64
		for _, row := range structures[reported.Structure] {
			doses = append(doses, floats.Dot(row, plan.Fluence()))
		}
		slices.Sort(doses)
		if c, value := criteria[i], criteria[i].ofSorted(doses); math.Abs(value-reported.Value) > 1e-9 || value < c.from || value > c.to {
			t.Errorf("%s has the value %v, and is reported as %+v", c.line, value, reported)
		}
	}
}
