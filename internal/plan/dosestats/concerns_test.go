package dosestats

import (
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

func TestTargetsAreJudgedByTheirCriteria(t *testing.T) {
	require := func(kind dvh.Kind, at float64, atLeast bool, limit float64) protocol.Criterion {
		return protocol.Criterion{Requirement: dvh.Requirement{Metric: dvh.Metric{Kind: kind, At: at}, AtLeast: atLeast, Limit: limit}}
	}
	coverage := require(dvh.Dose, 50, true, 57)
	for name, test := range map[string]struct {
		criteria     []protocol.Criterion
		target, body []float64
		want         []string
	}{
		"all is well":           {[]protocol.Criterion{coverage}, []float64{50, 63}, []float64{10, 63}, nil},
		"cold where it is free": {[]protocol.Criterion{coverage}, []float64{40, 63}, []float64{10, 63}, []string{"its minimum is 40.0 Gy"}},
		"cold, as allowed":      {[]protocol.Criterion{coverage, require(dvh.Min, 0, true, 30)}, []float64{40, 63}, []float64{10, 63}, nil},
		"coverage fails":        {[]protocol.Criterion{coverage}, []float64{40, 50}, []float64{10, 50}, []string{"PTV is underdosed"}},
		"hot, and not bounded":  {[]protocol.Criterion{coverage}, []float64{57, 66}, []float64{10, 66}, []string{"its D2 is 66.0 Gy"}},
		"hot, as allowed":       {[]protocol.Criterion{coverage, require(dvh.Max, 0, false, 80)}, []float64{57, 80}, []float64{10, 80}, nil},
		"hot in the body":       {[]protocol.Criterion{coverage}, []float64{57, 60}, []float64{10, 67}, []string{"outside the targets: 67.0 Gy in Body"}},
	} {
		a := &Appraisal{Plans: []Plan{{Weights: []float64{1}}}, Criteria: test.criteria}
		a.Structures = []Structure{
			a.Measure(Subject{Structure: dataset.Structure{Name: "PTV"}, Criteria: []int{0, 1}[:len(test.criteria)], Whole: samples(nil, test.target)}),
			a.Measure(Subject{Structure: dataset.Structure{Name: "Body"}, Whole: samples(nil, test.body)}),
		}
		if got := a.Concerns(0); !slices.EqualFunc(got, test.want, strings.Contains) {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

func TestTheFilesConstraintsAreCheckedUnderAnyGoal(t *testing.T) {
	a := &Appraisal{Plans: []Plan{{Weights: []float64{1}}}}
	constraints := []dataset.Prescription{
		{Kind: dataset.Maximum, Dose: 50, Constraint: true}, {Kind: dataset.Minimum, Dose: 12, Constraint: true},
		{Kind: dataset.VolumeAtMost, Dose: 20, Volume: 40, Constraint: true}, {Kind: dataset.MeanAtMost, Dose: 5},
	}
	a.Structures = []Structure{measure(a, dataset.Structure{Name: "Cord", Prescriptions: constraints}, [][]float64{{10}, {50}}, nil, protocol.Goal{Dose: fuzzy.AtMost(0, 99)})}
	want := []string{"constraints: Cord a minimum of 10.0 Gy against 12; Cord a V20Gy of 50.0 % against 40"}
	if got := a.Concerns(0); !slices.EqualFunc(got, want, strings.HasSuffix) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheFileIsHeldToItsOwnVoxelsAndAPriceIsNoLimit(t *testing.T) {
	for want, p := range map[string]dataset.Prescription{
		"price":                         {Kind: dataset.Maximum, Dose: 30, Penalty: 100},
		"kept outside the target":       {Kind: dataset.Maximum, Dose: 45, Constraint: true},
		"maximum of 40.0 Gy against 30": {Kind: dataset.Maximum, Dose: 30, Constraint: true},
	} {
		body := dataset.Structure{Name: "Body", Voxels: 1, Prescriptions: []dataset.Prescription{p}}
		got := appraised(Subject{Structure: body, Whole: samples(nil, []float64{40, 60}), Own: samples(nil, []float64{40})}).Concerns(0)
		if strings.Contains(want, "against") != (len(got) == 1 && strings.Contains(got[0], want)) || len(got) > strings.Count(want, "against") {
			t.Errorf("%s: got %q", want, got)
		}
	}
}

func TestAValueSaysWhenInterpolationWouldFailIt(t *testing.T) {
	doses := samples(nil, []float64{10, 20, 30, 40, 50})
	a := appraised(Subject{Whole: doses}, atMost(dvh.Metric{Kind: dvh.Dose, At: 30}, 40), atLeast(dvh.Metric{Kind: dvh.Dose, At: 80}, 19))
	if got := a.Plans[0].Criteria; got[0].Outcome() != "met" || got[1].Outcome() != "met, but 18.00 Gy if interpolated" {
		t.Errorf("got %q and %q", got[0].Outcome(), got[1].Outcome())
	}
}
