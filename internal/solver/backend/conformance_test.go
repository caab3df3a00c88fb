package backend

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/kernels"
)

// eachShape covers one column, a unit beyond float32's range, a narrow band and a wide one, on
// one thread and on more than there is work for.
func eachShape(t *testing.T, test func(t *testing.T, random *rand.Rand, m *Matrix, b newton.Backend, unit float64)) {
	eachForm(t, func(t *testing.T, name Name, precision string) {
		for _, c := range []struct {
			rows, cols, reach, threads int
			unit                       float64
		}{{1, 1, 1, 3, 1}, {9, 49, 9, 1, 1e-60}, {150, 3, 2, 2, 1e60}, {400, 700, 12, 1, 1}, {150, 1100, 450, 3, 1}} {
			t.Run(fmt.Sprint(c.cols, " columns"), func(t *testing.T) {
				random := rand.New(rand.NewPCG(1, uint64(c.cols)))
				m, b := openMatrix(t, bandedStack(random, c.rows, c.cols, c.reach, c.unit), name, precision, c.threads)
				test(t, random, m, b, c.unit)
			})
		}
	})
}

func TestProducts(t *testing.T) {
	eachShape(t, func(t *testing.T, random *rand.Rand, m *Matrix, b newton.Backend, _ float64) {
		a := m.Whole
		x, y := randomVector(random, a.Cols()), randomVector(random, a.Rows)
		check := func(what string, product func(in, out []float64), in, want []float64) {
			got := randomVector(random, len(want))
			product(in, got)
			expectClose(t, what, got, want, b)
		}
		ax := multiply(a, false, 1, x)
		check("Mul", b.Mul, x, ax)
		check("MulT", b.MulT, y, multiply(a, true, 1, y))
		squares, want := make([]float64, a.Rows), multiply(a, false, 2, x)
		if b.MulSquares(x, squares); !(floats.Distance(squares, want, 2) <= 0.01*floats.Norm(want, 2)) {
			t.Error("MulSquares is off by more than the small entries can account for")
		}
		check("MulTSquares", b.MulTSquares, y, multiply(a, true, 2, y))
		floats.Mul(ax, y)
		check("Normal", func(in, out []float64) { b.Normal(y, in, make([]float64, len(y)), out) }, x, multiply(a, true, 1, ax))
		check("Normal's A x", func(in, out []float64) { b.Normal(y, in, out, make([]float64, len(x))) }, x, multiply(a, false, 1, x))
		for i := range y {
			y[i] = float64((i + 1) % 3)
		}
		if b.Epsilon() > 1e-10 { // a polish needs a coarse factor, which is in float32
			b.Confine(y)
		}
		floats.MulTo(ax, y, multiply(a, false, 1, x))
		check("Normal when confined", func(in, out []float64) { b.Normal(y, in, make([]float64, len(y)), out) }, x, multiply(a, true, 1, ax))
	})
}

func factor(ctx context.Context, b newton.Backend, regularisation float64) error {
	if err := b.Assemble(ctx, regularisation); err != nil {
		return err
	}
	return b.Factor(ctx)
}

func expectSolves(t *testing.T, random *rand.Rand, a *sparse.Stack, b newton.Backend, r newton.Reduced, regularisation float64) {
	t.Helper()
	want := randomVector(random, len(r.Columns))
	floats.Scale(1e-50, want)
	x := slices.Clone(want)
	b.Solve(x)
	expectClose(t, fmt.Sprintf("the solution on %d columns", len(x)), applySystem(a, r, regularisation, x), want, b)
}

func TestFactorsOfChangingSystems(t *testing.T) {
	const regularisation = 0.5
	eachShape(t, func(t *testing.T, random *rand.Rand, m *Matrix, b newton.Backend, unit float64) {
		for _, c := range []struct {
			share         float64
			core, coupled bool
		}{{0.3, true, false}, {1, false, false}, {0.9, false, false}, {0.6, false, true}, {0, false, false}} {
			r, a := randomSystem(random, m.Whole, b.Order(), c.share, unit), m.Whole
			if r.Core = c.core; c.core && b.Epsilon() > 1e-10 {
				a = m.Core().Stack
			}
			if c.coupled {
				r.Quadratic = ring(a.Cols(), unit*unit/1000)
			}
			if cost := b.Plan(r); cost.Entries < float64(len(r.Columns)) || cost.Bytes < 4*cost.Entries || cost.FactorFlops <= 0 {
				t.Errorf("%d columns cost %+v", len(r.Columns), cost)
			}
			if err := factor(t.Context(), b, regularisation); err != nil {
				t.Fatal(err)
			}
			expectSolves(t, random, a, b, r, regularisation)
			b.Plan(randomSystem(random, m.Whole, b.Order(), 0.5, unit)) // which discards no factor
			expectSolves(t, random, a, b, r, regularisation)
		}
	})
}

func TestFailuresLeaveABackendUsable(t *testing.T) {
	eachForm(t, func(t *testing.T, name Name, precision string) {
		random := rand.New(rand.NewPCG(3, 4))
		m, b := openMatrix(t, bandedStack(random, 200, 500, 60, 1), name, precision, 2)
		r := randomSystem(random, m.Whole, b.Order(), 1, 1)
		b.Plan(r)
		if err := factor(t.Context(), b, -0.9); !errors.Is(err, kernels.ErrNotPositive) {
			t.Errorf("an indefinite matrix gave %v", err)
		}
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		if err := b.Assemble(ended, 1); !errors.Is(err, context.Canceled) {
			t.Errorf("assembling after the end gave %v", err)
		}
		if err := errors.Join(b.Assemble(t.Context(), 1), b.Factor(ended)); !errors.Is(err, context.Canceled) {
			t.Errorf("factoring after the end gave %v", err)
		}
		if err := factor(t.Context(), b, 1); err != nil {
			t.Fatal(err)
		}
		expectSolves(t, random, m.Whole, b, r, 1)
		b.Close() // and again when the test ends
	})
}
