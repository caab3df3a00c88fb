package benchmark

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/phantom"
	"fuzzyrt/internal/source/phantom/recipe"
)

// TestMain lets the test binary stand in for a child that crashes.
func TestMain(m *testing.M) {
	if slices.Contains(os.Args, "crash") {
		panic("out of luck")
	}
	os.Exit(m.Run())
}

func TestSummaryOfRuns(t *testing.T) {
	var work meter.Totals
	work[meter.Factorisation] = meter.Work{Time: 2 * time.Second, Flops: 100e9}
	work[meter.Products] = meter.Work{Time: time.Second, Flops: 1e9, Bytes: 5e9}
	r := Terms{Protocol: "thesis"}.newResult(Case{Name: "a b"}, Setting{"go", "mixed", "avx2", 2})
	for _, run := range []Run{
		{Status: solution.Optimal, Seconds: 9, Iterations: 20, PeakBytes: 7, Gap: 1e-7},
		{Status: solution.Stopped, Seconds: 1, Iterations: 2, PeakBytes: 8, Gap: 1e-2},
		{Status: solution.Optimal, Seconds: 4, Iterations: 20, PeakBytes: 6, Gap: 1e-7},
		{Status: solution.Optimal, Seconds: 6, Iterations: 20, PeakBytes: 6, Gap: 1e-7},
	} {
		r.add(answer{Run: run, Work: work}, Peak{Gemm: 200, Bandwidth: 10})
	}
	if r.Status != solution.Stopped || r.Seconds != (Spread{5, 1, 9}) || r.Iterations != 20 || r.PeakBytes != 8 || r.Gap != 1e-2 {
		t.Errorf("%s, %+v", r.Status, r.Summary)
	}
	if got := r.Phases[meter.Factorisation]; got != (Phase{Name: "factorisation", Seconds: 2, Flops: 50, GemmShare: 0.25}) {
		t.Errorf("%+v", got)
	}
	if got := r.Phases[meter.Products]; got != (Phase{Name: "products", Seconds: 1, Flops: 1, Bytes: 5, BandwidthShare: 0.5}) {
		t.Errorf("%+v", got)
	}
	lines := (&Report{Results: []*Result{r}}).benchstat()
	const first = "BenchmarkSolve/case=a_b/backend=go/precision=mixed/isa=avx2/threads=2 1 9 sec/op 7 peak-B/op 20 iterations/op 50 factorisation-GFLOP/s 5 products-GB/s\n"
	if !strings.Contains(lines, first) || strings.Count(lines, "BenchmarkStopped/") != 1 {
		t.Error(lines)
	}
	if r.add(answer{Run: Run{Gap: resultfile.Number(math.NaN())}}, Peak{}); !math.IsNaN(float64(r.Gap)) {
		t.Errorf("a run without a gap left the largest at %g", r.Gap)
	}
}

func TestTheThesisStandsOnlyBesideItsPatients(t *testing.T) {
	cases := Cases(
		[]string{"a/Head-and-Neck_05.mat", "b/Head-and-Neck_05.mat", "./a/Head-and-Neck_05.mat", "Head-and-Neck_16.mat", "Head-and-Neck-Alt_05.mat"},
		[]recipe.Recipe{{Patient: 5}, {Patient: 5}, {Patient: 5, Options: phantom.Options{VoxelScale: 10}}, {Patient: recipe.Proton}},
	)
	var got []string
	for _, c := range cases {
		text := filepath.ToSlash(c.Name)
		if thesis := c.thesisTime(); thesis != nil && thesis.Seconds == 48124.2 {
			text += ": " + thesis.Caveat
		} else if thesis != nil {
			t.Errorf("%s has %+v", c.Name, thesis)
		}
		got = append(got, text)
	}
	if want := []string{
		"a/Head-and-Neck_05.mat: another machine, an unconverged run", "b/Head-and-Neck_05.mat: another machine, an unconverged run",
		"Head-and-Neck_16", "Head-and-Neck-Alt_05", "like-05: another machine, an unconverged run, other data", "like-05-v10", "proton",
	}; !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}

func TestICycleStandsBesideAWeightedSumInPlaceOfTheThesis(t *testing.T) {
	c, two := Cases([]string{"TROTS/Head-and-Neck_05.mat"}, nil)[0], Setting{Threads: 2}
	summed, other := Terms{Protocol: "weighted-sum"}.newResult(c, two), Terms{}.newResult(c, two)
	if table := (&Report{Results: []*Result{summed}}).times(); !strings.Contains(table, "iCycle s") || !strings.Contains(table, " 97*") || summed.Thesis != nil || other.ICycle != nil {
		t.Errorf("%s\nand under another protocol, %+v", table, other)
	}
}

func TestTheSuiteHasAMeanOnlyWhereAllItsCasesEnded(t *testing.T) {
	suite := Suite{Cases: Standard(), Settings: []Setting{{Threads: 1}}}
	var results []*Result
	for k, c := range suite.Cases {
		if _, err := suite.goalsFor(c); err != nil {
			t.Fatal(err)
		}
		results = append(results, suite.newResult(c, suite.Settings[0]))
		results[k].add(answer{Run: Run{Status: solution.Unmet, Seconds: math.Exp2(float64(k))}}, Peak{})
	}
	means := suite.means(results)
	if last := means[len(means)-1]; len(means) != 5 || last.Group != whole || math.Abs(math.Log2(last.Seconds)-float64(len(results)-1)/2) > 1e-9 {
		t.Errorf("%+v", means)
	}
	if results[0].Status = solution.Stopped; len(suite.means(results)) != 3 {
		t.Errorf("with a stopped run: %+v", suite.means(results))
	}
}

// lineFunc is a writer that calls itself for each line of progress.
type lineFunc func()

func (f lineFunc) Write(line []byte) (int, error) { f(); return len(line), nil }

func TestCrashesAreRecordedAndAnInterruptKeepsThem(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	runs := 0
	suite := Suite{
		Cases: Cases(nil, []recipe.Recipe{{Patient: 1}, {Patient: 2}, {Patient: 3}}), Settings: []Setting{{Threads: 1}},
		Terms: Terms{Protocol: "thesis"}, Repeats: 3, Out: t.TempDir(), Child: []string{self, "crash"},
		Progress: lineFunc(func() {
			if runs++; runs == 2 {
				interrupt()
			}
		}),
	}
	report, err := suite.Run(ctx)
	if err != nil || !report.Faulted() || report.Refused() {
		t.Fatalf("%+v, %v", report, err)
	}
	var saved Report
	data, _ := os.ReadFile(filepath.Join(suite.Out, jsonFile))
	if err := json.Unmarshal(data, &saved); err != nil || len(saved.Results) != 2 {
		t.Fatalf("%v in %s", err, data)
	}
	if last := saved.Results[1]; last.Case != "like-02" || last.Status != failed || !strings.Contains(last.Error, "out of luck") {
		t.Errorf("%+v", last)
	}
}
