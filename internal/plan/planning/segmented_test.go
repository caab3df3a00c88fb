package planning

import (
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/plan/fluencefile"
	"fuzzyrt/internal/plan/segments"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/smoothing"
)

const beamletMM = 2.5

// randomFields has up to three small beams with holes, whose beamlets come in any order. Its target has a second scenario.
func randomFields(seed uint64) source.Input {
	random, c := rand.New(rand.NewPCG(seed, 0)), &dataset.Case{Name: "fields", Source: dataset.Matrices}
	for b := range 1 + random.IntN(3) {
		c.Beams = append(c.Beams, dataset.Beam{Number: 2*b + 1})
		for cell := range 5 * (1 + random.IntN(3)) {
			if cell < 2 || random.IntN(4) > 0 {
				c.Places = append(c.Places, dataset.Beamlet{Beam: b, Number: cell + 1, X: beamletMM*float64(cell%5) - 3.3, Y: -5 * float64(cell/5)})
			}
		}
	}
	random.Shuffle(len(c.Places), func(i, j int) { c.Places[i], c.Places[j] = c.Places[j], c.Places[i] })
	c.Beamlets, c.Width, c.Smoothing = len(c.Places), len(c.Places), smoothing.OfPlaces(c.Places)
	doses := func(least float64) dataset.Loader {
		rows := make([][]float64, 6)
		for i := range rows {
			for range c.Beamlets {
				rows[i] = append(rows[i], (least+random.Float64())*60/float64(c.Beamlets))
			}
		}
		return func(context.Context) (dataset.Dose, error) { return dataset.Dose{Matrix: sparse.FromRows(rows)}, nil }
	}
	c.Structures = []dataset.Structure{{Name: "Target", Voxels: 6, Load: doses(0.5), Scenarios: []dataset.Loader{doses(0.5)}}, {Name: "Organ", Voxels: 6, Load: doses(0)}}
	return source.Input{Case: c}
}

const (
	softGoals    = "[[structure]]\nname = 'target'\ntriangle = [20, 60, 90]\n[[structure]]\nname = 'organ'\nat_most = [20, inf]\nmean_weight = 0.01\n"
	someCriteria = "[[criterion]]\nstructure = 'target'\nrequire = 'D80% >= 57 Gy'\nscenarios = 'all'\n[[criterion]]\nstructure = 'organ'\nrequire = 'Mean <= 33 Gy'\npriority = 2\naim = 20\n"
)

func solveSegments(ctx context.Context, c source.Input, text string, most int) *Plan {
	return must(Job{Goals: goals(text), Segments: most, Options: solver.Options{Threads: 1}}.Solve(ctx, c))
}

// delivered adds up a table of segments by its definition alone, and checks that each opening is full of beamlets.
func delivered(t *testing.T, c source.Input, table string) (fluence []float64, count int) {
	fluence = make([]float64, c.Beamlets)
	pairs, shapes := map[[3]float64]bool{}, map[[2]float64]bool{}
	for _, line := range must(csv.NewReader(strings.NewReader(table)).ReadAll())[1:] {
		field := func(k int) float64 { return must(strconv.ParseFloat(line[k], 64)) }
		beam, segment, weight, row, left, right, open := field(0), field(1), field(2), field(3), field(4), field(5), 0.0
		for j, p := range c.Places {
			if float64(c.Beams[p.Beam].Number) == beam && p.Y == row && left < p.X && p.X < right {
				fluence[j], open = fluence[j]+weight, open+1
			}
		}
		if pairs[[3]float64{beam, segment, row}] || !(weight > 0) || open == 0 || math.Abs(right-left-open*beamletMM) > 1e-9 {
			t.Errorf("the line %v opens %v beamlets, or its row twice", line, open)
		}
		pairs[[3]float64{beam, segment, row}], shapes[[2]float64{beam, segment}] = true, true
	}
	return fluence, len(shapes)
}

func TestSegmentsAlwaysGiveExactlyTheFluence(t *testing.T) {
	protocols := []string{softGoals, someCriteria, "max_fluence = 1.25\n" + softGoals, "max_fluence = 1.25\n" + someCriteria, "smoothing = 0.1\n" + softGoals}
	for seed := range 20 {
		c, most, text := randomFields(uint64(seed)), 1+seed%7, protocols[seed%len(protocols)]
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			plan := solveSegments(t.Context(), c, text, most)
			var table, written strings.Builder
			if segments.WriteCSV(&table, plan.Segments()) != nil || fluencefile.WriteText(&written, plan.Fluence) != nil {
				t.Fatal("cannot write")
			}
			fluence, count := delivered(t, c, table.String())
			for j, field := range strings.Fields(written.String()) {
				if x := must(strconv.ParseFloat(field, 64)); x != fluence[j] || x > plan.MaxFluence {
					t.Errorf("beamlet %d has %v, and %v by its segments, under a bound of %v", j, x, fluence[j], plan.MaxFluence)
				}
			}
			r := plan.Record()
			if count == 0 || count > most || count != r.Segments.Count || r.Segments.Weight < r.Fluence.Delivery.Rises*(1-1e-12) {
				t.Errorf("there are %d segments, and %+v", count, r.Segments)
			}
			holds := r.Objective.Finite()
			if r.Criteria != nil {
				holds = !r.Criteria[0].Failed() && !r.Criteria[1].Failed()
			}
			if plan.Status != map[bool]solution.Status{true: solution.Met, false: solution.Unmet}[holds] || r.Objective < r.LowerBound {
				t.Errorf("%s, with the objective %v over %v, and %+v", plan.Status, r.Objective, r.LowerBound, r.Criteria)
			}
		})
	}
}

// staircase has one row of beamlets, each of which alone reaches a voxel. An even dose needs four levels.
func staircase() source.Input {
	c := &dataset.Case{Name: "stairs", Source: dataset.Matrices, Beamlets: 4, Width: 4, Beams: []dataset.Beam{{Number: 1}}}
	var diagonal sparse.Triplets
	for j, level := range []float64{1, 7, 2.5, 4} {
		diagonal.Add(j, j, 60/level)
		c.Places = append(c.Places, dataset.Beamlet{Number: j + 1, X: beamletMM * float64(j)})
	}
	c.Structures = []dataset.Structure{{Name: "Target", Voxels: 4, Load: func(context.Context) (dataset.Dose, error) {
		return dataset.Dose{Matrix: diagonal.Matrix(4, 4)}, nil
	}}}
	return source.Input{Case: c}
}

const (
	evenGoal     = "[[structure]]\nname = 'target'\ntriangle = [59, 60, 61]\n"
	evenCriteria = "[[criterion]]\nstructure = 'target'\nrequire = 'Min >= 59 Gy'\n[[criterion]]\nstructure = 'target'\nrequire = 'Max <= 61 Gy'\npriority = 2\n"
)

func TestTooFewSegmentsProveNothing(t *testing.T) {
	for _, text := range []string{evenGoal, evenCriteria, evenGoal + evenCriteria} {
		if plan := solveSegments(t.Context(), staircase(), text, 6); plan.Status != solution.Met {
			t.Errorf("six segments are %s: %v", plan.Status, plan.Fluence)
		}
		plan := solveSegments(t.Context(), staircase(), text, 1)
		if r := plan.Record(); plan.Status != solution.Unmet || len(plan.Segments()) != 1 || r.Conflict != nil || r.Segments.Ideal.Status == solution.Unmet {
			t.Errorf("one segment gives %+v", r)
		}
		for _, c := range plan.Record().Criteria {
			if c.Failed() && (c.Obstacle.Proven || c.Obstacle.Bound != nil) || text == evenCriteria && c.Failed() != (c.Priority == 2) {
				t.Errorf("one segment gives %+v", c)
			}
		}
	}
}

func TestSegmentsKeepToEachBeamletsLimits(t *testing.T) {
	c := staircase()
	c.Weights = &dataset.WeightLimits{Lower: []float64{1.5, 0, 0, 0}, Upper: []float64{9, 5, 9, 9}}
	plan := solveSegments(t.Context(), c, "weight_limits = true\n[[structure]]\nname = 'target'\ntriangle = [-inf, 60, inf]\n", 5)
	if x := plan.Fluence; plan.Status != solution.Met || x[0] < 1.5 || x[1] > 5 || !floats.EqualApprox(x, []float64{1.5, 5, 2.5, 4}, 1e-2) {
		t.Errorf("%s: %v", plan.Status, x)
	}
}

func TestSegmentsHeedPooledMetrics(t *testing.T) {
	const target = "[[structure]]\nname = 'target'\ntriangle = [-inf, 60, inf]\n"
	for _, organ := range []string{
		"[[criterion]]\nstructure = 'organ'\nrequire = 'EUD(4) <= 25 Gy'\n",
		"[[criterion]]\nstructure = 'organ'\nrequire = 'MOH50% <= 27 Gy'\n",
		"[[structure]]\nname = 'organ'\nof_eud = 4\nat_most = [25, 25]\n",
		"[[structure]]\nname = 'organ'\nof_eud = 4\nat_most = [24, inf]\nweight = 100\n",
	} {
		if plan := solveSegments(t.Context(), randomFields(5), target+organ, 3); plan.Status != solution.Met || plan.Structures[1].Mean > 27 || plan.Structures[0].Mean < 50 || plan.Iterations == plan.segmented.ideal.Iterations {
			t.Errorf("%s: %s with %+v and %q", organ, plan.Status, plan.Structures, plan.Warnings)
		}
	}
}

func TestDeliveryTimeIsRelativeToAnOpenField(t *testing.T) {
	d := solveSegments(t.Context(), staircase(), evenGoal, 0).Record().Fluence.Delivery
	open := 4 / (1 + 1/7.0 + 1/2.5 + 1/4.0)
	if !floats.EqualApprox([]float64{float64(d.Rises), float64(d.OpenField), float64(d.Time)}, []float64{8.5, open, 8.5 / open}, 1e-3) {
		t.Errorf("got %+v", d)
	}
}

func TestAStoppedPlanIsStillSegments(t *testing.T) {
	for _, stage := range []string{"pass", "shaping", "weighing", "iterations"} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		c, job := randomFields(3), Job{Goals: goals(softGoals + someCriteria), Segments: 4}
		job.Options.Progress = func(it solution.Iteration) {
			if strings.HasPrefix(it.Stage, stage) {
				cancel()
			}
		}
		if stage == "iterations" {
			job.Options.MaxIterations = 3
		}
		plan := must(job.Solve(ctx, c))
		var table strings.Builder
		if err := segments.WriteCSV(&table, plan.Segments()); err != nil {
			t.Fatal(err)
		}
		if fluence, count := delivered(t, c, table.String()); plan.Status != solution.Stopped || count == 0 || !slices.Equal(fluence, plan.Fluence) || stage == "iterations" && plan.Iterations > 3 {
			t.Errorf("%s: %s with %d segments after %d iterations", stage, plan.Status, count, plan.Iterations)
		}
	}
}

func TestAFolderHasTheSegmentsOfItsOwnPlan(t *testing.T) {
	c, dir := randomFields(5), t.TempDir()
	if err := solveSegments(t.Context(), c, someCriteria, 5).Write(dir); err != nil {
		t.Fatal(err)
	}
	fluence, _ := delivered(t, c, string(must(os.ReadFile(filepath.Join(dir, segments.File)))))
	if written := must(fluencefile.Read(t.Context(), filepath.Join(dir, FluenceFile), c.Case)); !slices.Equal(fluence, written) {
		t.Errorf("the segments give %v, and the fluence is %v", fluence, written)
	}
	if err := solveSegments(t.Context(), c, someCriteria, 0).Write(dir); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(filepath.Join(dir, segments.File)); err == nil {
		t.Error("an earlier plan's segments are left")
	}
}
