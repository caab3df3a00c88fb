package dosestats

import (
	"math"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/source/dataset"
)

func near(got resultfile.Number, want float64) bool { return math.Abs(float64(got)-want) < 1e-12 }

// onPaper gives the target 45, 50, 50 and 55 Gy, the organ 0 and 15, and the gland 20, under its first plan.
func onPaper() *Appraisal {
	a := &Appraisal{MaxFluence: 10, Plans: []Plan{{Name: "good", Weights: []float64{10, 5, 0}}, {Name: "bad", Weights: []float64{20, -1, 0}}}}
	limit := []dataset.Prescription{{Kind: dataset.MeanAtMost, Dose: 15}}
	a.Structures = []Structure{
		measure(a, dataset.Structure{Name: "Target"}, [][]float64{{4, 1, 0}, {5, 0, 0}, {4, 2, 0}, {5, 1, 0}}, nil, protocol.Goal{Dose: fuzzy.Triangle(40, 50, 60), Weight: 2}),
		measure(a, dataset.Structure{Name: "Organ", Prescriptions: limit}, [][]float64{{0, 0, 0}, {0, 3, 0}}, nil, protocol.Goal{Dose: fuzzy.Triangle(0, 10, 30), Weight: 9, MeanWeight: 2}),
		measure(a, dataset.Structure{Name: "Gland", Prescriptions: limit}, [][]float64{{0, 3, 0}}, []float64{5}),
	}
	a.Assess(sparse.FromRows([][]float64{{1, -1, 0}, {-1, 2, -1}, {0, -1, 1}}), 0.2)
	return a
}

func TestStatisticsWorkedOnPaper(t *testing.T) {
	a := onPaper()
	target, organ, gland := a.Structures[0], a.Structures[1], a.Structures[2]
	// μ is ½, 1, 1 and ½, so S is 1, 0, 0 and 1. Three voxels get 47.5 Gy.
	if d := target.Doses[0]; !target.Target || target.Prescribed != 50 || d.V95 != 75 || d.Homogeneity != 0.2 || d.Membership != 0.75 || d.Surprise != 0.5 {
		t.Errorf("the target is %+v", target)
	}
	// The unreached voxel counts for the dose, but not for μ = ¾ and S = ⅑.
	if d := organ.Doses[0]; organ.Target || organ.LeftOut != 1 || d.Mean != 7.5 || d.Membership != 0.75 || !near(d.Surprise, 1.0/9) || d.V95.Finite() {
		t.Errorf("the organ is %+v", organ)
	}
	if d := gland.Doses[0]; gland.InProtocol || d.Mean != 20 || d.Membership.Finite() || d.Homogeneity.Finite() {
		t.Errorf("the gland is %+v", gland)
	}
	// The objective is 2·2 + 9·⅑ + 2·7.5 + ½·0.2·(5² + 5²), and the roughness √(50/150).
	if p := a.Plans[0]; !near(p.Objective, 25) || p.Fluence.Off != 1 || p.Fluence.AtBound != 1 || !near(p.Fluence.Roughness, math.Sqrt(1.0/3)) {
		t.Errorf("the plan is %+v", p)
	}
	if bad := a.Plans[1]; !math.IsInf(float64(bad.Objective), 1) || target.Doses[1].Outside != 4 {
		t.Errorf("the bad plan is %+v, with %+v", bad, target.Doses[1])
	}
}

func TestConcerns(t *testing.T) {
	a := onPaper()
	for plan, want := range [][]string{
		{"Target is underdosed: only 75.0%", "Target has a hot spot", "limits: Gland a mean of 20.0 Gy against 15", "1 of 3 beamlets are at the bound"},
		{"Target has a hot spot", "Target: 4 of its 4 voxels", "Organ: 1 of its 2 voxels", "20, is beyond the bound", "negative, down to -1"},
	} {
		got := a.Concerns(plan)
		for i := range want {
			if len(got) != len(want) || !strings.Contains(got[i], want[i]) {
				t.Fatalf("got %q, want %q", got, want)
			}
		}
	}
}

func TestATargetWithNoGoalIsJudgedByTheFile(t *testing.T) {
	a := &Appraisal{Plans: []Plan{{Weights: []float64{1}}, {Weights: []float64{1e308}}}}
	s := measure(a, dataset.Structure{Target: true, Prescriptions: []dataset.Prescription{{Kind: dataset.Maximum, Dose: 70}, {Kind: dataset.Prescribed, Dose: 60}}},
		[][]float64{{57}, {56.9}}, nil)
	if s.Prescribed != 60 || s.Doses[0].V95 != 50 || s.Doses[1].Histogram != nil {
		t.Errorf("got %+v", s)
	}
}

func measure(a *Appraisal, s dataset.Structure, rows [][]float64, offset []float64, goals ...protocol.Goal) Structure {
	matrix := sparse.FromRows(rows)
	sample := dataset.Sample{Entries: matrix.RowSizes(1)}
	for _, plan := range a.Plans {
		sample.Doses = append(sample.Doses, matrix.Affine(plan.Weights, offset))
	}
	s.Voxels = len(rows)
	return a.Measure(Subject{Structure: s, Goals: goals, Scenarios: dataset.OnePhase(1), Whole: []dataset.Sample{sample}, Own: []dataset.Sample{sample}})
}
