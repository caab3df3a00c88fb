package dosestats

import (
	"math"
	"slices"
	"testing"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
)

func TestTheMapOfSurprise(t *testing.T) {
	doses, whole, own := []float64{45, 50, 58, 67}, []int32{0, 1, 2, 3}, []int32{0, 1}
	coverage := atLeast(dvh.Metric{Kind: dvh.Dose, At: 50}, 40)
	coverage.Aim = new(52.0)
	for _, test := range []struct {
		goals    []protocol.Goal
		criteria []protocol.Criterion
		want     SurpriseMap
	}{
		{goals: []protocol.Goal{{Dose: fuzzy.Triangle(40, 50, 60)}}, want: SurpriseMap{-1, 0, 0, 0}},
		{goals: []protocol.Goal{{Dose: fuzzy.AtMost(45.5, math.Inf(1)), OfMean: true}}, want: SurpriseMap{4, 4, 0, 0}},
		{criteria: []protocol.Criterion{coverage, atMost(dvh.Metric{Kind: dvh.Volume, At: 60}, 30)}, want: SurpriseMap{-49, -4, 0, 49}},
		{criteria: []protocol.Criterion{coverage, atMost(dvh.Metric{Kind: dvh.Mean}, 52)}, want: SurpriseMap{-49, 9, 9, 9}},
	} {
		a := appraised(Subject{Goals: test.goals, Whole: samples(nil, doses), Own: samples(nil, doses[:2])}, test.criteria...)
		got := make(SurpriseMap, len(doses))
		if a.MapSurprise(got, &a.Structures[0], 0, doses, whole, own); !slices.Equal(got, test.want) {
			t.Errorf("got %v, want %v", got, test.want)
		}
	}
}
