package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/dataset"
)

// judged has one structure, which each plan gives one dose throughout, and 1 Gy less in a second
// scenario. It must get 50 Gy, with an aim of 54; and then at most 56.
func judged(status solution.Status, doses ...float64) *Report {
	a := &dosestats.Appraisal{Criteria: []protocol.Criterion{
		{Structure: hostile, Requirement: dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Min}, AtLeast: true, Limit: 50}, Aim: new(54.0), Priority: 1, AllScenarios: true},
		{Structure: hostile, Requirement: dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Mean}, Limit: 56}, Priority: 2},
	}}
	samples := []dataset.Sample{{Entries: []int32{1}}, {Entries: []int32{1}}}
	for k, dose := range doses {
		a.Plans = append(a.Plans, dosestats.Plan{Name: string(rune('A' + k)), Weights: []float64{1}})
		samples[0].Doses, samples[1].Doses = append(samples[0].Doses, []float64{dose}), append(samples[1].Doses, []float64{dose - 1})
	}
	a.Structures = []dosestats.Structure{a.Measure(dosestats.Subject{
		Structure: dataset.Structure{Name: hostile, Voxels: 1}, Criteria: []int{0, 1}, Scenarios: dataset.OnePhase(len(samples)), Whole: samples, Own: samples,
	})}
	a.Assess(nil, 0)
	r := &Report{Appraisal: a}
	if s := a.Structures[0]; status != "" {
		r.Result = &resultfile.Result{Status: status, Fluence: &resultfile.Fluence{}, Criteria: a.Plans[0].Criteria,
			Structures: []resultfile.StructureResult{{Structure: s.Structure, Statistics: s.Doses[0].Statistics}}}
	}
	return r
}

func TestTheBannerIsGreenOnlyForAPlanWithNoFault(t *testing.T) {
	for _, test := range []struct {
		report          *Report
		class, headline string
	}{
		{judged(solution.Met, 55), green, "This plan meets every criterion"},
		{judged(solution.Met, 51), green, "meets every criterion"},
		{judged(solution.Unmet, 57), amber, "fails 1 of 2 criteria"},
		{judged(solution.Stopped, 55), amber, "2 of 2 criteria met"},
		{judged("", 55), green, "A meets every criterion"},
		{judged("", 49, 70, 60), amber, "C does best by the criteria: it fails 1"},
		{judged("", 55, 55.5), grey, "none does better by the criteria than A"},
		{solved(fuzzy.AtLeast(10, 30), []float64{30}, "PTV"), green, "optimal"},
		{solved(fuzzy.AtLeast(10, 50), []float64{30}, "PTV"), amber, "optimal for its goals, but it underdoses PTV"},
	} {
		if v := test.report.verdict(); v.Class != test.class || !strings.Contains(v.Headline, test.headline) {
			t.Errorf("got %s %q, want %s %q", v.Class, v.Headline, test.class, test.headline)
		}
	}
}

func TestTheScorecardLeadsAndClaimsNoOptimum(t *testing.T) {
	r := judged(solution.Unmet, 57)
	r.Result.Passes = []resultfile.Pass{{Purpose: hostile}}
	r.Result.Criteria[1].Obstacle = &resultfile.Obstacle{Against: []string{"the target"}, Proven: true}
	html := content(t, r.Files(), HTMLFile)
	mustHold(t, html, "NOT MET", "met, aim reached", "Worst scenario", ">56.00 Gy<", "no plan meets it together with the target", ">not met<", ">scenarios<", "<h2>Passes")
	if _, body, _ := strings.Cut(html, "<body>"); strings.Contains(body, "optimal") || strings.Index(body, "Scorecard") > strings.Index(body, "histogram") {
		t.Error("the page claims an optimum, or does not begin with the scorecard")
	}
}

func TestWhereCriteriaAreMarked(t *testing.T) {
	for want, metric := range map[[2]float64]dvh.Metric{
		{5, 100}: {Kind: dvh.Min}, {5, 0}: {Kind: dvh.Max}, {5, 95}: {Kind: dvh.Dose, At: 95}, {5, 10}: {Kind: dvh.Dose, At: 2, InCC: true},
		{30, 5}: {Kind: dvh.Volume, At: 30}, {30, 25}: {Kind: dvh.Volume, At: 30, InCC: true},
	} {
		if m := markAt(dvh.Requirement{Metric: metric, Limit: 5}, 20, alarm); [2]float64{m.dose, m.percent} != want {
			t.Errorf("%v is marked at %+v, want %v", metric, m, want)
		}
	}
}

func TestARampWithoutAnOuterCorner(t *testing.T) {
	goal := fuzzy.Triangle(math.Inf(-1), 40, math.Inf(1))
	points := outline(goal, 50)
	for i, p := range points {
		if math.Abs(p[1]-goal.Membership(p[0])) > 1e-12 || i > 0 && p[0] <= points[i-1][0] || len(points) < 20 {
			t.Fatalf("point %d of %v is off the curve", i, points)
		}
	}
	r := solved(goal, []float64{30}, "PTV")
	s := &r.Appraisal.Structures[0]
	s.Goals = append(s.Goals, protocol.Goal{Dose: fuzzy.AtMost(26, math.Inf(1)), OfMean: true, AllScenarios: true}, protocol.Goal{Dose: fuzzy.Any(), MeanWeight: 1})
	s.GoalVoxels = 1
	mustHold(t, content(t, r.Files(), HTMLFile), "any dose; a miss costs its square", "goal: PTV (mean)", "the mean, in every scenario", "as low as it can be", ">1 of 2<")
}

func TestStagesAreNumberedStraightThrough(t *testing.T) {
	got := stages([]solution.Iteration{{Number: 1}, {Number: 2}, {Stage: "a", Number: 1}, {Stage: "a", Number: 2}, {Stage: "a", Number: 1}})
	if len(got) != 3 || got[1][0].Number != 3 || got[2][0].Number != 5 {
		t.Errorf("got %+v", got)
	}
}

func TestACohortsScorecard(t *testing.T) {
	met, unmet := Member{Name: "a", Result: judged(solution.Met, 55).Result}, Member{Name: "b", Result: judged(solution.Unmet, 57).Result}
	files := Cohort{met, unmet, {Name: "c"}}.Files()
	mustHold(t, content(t, files, IndexFile), "1 met, 1 unmet, 1 pending", "every criterion for 1 of 3 cases", "✗ 57.00 Gy", ">1 of 2<", "missed by 1 Gy")
	rows := readCSV(t, content(t, files, SummaryFile))
	want := []string{"b/report.html", "1", "1", "", "Min >= 50 Gy: 56.00 Gy, met, aim reached | Mean <= 56 Gy: 57.00 Gy, NOT MET"}
	if got := rows[2][slices.Index(rows[0], "report"):][:len(want)]; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	cold := Member{Name: "c", Result: judged(solution.Met, 55).Result}
	cold.Result.Structures[0].V95 = 90
	if alone, both := (Cohort{met}).verdict(), (Cohort{met, cold}).verdict(); alone.Class != green || both.Class != amber {
		t.Errorf("the verdicts are %+v and %+v", alone, both)
	}
}
