package compact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/layout"
	"fuzzyrt/kernels"
)

func TestKernelsMatchPlainSums(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, k := range map[string]kernelSet{"vector": vectorKernels, "portable": portableKernels} {
		for _, n := range []int{step, 7 * step} {
			var l lines
			var values [quad][]float64
			for i := range quad {
				line := make([]half, n)
				for c := range n {
					line[slot(c)] = toHalf(2*random.Float32() - 1)
					values[i] = append(values[i], float64(fromHalf(line[slot(c)])))
				}
				l[i] = &line[0]
			}
			x, weights := make([]float32, n+1), [quad]float32{1, -2, 0.5, 3}
			for c := range x {
				x[c] = random.Float32()
			}
			var dots, dotsOfBoth [quad]float32
			sum, sumOfBoth, squares := slices.Clone(x), slices.Clone(x), slices.Clone(x)
			k.dots(n, &l, &x[0], &dots)
			k.combine(n, &l, &weights, &sum[0])
			k.combineSquares(n, &l, &weights, &squares[0])
			k.both(n, &l, &x[0], &dotsOfBoth, &l, &weights, &sumOfBoth[0])

			wantDots, wantSum, wantSquares := make([]float64, quad), widen(x), widen(x)
			for i, line := range values {
				for c, v := range line {
					wantDots[i] += v * float64(x[c])
					wantSum[c] += v * float64(weights[i])
					wantSquares[c] += v * v * float64(weights[i])
				}
			}
			expectWithin(t, name+" dots", widen(dots[:]), wantDots, 1e-5)
			expectWithin(t, name+" both's dots", widen(dotsOfBoth[:]), wantDots, 1e-5)
			expectWithin(t, name+" combine", widen(sum), wantSum, 1e-6)
			expectWithin(t, name+" both's sum", widen(sumOfBoth), wantSum, 1e-6)
			expectWithin(t, name+" combineSquares", widen(squares), wantSquares, 1e-6)
		}
	}
}

func widen(v []float32) (wide []float64) {
	for _, entry := range v {
		wide = append(wide, float64(entry))
	}
	return wide
}

func expectWithin(t *testing.T, what string, got, want []float64, share float64) {
	t.Helper()
	if miss := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(miss <= share) {
		t.Errorf("%s is off by %.2g of its size, want %.2g at most", what, miss, share)
	}
}

// beams has a narrow peak and a wide, noisy tail in each column, in units that differ from column to column.
func beams(random *rand.Rand) *sparse.Matrix {
	const rows, cols = 1000, 300
	dense := make([][]float64, rows)
	for i := range dense {
		dense[i] = make([]float64, cols)
		for j := range cols {
			distance := math.Abs(float64(i)/rows - float64(j)/cols)
			if v := math.Exp(-distance*distance*4e4) + 0.01*random.Float64(); distance < 0.2 && i%97 != 3 && j != 5 {
				dense[i][j] = v * float64(1+j%3) * 1e-20
			}
		}
	}
	return sparse.FromRows(dense)
}

func eachMatrix(t *testing.T, test func(t *testing.T, random *rand.Rand, a *sparse.Matrix, m *Matrix)) {
	for _, config := range []kernels.Config{{ISA: kernels.Available()[0], Threads: 3}, {ISA: kernels.Portable, Threads: 1}} {
		t.Run(string(config.ISA), func(t *testing.T) {
			random := rand.New(rand.NewPCG(2, 2))
			a := beams(random)
			stack := sparse.NewStack(nil, a)
			core := stack.Core(0.04, config.Threads)
			m := New(config, stack, core, layout.Arrange(stack, core.Stack, config.Threads))
			defer m.Release()
			test(t, random, a, m)
		})
	}
}

func normals(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

func TestProductsAreOneOperatorAtEveryFocus(t *testing.T) {
	eachMatrix(t, func(t *testing.T, random *rand.Rand, a *sparse.Matrix, m *Matrix) {
		x, d, ones := normals(random, a.Cols), normals(random, a.Rows), slices.Repeat([]float64{1}, a.Cols)
		floats.Mul(d, d)
		for _, c := range []struct{ allowed, accuracy float64 }{{1, 0.05}, {1e-39, 0.05}, {0, 2e-4}} {
			m.Focus(d, ones, c.allowed, c.allowed)
			ax, again, out, want := normals(random, a.Rows), normals(random, a.Rows), make([]float64, a.Cols), make([]float64, a.Cols)
			m.Normal(d, x, ax, out)
			m.Mul(x, again)
			expectWithin(t, "A x", ax, a.Affine(x, nil), c.accuracy)
			expectWithin(t, "Mul beside Normal", again, ax, 1e-6)
			floats.Mul(again, d)
			m.MulT(again, want)
			expectWithin(t, "MulT beside Normal", out, want, 1e-6)
			expectWithin(t, "the energy", []float64{floats.Dot(x, out)}, []float64{floats.Dot(ax, again)}, 1e-5)
		}
	})
}

func TestFocusKeepsToTheErrorAllowed(t *testing.T) {
	eachMatrix(t, func(t *testing.T, random *rand.Rand, a *sparse.Matrix, m *Matrix) {
		x, d, ax := normals(random, a.Cols), make([]float64, a.Rows), make([]float64, a.Rows)
		for i := range d {
			d[i] = 1e40 * math.Pow(10, -8*random.Float64())
		}
		want, work := a.Affine(x, nil), m.Work().Cost
		for _, allowed := range []float64{0.1, 1e-3} {
			m.Focus(d, slices.Repeat([]float64{1}, a.Cols), allowed, allowed)
			m.Mul(x, ax)
			loss := 0.0
			for i, weight := range d {
				loss += weight * (ax[i] - want[i]) * (ax[i] - want[i])
			}
			if loss > 2*allowed || m.Work().Cost <= work {
				t.Errorf("with %v allowed the loss is %v, and the cost went from %v to %v", allowed, loss, work, m.Work().Cost)
			}
			work = m.Work().Cost
		}
		if len(m.tails) > m.tailRoom*3/4 {
			t.Errorf("%d of %d tail entries were stored, though most rows weigh nothing", len(m.tails), m.tailRoom)
		}
	})
}

func TestMasksFindTheSameColumnsAsRanks(t *testing.T) {
	if vectorKernels.pick == nil {
		t.Skip("only the portable kernels run here")
	}
	const cols = 203
	random, m := rand.New(rand.NewPCG(9, 9)), &Matrix{kernels: &vectorKernels, peaks: make([]float64, cols)}
	for _, share := range []float64{0.3, 0.9, 1} {
		var g group
		for rank := int32(11); rank < cols; rank++ {
			if random.Float64() < share {
				g.ranks = append(g.ranks, rank)
			}
		}
		for g.width = len(g.ranks); len(g.ranks)%step != 0; {
			g.ranks = append(g.ranks, m.spareRank())
		}
		byRanks := g
		if m.markColumns(&g); g.masks == nil {
			t.Fatal("close columns have no masks")
		}
		var results [2][]float32
		for k, own := range []*group{&byRanks, &g} {
			all, part := make([]float32, cols+step), slices.Repeat([]float32{-1}, cols+step)
			for rank := range cols {
				all[rank] = float32(rank + 1)
			}
			m.takeColumns(own, all, part)
			m.addColumns(own, part, all)
			results[k] = slices.Concat(all, part[:len(g.ranks)])
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("ranks give %v, and masks %v", results[0], results[1])
		}
	}
}

func TestConfinedProductsAreExactInTheRowsThatKeepAWeight(t *testing.T) {
	eachMatrix(t, func(t *testing.T, random *rand.Rand, a *sparse.Matrix, m *Matrix) {
		x, ax, out := normals(random, a.Cols), normals(random, a.Rows), make([]float64, a.Cols)
		// The second set has so few new rows that they are given up, and the third too many.
		for _, c := range []struct{ rows, kept int }{{300, 300}, {330, 300}, {900, 900}} {
			d, wantAX, want := make([]float64, a.Rows), a.Affine(x, nil), make([]float64, a.Cols)
			for i := range c.rows {
				d[i] = 1 + random.Float64()
			}
			if m.Confine(d); d[c.kept-1] == 0 || floats.Max(d[c.kept:]) > 0 {
				t.Fatalf("of %d rows, not just the first %d keep their weights", c.rows, c.kept)
			}
			m.Normal(d, x, ax, out)
			clear(wantAX[c.kept:])
			expectWithin(t, "A x", ax, wantAX, 2e-4)
			floats.Mul(wantAX, d)
			a.AddMulT(wantAX, want)
			expectWithin(t, "the normal product", out, want, 2e-4)
		}
		m.Focus(nil, nil, 0, 0)
		m.Normal(make([]float64, a.Rows), x, ax, out)
		expectWithin(t, "A x after the next Focus", ax, a.Affine(x, nil), 2e-4)
	})
}
