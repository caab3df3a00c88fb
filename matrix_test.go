package fuzzyrt_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"fuzzyrt"
)

const aboutSixty = "[[structure]]\nname = 'PTV'\ntriangle = [30, 60, 66]\n"

func solveInMemory(t *testing.T, c *fuzzyrt.Case, goals string) []float64 {
	t.Helper()
	protocol, err := fuzzyrt.ParseProtocol(goals)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := fuzzyrt.Solve(t.Context(), c, protocol, fuzzyrt.Options{Tolerance: 1e-10})
	if err != nil || plan.Status() != fuzzyrt.Optimal {
		t.Fatalf("got %+v, %v", plan, err)
	}
	return plan.Fluence()
}

func TestOneVoxelAndOneBeamletInAnyUnitOfFluence(t *testing.T) {
	for _, unit := range []float64{1e-12, 1, 1e9} {
		values := []float64{unit}
		c, err := fuzzyrt.NewCase("one", map[string]fuzzyrt.Matrix{"PTV": {Rows: 1, Cols: 1, Values: values}, "Empty": {}})
		if err != nil {
			t.Fatal(err)
		}
		values[0] = math.NaN() // the case has a copy
		if dose := unit * solveInMemory(t, c, aboutSixty)[0]; math.Abs(dose-60) > 0.01 {
			t.Errorf("in units of %g the dose is %v", unit, dose)
		}
	}
}

func TestSmoothingFromMemoryEvensOutTheFluence(t *testing.T) {
	c, err := fuzzyrt.NewCase("two", map[string]fuzzyrt.Matrix{"PTV": {Rows: 1, Cols: 2, Values: []float64{1, 3}}})
	if err == nil {
		c, err = c.WithSmoothing(fuzzyrt.Matrix{Rows: 2, Cols: 2, Values: []float64{1, -1, -1, 1}})
	}
	if err != nil {
		t.Fatal(err)
	}
	if x := solveInMemory(t, c, "smoothing = 1\n"+aboutSixty); math.Abs(x[0]-15) > 0.01 || math.Abs(x[1]-15) > 0.01 {
		t.Errorf("got %v, want [15 15]", x)
	}
}

func TestMatricesAreCheckedAtTheDoor(t *testing.T) {
	one := fuzzyrt.Matrix{Rows: 1, Cols: 1, Values: []float64{1}}
	for want, doses := range map[string]map[string]fuzzyrt.Matrix{
		"has no voxels":       nil,
		"differs from":        {"Spinal Cord": one, "spinal_cord": one},
		"is blank":            {" ": one},
		"outside the limits":  {"A": {Rows: -1, Cols: 1}},
		"has no columns":      {"A": {Rows: 1}},
		"all 2×2 values":      {"A": {Rows: 2, Cols: 2, Values: []float64{1}}},
		"columns from 0":      {"A": {Rows: 1, Cols: 1, RowIndex: []int{1}, ColIndex: []int{1}, Values: []float64{1}}},
		"is NaN":              {"A": {Rows: 1, Cols: 1, Values: []float64{math.NaN()}}},
		"is not a plain dose": {"A": {Rows: 1, Cols: 1, Values: []float64{-1}}},
		`"B" has 2 columns`:   {"A": one, "B": {Rows: 3, Cols: 2}},
	} {
		if _, err := fuzzyrt.NewCase("bad", doses); !errors.Is(err, fuzzyrt.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
}
