package blas

import (
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

// eachLibrary skips a missing library, unless FUZZYRT_REQUIRE_BACKENDS is set.
func eachLibrary(t *testing.T, test func(*testing.T, *Library)) {
	for name, open := range map[string]func() (*Library, error){
		"go": func() (*Library, error) { return Go(), nil }, "openblas": OpenBLAS, "netlib": Netlib,
	} {
		t.Run(name, func(t *testing.T) {
			l, err := open()
			if err != nil && os.Getenv("FUZZYRT_REQUIRE_BACKENDS") != "" {
				t.Fatal(err)
			} else if err != nil {
				t.Skip(err)
			}
			test(t, l)
		})
	}
}

// randomMatrix has random numbers between its rows too.
func randomMatrix[T Float](random *rand.Rand, rows, cols int) Matrix[T] {
	m := Matrix[T]{rows, cols, cols + 3, make([]T, rows*(cols+3))}
	for i := range m.Data {
		m.Data[i] = T(random.Float64() - 0.5)
	}
	return m
}

func (m Matrix[T]) clone() Matrix[T] {
	m.Data = slices.Clone(m.Data)
	return m
}

// addProduct returns α AᵀB + β C, over the upper triangle only if upper is set.
func addProduct[T Float](alpha T, a, b Matrix[T], beta T, c Matrix[T], upper bool) Matrix[T] {
	c = c.clone()
	for i := range c.Rows {
		for j := range c.Cols {
			if upper && j < i {
				continue
			}
			c.Row(i)[j] *= beta
			for k := range a.Rows {
				c.Row(i)[j] += alpha * a.Row(k)[i] * b.Row(k)[j]
			}
		}
	}
	return c
}

func column[T Float](v []T) Matrix[T] { return Matrix[T]{len(v), 1, 1, v} }

func transposed[T Float](m Matrix[T]) Matrix[T] {
	out := Matrix[T]{m.Cols, m.Rows, m.Rows, make([]T, m.Rows*m.Cols)}
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			out.Row(j)[i] = v
		}
	}
	return out
}

func testRoutines[T Float](t *testing.T, r Routines[T], tolerance float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range [][3]int{{1, 1, 1}, {7, 3, 0}, {0, 2, 3}, {33, 70, 5}, {67, 17, 41}} {
		m, n, k := size[0], size[1], size[2]
		expect := func(what string, got, want Matrix[T]) {
			if !slices.EqualFunc(got.Data, want.Data, func(g, w T) bool { return math.Abs(float64(g-w)) <= tolerance }) {
				t.Errorf("%s is wrong at the size %v", what, size)
			}
		}
		a, b, c := randomMatrix[T](random, k, m), randomMatrix[T](random, k, n), randomMatrix[T](random, m, n)
		want := addProduct(-2, a, b, 0.5, c, false)
		r.Gemm(-2, a, b, 0.5, c)
		expect("Gemm", c, want)

		square := randomMatrix[T](random, m, m)
		for i := range m {
			square.Row(i)[i] = 20
		}
		want = addProduct(0.1, a, a, 0.5, square, true)
		r.Syrk(0.1, a, 0.5, square)
		expect("Syrk", square, want)

		if !r.Potrf(square) {
			t.Fatalf("Potrf refused a positive matrix of size %d", m)
		}
		u := square.clone()
		for i := range m {
			clear(u.Row(i)[:i])
		}
		expect("Potrf", addProduct(1, u, u, 0, square, true), want)

		solved := c.clone()
		r.Trsm(square, solved)
		expect("Trsm", addProduct(1, u, solved, 0, solved, false), c)

		for _, transpose := range []bool{true, false} {
			op, triangle := c, u
			if !transpose {
				op, triangle = transposed(c), transposed(u)
			}
			x, y := randomMatrix[T](random, 1, op.Rows).Row(0), randomMatrix[T](random, 1, op.Cols).Row(0)
			want = addProduct(3, op, column(x), 1, column(y), false)
			r.Gemv(transpose, 3, c, x, y)
			expect("Gemv", column(y), want)

			rhs := column(randomMatrix[T](random, 1, m).Row(0))
			solved = rhs.clone()
			r.Trsv(transpose, square, solved.Data)
			expect("Trsv", addProduct(1, triangle, solved, 0, solved, false), rhs)
		}
	}
	for _, corner := range []T{0.5, T(math.NaN())} {
		if r.Potrf(Matrix[T]{2, 2, 2, []T{1, 1, 0, corner}}) {
			t.Errorf("Potrf accepted the corner %v", corner)
		}
	}
}

func TestRoutinesMatchTheirDefinitions(t *testing.T) {
	eachLibrary(t, func(t *testing.T, l *Library) {
		l.Run(2, func() {
			testRoutines(t, For[float32](l), 2e-5)
			testRoutines(t, For[float64](l), 1e-13)
		})
	})
}

func TestAShortMatrixNeverReachesTheLibrary(t *testing.T) {
	eachLibrary(t, func(t *testing.T, l *Library) {
		defer func() {
			if cause := recover(); cause != "blas: the dimensions do not fit" {
				t.Errorf("got %v", cause)
			}
		}()
		For[float64](l).Potrf(Matrix[float64]{3, 3, 3, make([]float64, 8)})
	})
}

func TestEachRunHasItsOwnNumberOfThreads(t *testing.T) {
	const maxCallers = 2
	var threads, inside atomic.Int32
	l := &Library{threads: &threadControl{
		get: func() int { return int(threads.Load()) }, set: func(n int) { threads.Store(int32(n)) }, maxCallers: maxCallers,
	}}
	var callers sync.WaitGroup
	for caller := range 12 {
		callers.Go(func() {
			for range 200 {
				l.Run(1+caller%3, func() {
					defer inside.Add(-1)
					crowd := inside.Add(1)
					runtime.Gosched()
					if got := int(threads.Load()); got != 1+caller%3 || crowd > maxCallers {
						t.Errorf("asked for %d threads and got %d, among %d callers", 1+caller%3, got, crowd)
					}
				})
			}
		})
	}
	callers.Wait()
}

func TestRunSetsTheLibrarysThreads(t *testing.T) {
	eachLibrary(t, func(t *testing.T, l *Library) {
		if l.threads == nil || l.Threading == "serial" {
			t.Skip("it has no threads to set")
		}
		for _, want := range []int{3, 1} {
			l.Run(want, func() {
				if got := l.threads.get(); got != want {
					t.Errorf("%d threads, want %d", got, want)
				}
			})
		}
	})
}
