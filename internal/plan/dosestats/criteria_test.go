package dosestats

import (
	"math"
	"testing"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

func atLeast(metric dvh.Metric, limit float64) protocol.Criterion {
	return protocol.Criterion{Requirement: dvh.Requirement{Metric: metric, AtLeast: true, Limit: limit}, Priority: 1}
}

func atMost(metric dvh.Metric, limit float64) protocol.Criterion {
	return protocol.Criterion{Requirement: dvh.Requirement{Metric: metric, Limit: limit}, Priority: 1}
}

// samples has one plan's doses in each scenario.
func samples(volumes []float64, scenarios ...[]float64) (all []dataset.Sample) {
	for _, doses := range scenarios {
		entries := make([]int32, len(doses))
		for i := range entries {
			entries[i] = 1
		}
		all = append(all, dataset.Sample{Doses: [][]float64{doses}, Entries: entries, Volumes: volumes})
	}
	return all
}

// appraised puts all the criteria on one subject.
func appraised(subject Subject, criteria ...protocol.Criterion) *Appraisal {
	a := &Appraisal{Plans: []Plan{{Weights: []float64{1}}}, Criteria: criteria}
	for i := range criteria {
		subject.Criteria = append(subject.Criteria, i)
	}
	if subject.Own == nil {
		subject.Own = subject.Whole
	}
	subject.Scenarios = dataset.OnePhase(len(subject.Whole))
	a.Structures = []Structure{a.Measure(subject)}
	a.Assess(nil, 0)
	return a
}

func TestCriteriaWeighVoxelsByTheirVolume(t *testing.T) {
	// Of 10 cc, 1 gets 40 Gy, 2 get 30, 3 get 20 and 4 get 10.
	whole := samples([]float64{3, 1, 4, 2}, []float64{20, 40, 10, 30})
	for _, test := range []struct {
		criterion protocol.Criterion
		value     float64
		met       bool
	}{
		{atMost(dvh.Metric{Kind: dvh.Mean}, 20), 20, true},
		{atMost(dvh.Metric{Kind: dvh.Max}, math.Nextafter(40, 0)), 40, false},
		{atLeast(dvh.Metric{Kind: dvh.Min}, 10), 10, true},
		{atLeast(dvh.Metric{Kind: dvh.Dose, At: 30}, 30), 30, true},
		{atLeast(dvh.Metric{Kind: dvh.Dose, At: 31}, 30), 20, false},
		{atMost(dvh.Metric{Kind: dvh.Dose, At: 1.5, InCC: true}, 35), 30, true},
		{atMost(dvh.Metric{Kind: dvh.Volume, At: 20}, 50), 60, false},
		{atMost(dvh.Metric{Kind: dvh.Volume, At: 30, InCC: true}, 3), 3, true},
	} {
		a := appraised(Subject{Whole: whole}, test.criterion)
		if got := a.Plans[0].Criteria[0]; !near(got.Value, test.value) || *got.Met != test.met || got.Require != test.criterion.String() {
			t.Errorf("%v gave %v, met %v", test.criterion.Requirement, got.Value, *got.Met)
		}
		if d := a.Structures[0].Doses[0]; d.Mean != 20 || d.D50 != 20 || a.Plans[0].Objective.Finite() {
			t.Errorf("the doses are %+v, and the objective of criteria alone is %v", d.Statistics, a.Plans[0].Objective)
		}
	}
}

func TestACriterionForAllScenariosGetsItsWorst(t *testing.T) {
	coldest, hottest, nominal := atLeast(dvh.Metric{Kind: dvh.Min}, 58), atMost(dvh.Metric{Kind: dvh.Max}, 70), atLeast(dvh.Metric{Kind: dvh.Min}, 58)
	mean := atLeast(dvh.Metric{Kind: dvh.Mean}, 60)
	coldest.AllScenarios, hottest.AllScenarios, mean.AllScenarios = true, true, true
	a := appraised(Subject{Whole: samples(nil, []float64{60, 62}, []float64{59, 69}, []float64{57, 66})}, coldest, hottest, nominal, mean)
	for i, want := range []struct {
		value    float64
		scenario int
		met      bool
	}{{57, 3, false}, {69, 2, true}, {60, 0, true}, {61, 1, true}} {
		if got := a.Plans[0].Criteria[i]; !near(got.Value, want.value) || got.WorstScenario != want.scenario || *got.Met != want.met {
			t.Errorf("criterion %d is %+v, want %+v", i, got, want)
		}
	}
	if d := a.Structures[0].Doses[0]; d.Min != 60 || len(d.Scenarios) != 2 {
		t.Errorf("the statistics are not the nominal ones: %+v", d)
	}
}

func TestGoalsActOnTheirOwnVoxelsAndScenarios(t *testing.T) {
	excess := fuzzy.AtMost(20, math.Inf(1))
	subject := Subject{
		Structure: dataset.Structure{Voxels: 2, Outline: dataset.Outline{Contour: []int32{0, 1, 2}}},
		Whole:     samples([]float64{1, 3, 4}, []float64{22, 30, 70}, []float64{20, 24, 70}),
		Own:       samples([]float64{1, 3}, []float64{22, 30}, []float64{20, 24}),
	}
	for want, goal := range map[float64]protocol.Goal{
		4 + 100:            {Dose: excess, Weight: 1},
		(4 + 100 + 16) / 2: {Dose: excess, Weight: 1, AllScenarios: true},
		3 * 64:             {Dose: excess, Weight: 3, OfMean: true}, // the mean by volume is 28 Gy
		2 * 28:             {Dose: fuzzy.Any(), MeanWeight: 2},
		2 * 2:              {Dose: fuzzy.Any(), MeanWeight: 2, MeanFrom: 30},
	} {
		subject.Goals = []protocol.Goal{goal}
		a := appraised(subject)
		if s := a.Structures[0]; !near(a.Plans[0].Objective, want) || s.Doses[0].Mean != 49 || s.Voxels != 3 || !s.Overlapped() {
			t.Errorf("%+v costs %v, want %v, on %+v", goal, a.Plans[0].Objective, want, s)
		}
	}
}

func TestALimitJustUnderTheFilesPrescriptionRefersToIt(t *testing.T) {
	subject := Subject{Whole: samples(nil, []float64{60})}
	subject.Prescriptions = []dataset.Prescription{{Kind: dataset.Prescribed, Dose: 63}}
	for limit, want := range map[float64]float64{59.85: 63, 59: 59, 64: 64} {
		if got := appraised(subject, atLeast(dvh.Metric{Kind: dvh.Min}, limit)).Structures[0].Prescribed; !near(got, want) {
			t.Errorf("a limit of %v gave %v, want %v", limit, got, want)
		}
	}
}

func TestACriterionMakesATargetAndAnAbsentOneIsSkipped(t *testing.T) {
	coverage := atLeast(dvh.Metric{Kind: dvh.Dose, At: 50}, 57)
	coverage.Aim = new(60.0)
	a := appraised(Subject{Whole: samples(nil, []float64{56, 58})}, coverage)
	a.Criteria = append(a.Criteria, atMost(dvh.Metric{Kind: dvh.Max}, 1))
	a.Assess(nil, 0)
	if s := a.Structures[0]; !s.Target || s.Prescribed != 60 || s.Doses[0].V95 != 50 || s.Doses[0].Underdosed() {
		t.Errorf("the target is %+v", s)
	}
	if scores := a.Plans[0].Criteria; !*scores[0].Met || scores[1].Met != nil || scores[1].Value.Finite() || a.Unscored()[0].Met != nil {
		t.Errorf("the scores are %+v", scores)
	}
}
