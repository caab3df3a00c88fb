package fuzzyrt_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fuzzyrt"
)

// planFor solves a protocol, written one criterion a line as "priority | structure | require | aim".
func planFor(t rapid.TB, ctx context.Context, c *fuzzyrt.Case, o fuzzyrt.Options, lines ...string) *fuzzyrt.Plan {
	t.Helper()
	var text strings.Builder
	for _, line := range lines {
		if parts := strings.Split(line, " | "); len(parts) == 1 {
			text.WriteString(line + "\n")
		} else if fmt.Fprintf(&text, "[[criterion]]\npriority = %s\nstructure = %q\nrequire = %q\n", parts[0], parts[1], parts[2]); len(parts) > 3 {
			fmt.Fprintf(&text, "aim = %s\n", parts[3])
		}
	}
	p, err := fuzzyrt.ParseProtocol(text.String())
	if err != nil {
		t.Fatal(err)
	}
	o.Threads = 1
	plan, err := fuzzyrt.Solve(ctx, c, p, o)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func caseOf(t rapid.TB, structures map[string][][]float64) *fuzzyrt.Case {
	matrices := map[string]fuzzyrt.Matrix{}
	for name, rows := range structures {
		matrices[name] = fuzzyrt.Matrix{Rows: len(rows), Cols: len(rows[0]), Values: slices.Concat(rows...)}
	}
	c, err := fuzzyrt.NewCase("paper", matrices)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// onPaper has two ways to dose the target. One gives the cord half as much, the other the gland a quarter.
var onPaper = map[string][][]float64{
	"target": {{1, 1}}, "cord": {{0.5, 0}}, "gland": {{0, 0.25}, {0, 0.25}}, "skin": {{1, 1}, {0, 0}},
}

func TestConflictsWorkedOnPaperAtAnyCost(t *testing.T) {
	const covered, cord, gland = " | target | Min >= 60 Gy", " | cord | Max <= 10 Gy", " | gland | Mean <= 5 Gy"
	for name, test := range map[string]struct {
		lines    []string
		values   []float64
		obstacle string // of the last criterion, proven; empty if it is met
	}{
		"the gland gives way":  {[]string{"1" + covered, "2" + cord, "3" + gland}, []float64{60, 10, 10}, "target Min >= 60 Gy; cord Max <= 10 Gy"},
		"the cord gives way":   {[]string{"1" + covered, "2" + gland, "3" + cord}, []float64{60, 5, 20}, "gland Mean <= 5 Gy"},
		"the target gives way": {[]string{"1" + cord, "1" + gland, "2" + covered}, []float64{10, 5, 40}, "cord Max <= 10 Gy"},
		"just within reach":    {[]string{"1" + covered, "2" + cord, "3 | gland | Mean <= 10.01 Gy"}, []float64{60, 10, 10}, ""},
		"an aim out of reach":  {[]string{"1" + covered, "1 | cord | Max <= 10 Gy", "2 | gland | Mean <= 14 Gy | 1"}, []float64{60.1, 10, 10}, ""},
		"one structure":        {[]string{"1 | target | Max <= 50 Gy", "2 | target | D95% >= 60 Gy"}, []float64{50, 50}, "target Max <= 50 Gy"},
		"out of every beam":    {[]string{"1" + covered, "2 | skin | D95% >= 60 Gy"}, []float64{63.2, 0}, "no beamlet reaches"},
		"a goal's support":     {[]string{"[[structure]]\nname = 'target'\nat_least = [60, 60]", "1" + cord, "2" + gland}, []float64{10, 10}, "the goal of target"},
	} {
		t.Run(name, func(t *testing.T) {
			plan := planFor(t, t.Context(), caseOf(t, onPaper), fuzzyrt.Options{Tolerance: 1e-3}, append([]string{"safeguards = false"}, test.lines...)...)
			got := plan.Criteria()
			for i, c := range got {
				if math.Abs(c.Value-test.values[i]) > 0.2 || c.Met != (i < len(got)-1 || test.obstacle == "") {
					t.Errorf("got %+v, want %v Gy", c, test.values[i])
				}
			}
			last := got[len(got)-1]
			if conflict := test.obstacle != ""; (plan.Status() == fuzzyrt.Unmet) != conflict || last.Proven != conflict || !strings.Contains(last.Obstacle, test.obstacle) {
				t.Errorf("%s with %+v", plan.Status(), last)
			}
		})
	}
}

func TestGoalsThatConflictStayInfeasibleBesideCriteria(t *testing.T) {
	plan := planFor(t, t.Context(), caseOf(t, onPaper), fuzzyrt.Options{},
		"[[structure]]\nname = 'target'\nat_least = [60, 61]\n[[structure]]\nname = 'skin'\nat_most = [10, 20]", "1 | cord | Max <= 10 Gy")
	if plan.Status() != fuzzyrt.Infeasible || !plan.Criteria()[0].Skipped || !strings.Contains(plan.WidenedProtocol(), "[[criterion]]") {
		t.Errorf("%s with %+v and\n%s", plan.Status(), plan.Criteria(), plan.WidenedProtocol())
	}
}

func TestTheGoalsAreMinimisedWithinTheCriteria(t *testing.T) {
	// The limits allow 20 + 20 Gy, which is 20 Gy short.
	plan := planFor(t, t.Context(), caseOf(t, onPaper), fuzzyrt.Options{},
		"[[structure]]\nname = 'target'\ntriangle = [-inf, 60, inf]", "1 | cord | Max <= 10 Gy", "1 | gland | Mean <= 5 Gy")
	if plan.Status() != fuzzyrt.Met || math.Abs(plan.Objective()-400) > 0.01 || plan.Gap() > 1e-6 {
		t.Errorf("%s with %v in a gap of %v", plan.Status(), plan.Objective(), plan.Gap())
	}
}

func TestAStopKeepsWhatEarlierTurnsReached(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	progress := func(it fuzzyrt.Iteration) {
		if strings.Contains(it.Stage, "gland") {
			stop()
		}
	}
	plan := planFor(t, ctx, caseOf(t, onPaper), fuzzyrt.Options{Progress: progress},
		"1 | target | Min >= 60 Gy", "2 | cord | Max <= 10 Gy", "3 | gland | Mean <= 5 Gy")
	if c := plan.Criteria(); plan.Status() != fuzzyrt.Stopped || !c[0].Met || !c[1].Met {
		t.Errorf("%s with %+v", plan.Status(), c)
	}
}

// section is a round slice of a patient under five beams, with a target and two organs drawn from a seed.
func section(seed uint64) map[string][][]float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	structures := map[string][][]float64{}
	for k, name := range []string{"target", "near", "far"} {
		angle, distance := 2*math.Pi*random.Float64(), float64(k)*(8+8*random.Float64())
		for range 12 + random.IntN(20) {
			x, y := distance*math.Cos(angle)+6*random.NormFloat64(), distance*math.Sin(angle)+6*random.NormFloat64()
			var row []float64
			for beam := range 5 {
				sin, cos := math.Sincos(2 * math.Pi * float64(beam) / 5)
				for offset := -15.0; offset <= 15; offset += 6 {
					aside := (x*cos + y*sin - offset) / 6
					row = append(row, math.Round(1000*math.Exp(-aside*aside-0.005*(y*cos-x*sin)))/1000)
				}
			}
			structures[name] = append(structures[name], row)
		}
	}
	return structures
}

type drawnCriterion struct {
	priority          int
	structure, metric string
	at, limit         float64
	atLeast           bool
}

func drawCriterion(t *rapid.T, priority int) drawnCriterion {
	c := drawnCriterion{priority: priority, structure: rapid.SampledFrom([]string{"target", "near", "far"}).Draw(t, "structure")}
	c.metric = rapid.SampledFrom([]string{"D", "Mean", "V", "Max"}).Draw(t, "metric")
	c.atLeast = rapid.IntRange(0, 9).Draw(t, "side") < map[string]int{"target": 7, "near": 1}[c.structure]
	c.at, c.limit = float64(5*rapid.IntRange(1, 19).Draw(t, "volume")), float64(rapid.IntRange(5, 45).Draw(t, "dose"))
	if c.structure == "target" {
		c.limit = 50 + c.limit/3
	}
	if c.metric == "V" {
		c.at, c.limit = c.limit, c.at
	} else if c.metric == "Max" && c.atLeast {
		c.metric = "Min"
	}
	return c
}

func (c drawnCriterion) String() string {
	metric, unit := map[string]string{"D": fmt.Sprint(c.at, "%"), "V": fmt.Sprint(c.at, "Gy")}[c.metric], map[bool]string{true: "%", false: "Gy"}[c.metric == "V"]
	return fmt.Sprintf("%d | %s | %s%s %s %v %s", c.priority, c.structure, c.metric, metric, map[bool]string{true: ">=", false: "<="}[c.atLeast], c.limit, unit)
}

// holds works the criterion out from its definition, with none of the product's code.
func (c drawnCriterion) holds(rows [][]float64, fluence []float64) bool {
	var doses []float64
	var sum, above float64
	for _, row := range rows {
		dose := 0.0
		for j, entry := range row {
			dose += entry * fluence[j]
		}
		if doses, sum = append(doses, dose), sum+dose; dose >= c.at {
			above++
		}
	}
	slices.Sort(doses)
	n := len(doses)
	value := map[string]float64{"Min": doses[0], "Max": doses[n-1], "Mean": sum / float64(n), "V": 100 * above / float64(n)}[c.metric]
	if c.metric == "D" {
		value = doses[n-(int(c.at)*n+99)/100]
	}
	return c.atLeast && value >= c.limit || !c.atLeast && value <= c.limit
}

func TestMetIsNeverFalseAndALowerPriorityNeverCostsAHigher(t *testing.T) {
	seeded := rapid.Custom(func(t *rapid.T) []drawnCriterion {
		criteria := []drawnCriterion{{rapid.IntRange(1, 2).Draw(t, "priority"), "target", "D", 95, 55, true}}
		for range rapid.IntRange(1, 5).Draw(t, "count") {
			criteria = append(criteria, drawCriterion(t, rapid.IntRange(1, 3).Draw(t, "priority")))
		}
		return append(criteria, drawCriterion(t, rapid.IntRange(2, 4).Draw(t, "added")))
	})
	trials, unmet := 100, 0
	if testing.Short() {
		trials = 15
	}
	for seed := range trials {
		structures, criteria := section(uint64(seed)), seeded.Example(seed)
		solve := func(criteria []drawnCriterion) (met []bool) {
			var lines []string
			for _, c := range criteria {
				lines = append(lines, c.String())
			}
			plan := planFor(t, t.Context(), caseOf(t, structures), fuzzyrt.Options{}, lines...)
			for i, reported := range plan.Criteria() {
				if met = append(met, criteria[i].holds(structures[reported.Structure], plan.Fluence())); met[i] != reported.Met {
					t.Errorf("seed %d: %+v is wrong", seed, reported)
				}
			}
			if want := map[bool]fuzzyrt.Status{true: fuzzyrt.Unmet, false: fuzzyrt.Met}[slices.Contains(met, false)]; plan.Status() != want {
				t.Errorf("seed %d: %s with %v", seed, plan.Status(), met)
			}
			return met
		}
		added := len(criteria) - 1
		before, after := solve(criteria[:added]), solve(criteria)
		for i, c := range criteria[:added] {
			if c.priority < criteria[added].priority && before[i] && !after[i] {
				t.Errorf("seed %d: %s is lost to the last of %q", seed, c, criteria)
			}
		}
		if slices.Contains(after, false) {
			unmet++
		}
	}
	if unmet < trials/10 || unmet > trials*9/10 {
		t.Errorf("%d of %d protocols have a conflict, so one kind is hardly tested", unmet, trials)
	}
}

func TestAWishDoesNotUndoTheCoverageThatTheGoalsGive(t *testing.T) {
	plan := planFor(t, t.Context(), caseOf(t, onPaper), fuzzyrt.Options{},
		"[[structure]]\nname = 'target'\ntriangle = [-inf, 60, inf]", "1 | cord | Max <= inf Gy | 5", "2 | gland | Mean <= inf Gy | 1")
	if target, cord := plan.Structures()[0], plan.Criteria()[0]; plan.Status() != fuzzyrt.Met || target.Min < 58.8 || cord.Value > 5 {
		t.Errorf("%s with %+v and %+v", plan.Status(), target, cord)
	}
}

func TestACriterionOutweighsGoalsThatWouldCostNothing(t *testing.T) {
	structures := map[string][][]float64{"target": {{1, 0}, {0, 1}}, "cord": {{0.5, 0}}}
	for _, criterion := range []string{"V25Gy <= 10 %", "Max <= 5 Gy", "Max <= 40 Gy | 5", "Mean <= 40 Gy | 5"} {
		plan := planFor(t, t.Context(), caseOf(t, structures), fuzzyrt.Options{}, "safeguards = false\n[[structure]]\nname = 'target'\ntriangle = [-inf, 60, inf]", "1 | cord | "+criterion)
		if want := map[bool]float64{true: 50, false: 10}[criterion[0] == 'V']; plan.Status() != fuzzyrt.Met || math.Abs(plan.Fluence()[0]-want) > 0.01 {
			t.Errorf("%s: %s with the fluence %v, want %v", criterion, plan.Status(), plan.Fluence(), want)
		}
	}
}
