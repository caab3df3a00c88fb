package newton_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/backend"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/tuning"
	"fuzzyrt/kernels"
)

const rows, cols = 600, 200

// fixture is a system on a matrix with a narrow peak and a noisy tail in each column, and a mean as its last row.
type fixture struct {
	*newton.System
	clock      *meter.Meter
	promotions int
	random     *rand.Rand
}

func newFixture(t *testing.T, change func(*newton.Config)) *fixture {
	f := &fixture{clock: meter.Start(t.Context()), random: rand.New(rand.NewPCG(1, 1))}
	t.Cleanup(f.clock.Stop)
	dense := make([][]float64, rows)
	for i := range dense {
		for j := range cols {
			distance := float64(i)/rows - float64(j)/cols
			dense[i] = append(dense[i], math.Exp(-2e4*distance*distance)+0.02*f.random.Float64())
		}
	}
	a, border := newton.SplitBorder(sparse.NewStack(nil, sparse.FromRows(dense), sparse.FromRows([][]float64{slices.Repeat([]float64{0.1}, cols)})))
	matrix := backend.Analyse(a, kernels.Config{ISA: kernels.Available()[0], Threads: 1})
	t.Cleanup(matrix.Release)
	open := func(precision backend.Precision) newton.Backend {
		b, err := matrix.Open(backend.Go, precision)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(b.Close)
		return b
	}
	config := newton.Config{Matrix: a, Border: border, Meter: f.clock, Workers: 1, Tuning: tuning.Default(), FactorBytes: 1e9}
	config.Promote = func(float64) (newton.Backend, float64, error) {
		f.promotions++
		return open(backend.Promoted), config.FactorBytes, nil
	}
	change(&config)
	f.System = newton.New(open(backend.Single), config)
	return f
}

// matrixOf gives every tenth row a heavy weight, and a quarter of the columns a heavy shift.
func matrixOf(heavy float64) newton.Matrix {
	m := newton.Matrix{Weights: slices.Repeat([]float64{1}, rows+1), Shift: slices.Repeat([]float64{0.01}, cols)}
	for i := 0; i <= rows; i += 10 {
		m.Weights[i] = heavy
	}
	for j := 0; j < cols; j += 4 {
		m.Shift[j] = 1e3 * heavy
	}
	return m
}

func (f *fixture) apply(m newton.Matrix, x []float64) []float64 {
	ax, y, out := make([]float64, rows+1), make([]float64, rows+1), make([]float64, cols)
	f.Mul(x, ax)
	floats.MulTo(y, ax, m.Weights)
	for _, term := range m.Terms {
		for k, row := range term.Rows {
			y[row] += term.Weight * term.Along(x, ax) * term.Factors[k]
		}
	}
	f.MulT(y, out)
	for _, term := range m.Terms {
		if term.Line != nil {
			floats.AddScaled(out, term.Weight*term.Along(x, ax), term.Line)
		}
	}
	return floats.AddTo(out, out, floats.MulTo(make([]float64, cols), x, m.Shift))
}

// expectSolves checks a solution's residual, and returns the steps that it took.
func (f *fixture) expectSolves(t *testing.T, m newton.Matrix) int {
	t.Helper()
	rhs, x, ax, before := make([]float64, cols), make([]float64, cols), make([]float64, rows+1), f.Steps()
	for j := range rhs {
		rhs[j] = f.random.NormFloat64()
	}
	want := newton.Accuracy{Energy: 1e-6, Weights: slices.Repeat([]float64{1}, cols), Residual: 1e-3}
	err := f.Update(t.Context(), m, 1)
	if err == nil {
		err = f.Solve(t.Context(), rhs, x, ax, want)
	}
	if errors.Is(err, newton.ErrRefocused) {
		err = f.Solve(t.Context(), rhs, x, ax, want)
	}
	if miss := floats.Distance(f.apply(m, x), rhs, 2); err != nil || !(miss < 0.02) {
		t.Fatalf("the residual is %.2g, with the error %v", miss, err)
	}
	return f.Steps() - before
}

func TestTermsOfRankOneAndDenseRows(t *testing.T) {
	m := matrixOf(100)
	m.Terms = []newton.RankOne{
		{Weight: 50, Line: slices.Repeat([]float64{1, -1}, cols/2)},
		{Weight: -0.999 / 300, Rows: []int32{100, 200, 300}, Factors: []float64{100, 100, 100}}, // it all but cancels those rows
	}
	if steps := newFixture(t, func(*newton.Config) {}).expectSolves(t, m); steps > cols/2 {
		t.Errorf("it took %d steps", steps)
	}
}

func TestAFactorIsKeptWhileThatIsCheaper(t *testing.T) {
	f := newFixture(t, func(c *newton.Config) { c.Tuning.FactorFlops = 1e-3 })
	f.expectSolves(t, matrixOf(1))
	made := f.clock.Read()[meter.Factorisation].Flops
	if f.expectSolves(t, matrixOf(1.2)); f.clock.Read()[meter.Factorisation].Flops != made {
		t.Error("a dear factor was made anew for much the same system")
	}
}

func TestLimitsThatBindBringFloat64(t *testing.T) {
	f := newFixture(t, func(c *newton.Config) { c.Tuning.RoughEntries = 0 })
	if f.expectSolves(t, matrixOf(10)); f.promotions != 0 {
		t.Error("an easy system left float32")
	}
	var steps int
	for heavy := 100.0; heavy < 1e11; heavy *= 10 {
		m, x := matrixOf(heavy), make([]float64, cols)
		before, err := f.Steps(), f.Update(t.Context(), m, 1)
		for again := err == nil; again; again = errors.Is(err, newton.ErrRefocused) {
			err = f.Solve(t.Context(), slices.Repeat([]float64{1, -2}, cols/2), x, make([]float64, rows+1), newton.Accuracy{Reduction: 1e-12})
		}
		if steps = f.Steps() - before; err != nil {
			t.Fatal(err)
		}
	}
	if f.promotions != 1 || steps > 30 {
		t.Errorf("after %d changes to float64, the hardest system took %d steps", f.promotions, steps)
	}
}

func TestEscalationGoesToFloat64AndThenToAWholeFactor(t *testing.T) {
	f := newFixture(t, func(*newton.Config) {})
	f.expectSolves(t, matrixOf(1))
	for _, want := range []struct{ better, whole bool }{{true, false}, {true, true}, {false, true}} {
		better, err := f.Escalate()
		steps := f.expectSolves(t, matrixOf(1))
		if err != nil || better != want.better || f.promotions != 1 || (f.FactorSize() == cols) != want.whole || want.whole && steps > 2 {
			t.Fatalf("%v, %v: %d columns and %d steps, want %+v", better, err, f.FactorSize(), steps, want)
		}
	}
}

func TestWithNoMemoryForAFactorTheDiagonalServes(t *testing.T) {
	f := newFixture(t, func(c *newton.Config) { c.FactorBytes, c.Promote = 0, nil })
	if f.expectSolves(t, matrixOf(1)); f.FactorSize() != 0 {
		t.Errorf("a factor has %d columns", f.FactorSize())
	}
}
