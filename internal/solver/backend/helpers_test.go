package backend

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/kernels"
)

var precisions = map[string]Precision{"mixed": Single, "promoted": Promoted, "double": Double}

// eachForm runs a test on every backend in each precision. It skips a missing backend, unless
// FUZZYRT_REQUIRE_BACKENDS is set.
func eachForm(t *testing.T, test func(t *testing.T, name Name, precision string)) {
	eachOf(t, []string{"mixed", "promoted", "double"}, test)
}

// EachBackend is eachForm for the precisions that a solve can start in.
func EachBackend(t *testing.T, test func(t *testing.T, name Name, precision string)) {
	eachOf(t, []string{"mixed", "double"}, test)
}

func eachOf(t *testing.T, precisions []string, test func(t *testing.T, name Name, precision string)) {
	for _, name := range Names() {
		for _, precision := range precisions {
			t.Run(string(name)+"/"+precision, func(t *testing.T) {
				if err := Check(name); err != nil && os.Getenv("FUZZYRT_REQUIRE_BACKENDS") != "" {
					t.Fatal(err)
				} else if err != nil {
					t.Skip(err)
				}
				test(t, name, precision)
			})
		}
	}
}

func openMatrix(t testing.TB, a *sparse.Stack, name Name, precision string, threads int) (*Matrix, newton.Backend) {
	m := Analyse(a, kernels.Config{ISA: kernels.Available()[0], Threads: threads})
	b, err := m.Open(name, precisions[precision])
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Release)
	t.Cleanup(b.Close)
	b.Focus(nil, nil, 0, 0)
	return m, b
}

// bandedStack views most columns of three blocks, one of them all zero. A row covers part of a
// window of columns, or none, with entries of very different sizes. Their ratios are powers of two,
// which 16 bits hold exactly.
func bandedStack(random *rand.Rand, rows, cols, reach int, unit float64) *sparse.Stack {
	dense := make([][]float64, 2*rows)
	for i := range dense {
		dense[i] = make([]float64, cols)
		centre := i * cols / len(dense)
		for j := max(0, centre-reach); j <= min(cols-1, centre+reach) && i%11 != 5; j++ {
			if random.IntN(3) > 0 || j == centre {
				dense[i][j*101%cols] = math.Ldexp(unit, -random.IntN(9))
			}
		}
	}
	var columns []int32
	for j := range int32(cols) {
		if j%13 != 7 {
			columns = append(columns, j)
		}
	}
	return sparse.NewStack(columns, sparse.FromRows(dense[:rows]), sparse.Zero(3, cols), sparse.FromRows(dense[rows:]))
}

// multiply returns A x or Aᵀ x, with every entry of A raised to a power.
func multiply(a *sparse.Stack, transpose bool, power float64, x []float64) []float64 {
	ax, atx := make([]float64, a.Rows), make([]float64, a.Cols())
	for b := range a.Blocks {
		for j := range atx {
			start, rows, values := a.Column(b, j)
			for k, i := range rows {
				if v := math.Pow(values[k], power); transpose {
					atx[j] += v * x[start+int(i)]
				} else {
					ax[start+int(i)] += v * x[j]
				}
			}
		}
	}
	if transpose {
		return atx
	}
	return ax
}

func randomVector(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.Float64() - 0.3
	}
	return v
}

// randomSystem selects about a share of the columns, scaled so that no diagonal exceeds 1 by much.
func randomSystem(random *rand.Rand, a *sparse.Stack, order []int32, share, unit float64) newton.Reduced {
	r := newton.Reduced{Position: slices.Repeat([]int32{-1}, a.Cols())}
	r.RowScale = make([]float64, a.Rows)
	for i := range r.RowScale {
		if random.IntN(4) > 0 {
			r.RowScale[i] = 0.5 + random.Float64()/2
		}
	}
	r.ColumnScale = multiply(a, true, 2, slices.Repeat([]float64{1}, a.Rows))
	for k, j := range order {
		r.ColumnScale[j] = 1 / math.Sqrt(r.ColumnScale[j]+unit*unit/100)
		if k == 0 || random.Float64() < share {
			r.Position[j], r.Columns = int32(len(r.Columns)), append(r.Columns, j)
		}
	}
	return r
}

// applySystem multiplies by the matrix that Assemble is to form from a's entries.
func applySystem(a *sparse.Stack, r newton.Reduced, regularisation float64, x []float64) []float64 {
	spread, weights := make([]float64, a.Cols()), floats.MulTo(make([]float64, a.Rows), r.RowScale, r.RowScale)
	for k, j := range r.Columns {
		spread[j] = x[k] * r.ColumnScale[j]
	}
	doses := multiply(a, false, 1, spread)
	floats.Mul(doses, weights)
	normal, squares, out := multiply(a, true, 1, doses), multiply(a, true, 2, weights), make([]float64, len(x))
	for k, j := range r.Columns {
		diagonal := squares[j] * r.ColumnScale[j] * r.ColumnScale[j]
		out[k] = normal[j]*r.ColumnScale[j] + (max(diagonal, 1)-diagonal+regularisation)*x[k]
	}
	r.EachCoupling(func(row, column int, value float64) {
		out[row] += value * x[column]
		out[column] += value * x[row]
	})
	return out
}

// ring couples each column to the next by a weight, whatever their places in the matrix.
func ring(n int, weight float64) *sparse.Matrix {
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = make([]float64, n)
		rows[i][(i+1)%n], rows[i][(i+n-1)%n] = weight, weight
	}
	return sparse.FromRows(rows)
}

func expectClose(t *testing.T, what string, got, want []float64, b newton.Backend) {
	t.Helper()
	if miss, size := floats.Distance(got, want, 2), floats.Norm(want, 2); !(miss <= 300*b.Epsilon()*size) {
		t.Errorf("%s is off by %.2g of its size", what, miss/size)
	}
}
