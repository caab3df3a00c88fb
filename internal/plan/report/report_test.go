package report

import (
	"encoding/csv"
	"encoding/xml"
	"fmt"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/dataset"
)

const hostile = "=1+1,\"<script>&\x01\xff"

// solved has a structure of each name, whose two voxels get 1 and 2 times each plan's weight.
func solved(goal fuzzy.Number, weights []float64, names ...string) *Report {
	a := &dosestats.Appraisal{MaxFluence: 1000}
	for i, weight := range weights {
		a.Plans = append(a.Plans, dosestats.Plan{Name: []string{"this plan", dosestats.Reference}[i], Weights: []float64{weight}})
	}
	for _, name := range names {
		samples := []dataset.Sample{{Entries: []int32{1, 1}}}
		for _, weight := range weights {
			samples[0].Doses = append(samples[0].Doses, []float64{weight, 2 * weight})
		}
		a.Structures = append(a.Structures, a.Measure(dosestats.Subject{
			Structure: dataset.Structure{Name: name, Voxels: 2}, Goals: []protocol.Goal{{Dose: goal, Weight: 1}}, Scenarios: dataset.OnePhase(len(samples)), Whole: samples, Own: samples,
		}))
	}
	a.Assess(nil, 0)
	return &Report{Appraisal: a, Origin: resultfile.Origin{Case: names[0]}, Warnings: names[:1], Result: &resultfile.Result{Status: solution.Optimal, Fluence: &resultfile.Fluence{}}}
}

func content(t *testing.T, files []atomicfile.File, name string) string {
	t.Helper()
	var text strings.Builder
	if write := files[slices.IndexFunc(files, func(f atomicfile.File) bool { return f.Name == name })].Content; write != nil {
		if err := write(&text); err != nil {
			t.Fatal(err)
		}
	}
	return text.String()
}

func readCSV(t *testing.T, text string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func mustHold(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing", part)
		}
	}
	for _, part := range []string{"<script", "\x01", "\xff", "NaN", "%!", "ZgotmplZ", "src=", "<link"} {
		if strings.Contains(text, part) {
			t.Errorf("%q is there", part)
		}
	}
}

func TestTheHistogramAsATable(t *testing.T) {
	rows := readCSV(t, content(t, solved(fuzzy.AtMost(30, 70), []float64{30, 0.3}, "Cord").Files(), CSVFile))
	for i, want := range map[int]string{
		0: "dose_gy,Cord,Cord (reference)", 1: "0,100,100", 4: "0.3,100,100", 5: "0.4,100,50", 302: "30.1,50,0", 601: "60,50,0", len(rows) - 1: "60.1,0,0",
	} {
		if got := strings.Join(rows[i], ","); got != want {
			t.Errorf("row %d is %s, want %s", i, got, want)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	files := solved(fuzzy.Triangle(10, 50, 70), []float64{30, 20}, hostile, strings.Repeat("long", 300)).Files()
	mustHold(t, content(t, files, HTMLFile), "&lt;script&gt;&amp;", "stroke-dasharray", "goal: ", "This plan is optimal")
	var svg struct {
		Text []string `xml:"g>text"`
	}
	if err := xml.Unmarshal([]byte(content(t, files, SVGFile)), &svg); err != nil || !slices.Contains(svg.Text, "=1+1,\"<script>&��") {
		t.Errorf("the SVG has the texts %q, %v", svg.Text, err)
	}
	if heading := readCSV(t, content(t, files, CSVFile))[0][1]; heading != "'=1+1,\"<script>&��" {
		t.Errorf("the CSV has the heading %q", heading)
	}
	if image, err := png.DecodeConfig(strings.NewReader(content(t, files, PNGFile))); err != nil || image.Width < 1500 {
		t.Errorf("the PNG is %+v, %v", image, err)
	}
}

func TestManyStructuresShareNoColourInAPanel(t *testing.T) {
	var names []string
	for i := range 25 {
		names = append(names, fmt.Sprintf("organ %d;", i))
	}
	panels := solved(fuzzy.AtMost(30, 70), []float64{30}, names...).panels()
	for i, want := range []int{7, 6, 6, 6} {
		if got := strings.Count(string(panels[i].svg()), "goal: organ"); len(panels) != 4 || got != want {
			t.Errorf("panel %d of %d has %d structures, want %d", i, len(panels), got, want)
		}
	}
}

func TestAwkwardPlansAreDrawn(t *testing.T) {
	for _, goal := range []fuzzy.Number{fuzzy.AtLeast(1e29, 1e30), fuzzy.AtMost(5, 5), fuzzy.Triangle(-9, -5, -1), fuzzy.Any()} {
		for _, weight := range []float64{0, -3, 1e-200, 1e49} {
			r := solved(goal, []float64{weight}, "Lens")
			for i, gap := range []float64{math.Inf(1), 1e300, 1e-300, 0} {
				r.History = append(r.History, solution.Iteration{Number: i + 1, Gap: gap, Objective: 5, LowerBound: -1})
			}
			mustHold(t, content(t, r.Files(), HTMLFile), "Dose (Gy)", "Iteration")
			if rows := len(readCSV(t, content(t, r.Files(), CSVFile))); rows < 3 || rows > csvSteps+3 {
				t.Errorf("a weight of %v gave %d rows", weight, rows)
			}
		}
	}
}

func TestAConflictIsExplainedWithoutAHistogram(t *testing.T) {
	r := solved(fuzzy.AtLeast(40, 50), nil, "PTV", "Lens", "Cord")
	r.Result = &resultfile.Result{Status: solution.Infeasible, Conflict: []string{"PTV", "Lens"}, Widening: &resultfile.Widening{Protocol: "at_most = [2, 8.123456789012]"}}
	mustHold(t, content(t, r.Files(), HTMLFile), "the goals of PTV and Lens conflict", "Lens (in conflict)", "goal: Cord", "[2, 8.123456789012]")
	if content(t, r.Files(), CSVFile)+content(t, r.Files(), PNGFile) != "" {
		t.Error("there is a histogram of no plan")
	}
}

func TestAComparisonNamesTheBestPlan(t *testing.T) {
	for want, weights := range map[string][]float64{"reference meets the goals best": {34, 20}, "this plan meets": {20, 50}, "No plan here": {40, 50}} {
		r := solved(fuzzy.AtMost(30, 70), weights, "Cord")
		r.Result = nil
		mustHold(t, content(t, r.Files(), HTMLFile), want)
	}
}

func TestACohort(t *testing.T) {
	member := func(name, structure string, mean resultfile.Number) Member {
		s := resultfile.StructureResult{Structure: resultfile.Structure{Name: structure, InProtocol: true, Voxels: 10, NonZeros: 5}, Statistics: resultfile.NoStatistics()}
		s.Mean = mean
		return Member{Name: name, Result: &resultfile.Result{
			Status: solution.Optimal, Structures: []resultfile.StructureResult{s}, Origin: resultfile.Origin{Beamlets: 4}, Batch: &resultfile.Request{Flags: name},
		}}
	}
	cohort := Cohort{member("a #1", "PTV 0-46 Gy", 40), member("b", "ptv_0-46Gy", 45), member("c", hostile, 1), {Name: "d", Error: hostile}, {Name: "e"}}
	cohort[0].Result.Thesis = &resultfile.Thesis{Structures: []resultfile.ThesisDose{{Name: "PTV 0-46 Gy", MeanXi: 47.97}}}
	files := cohort.Files()
	mustHold(t, content(t, files, IndexFile), `href="./a%20%231/report.html"`, "3 optimal, 1 failed, 1 pending", "not all solved with the same",
		">42.50<", ">47.97<", ">12.50<", "Table 1", "Table 2", "Table 5", "Table 6", "Table 7", "Table 8")
	rows := readCSV(t, content(t, files, SummaryFile))
	field := func(row int, column string) string { return rows[row][slices.Index(rows[0], column)] }
	if len(rows) != 6 || field(2, "mean") != "45" || field(2, "reference_mean") != "" || field(2, "report") != "b/report.html" ||
		field(3, "structure")[0] != '\'' || field(4, "reason")[0] != '\'' || field(5, "status") != "pending" {
		t.Errorf("the summary is %q", rows)
	}
}
