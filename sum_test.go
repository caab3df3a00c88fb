package fuzzyrt_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fuzzyrt"
	"fuzzyrt/internal/base/sparse"
	w "fuzzyrt/internal/format/matfile/matwrite"
)

// The matrices of solveSum's file, and TROTS's types of cost.
const (
	onTarget, onOrgan, onFluence                     = 1, 2, 3
	linear, quadratic, eud, ltcp, doseVolume, aChain = 1, 2, 3, 4, 5, 6
)

// entry is an objective if it has a weight.
func entry(matrix, cost, minimise, weight, bound float64, parameters ...float64) (fields []w.Value) {
	constraint := 1 - math.Min(1, math.Ceil(weight))
	for _, field := range [][]float64{{matrix}, {cost}, {minimise}, {constraint}, {weight}, {bound}, parameters} {
		fields = append(fields, w.Row(field))
	}
	return fields
}

// solveSum has two beamlets. The target's voxels get their sum, and the organ's the first and twice the second, all in cGy.
func solveSum(t *testing.T, entries ...[]w.Value) (*fuzzyrt.Plan, error) {
	matrix := func(name string, kind float64, rows ...[]float64) []w.Value {
		return []w.Value{w.Text(name), w.Row([]float64{kind}), w.Sparse{Matrix: sparse.FromRows(rows)}}
	}
	matrices := w.StructArray{Fields: []string{"Name", "Type", "A"}, Elements: [][]w.Value{
		matrix("PTV", 0, []float64{0.01, 0.01}, []float64{0.01, 0.01}), matrix("Gland", 0, []float64{0.01, 0}, []float64{0, 0.02}), matrix("Round", 2, []float64{2, 0}, []float64{0, 2}),
	}}
	data := w.Struct{{Name: "matrix", Value: matrices}, {Name: "misc", Value: w.Struct{{Name: "real", Value: w.Row([]float64{2})}}}}
	problem := w.StructArray{Fields: []string{"dataID", "Type", "Minimise", "IsConstraint", "Weight", "Objective", "Parameters"}, Elements: entries}
	file, err := os.Create(filepath.Join(t.TempDir(), "sum.mat"))
	if err != nil {
		t.Fatal(err)
	}
	if err := w.Write(t.Context(), file, w.Options{}, w.Field{Name: "data", Value: data}, w.Field{Name: "problem", Value: problem}); err != nil || file.Close() != nil {
		t.Fatal(err)
	}
	c, err := fuzzyrt.Open(t.Context(), file.Name())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	p, err := fuzzyrt.ReadProtocol("weighted-sum")
	if err != nil {
		t.Fatal(err)
	}
	return fuzzyrt.Solve(t.Context(), c, p, fuzzyrt.Options{})
}

func TestWeightedSumsWorkedOnPaper(t *testing.T) {
	covered, lowMaximum := entry(onTarget, linear, 0, 0, 60), entry(onOrgan, linear, 1, 3, 0)
	for name, c := range map[string]struct {
		entries [][]w.Value
		want    float64
	}{
		"a maximum, with weights over TROTS's usual bound": {[][]w.Value{covered, lowMaximum}, 3 * 40},
		"a minimum":                {[][]w.Value{entry(onOrgan, linear, 1, 0, 40), entry(onTarget, linear, 0, 2, 0)}, -2 * 60},
		"an EUD":                   {[][]w.Value{covered, entry(onOrgan, eud, 1, 1, 0, 2)}, math.Sqrt((48*48 + 24*24) / 2)},
		"a limit on an LTCP":       {[][]w.Value{entry(onTarget, ltcp, 1, 0, math.Exp(-3), 54, 0.5), lowMaximum}, 3 * 40},
		"an LTCP":                  {[][]w.Value{entry(onTarget, ltcp, 1, 4, 0, 60, 0.5), lowMaximum}, 4 + 3*40},
		"a quadratic":              {[][]w.Value{covered, entry(onFluence, quadratic, 1, 1e-6, 0)}, 18},
		"a limit on the quadratic": {[][]w.Value{covered, lowMaximum, entry(onFluence, quadratic, 1, 0, 3500*3500+2500*2500)}, 3 * 50},
	} {
		plan, err := solveSum(t, c.entries...)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if plan.Status() != fuzzyrt.Optimal || math.Abs(plan.Objective()/c.want-1) > 2e-6 {
			t.Errorf("%s: %s at %v, want %v", name, plan.Status(), plan.Objective(), c.want)
		}
	}
}

func TestASumInConflictNamesItsEntries(t *testing.T) {
	plan, err := solveSum(t, entry(onTarget, linear, 0, 0, 60), entry(onFluence, quadratic, 1, 0, 1.7e7), entry(onOrgan, linear, 1, 1, 0))
	if err != nil || plan.Status() != fuzzyrt.Infeasible || !slices.Equal(plan.Conflict(), []string{"PTV", "Round"}) {
		t.Fatalf("got %+v, %v", plan, err)
	}
	dir := t.TempDir()
	if err := plan.Write(dir); err != nil {
		t.Fatal(err)
	}
	if page, err := os.ReadFile(filepath.Join(dir, "report.html")); err != nil || !strings.Contains(string(page), "constraints on PTV and Round conflict") {
		t.Errorf("the report does not name the constraints: %v", err)
	}
}

func TestASumWithADoseVolumeEntryClaimsNoOptimum(t *testing.T) {
	plan, err := solveSum(t, entry(onTarget, linear, 0, 0, 60), entry(onOrgan, linear, 1, 1, 0), entry(onOrgan, doseVolume, 1, 0, 0.5, 20))
	if err != nil || plan.Status() != fuzzyrt.Met || len(plan.Criteria()) != 1 {
		t.Fatalf("got %+v, %v", plan, err)
	}
}

func TestASumThatCannotBeStatedIsRefusedByName(t *testing.T) {
	for want, refused := range map[string][]w.Value{"a chain": entry(onOrgan, aChain, 1, 1, 0), `gEUD cost of "Gland" is not convex`: entry(onOrgan, eud, 0, 1, 0, 8)} {
		if _, err := solveSum(t, entry(onTarget, linear, 0, 0, 60), refused); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSmoothShapesWorkedOnPaper(t *testing.T) {
	// exp(−(ξ − 50)/2) + (ξ/10)²/20 is least at 50 Gy, if the first has a weight of 0.1.
	const text = "[[structure]]\nname = \"PTV\"\nlogistic = [50, 0.5]\nweight = 0.1\n\n[[structure]]\nname = \"PTV\"\npower = [10, 2]\nweight = 0.05\n"
	p, err := fuzzyrt.ParseProtocol(text)
	if err != nil || !strings.Contains(p.String(), text) {
		t.Fatalf("got %v, %v", p, err)
	}
	plan, err := fuzzyrt.Solve(t.Context(), caseOf(t, map[string][][]float64{"PTV": {{1}}}), p, fuzzyrt.Options{})
	if err != nil || plan.Status() != fuzzyrt.Optimal || math.Abs(plan.Objective()-1.35) > 3e-6 {
		t.Fatalf("got %+v, %v", plan, err)
	}
	if err := plan.Write(t.TempDir()); err != nil {
		t.Error(err)
	}
	for _, refused := range []string{"logistic = [50, 0]", "logistic = [5000, 0.5]", "power = [0, 2]", "power = [50, 0.5]", "power = [50]"} {
		if _, err := fuzzyrt.ParseProtocol("[[structure]]\nname = 'PTV'\n" + refused); err == nil || !strings.Contains(err.Error(), "needs a list of a dose") {
			t.Errorf("%s: got %v", refused, err)
		}
	}
}
