package kernels

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/layout"
)

// bandedRows makes rows that each cover part of a window of columns; some are empty.
func bandedRows(random *rand.Rand, rows, cols int, unit float64) [][]float64 {
	dense := make([][]float64, rows)
	for i := range dense {
		dense[i] = make([]float64, cols)
		centre := random.IntN(cols)
		for j := max(0, centre-cols/8); j <= min(cols-1, centre+cols/8) && i%11 != 5; j++ {
			if random.IntN(3) > 0 || j == centre {
				dense[i][j*101%cols] = unit * (random.Float64() - 0.2)
			}
		}
	}
	return dense
}

func eachMatrix[T Float](config Config, test func(name string, dense [][]float64, l *layout.Layout, tiles *Tiles[T])) {
	random := rand.New(rand.NewPCG(9, 10))
	for _, c := range []struct {
		rows, cols int
		unit       float64
	}{{1, 1, 1}, {17, 49, 1e-60}, {15, 47, 1e60}, {300, 3, 1}, {401, 613, 1}} {
		dense := bandedRows(random, c.rows, c.cols, c.unit)
		blocks := []*sparse.Matrix{sparse.FromRows(dense[:(c.rows+1)/2])}
		if c.rows > 1 {
			blocks = append(blocks, sparse.FromRows(dense[(c.rows+1)/2:]))
		}
		stack := sparse.NewStack(nil, blocks...)
		l := layout.New(stack, stack.Core(0.5, config.Threads).Stack, config.Threads)
		test(fmt.Sprintf("%d×%d", c.rows, c.cols), dense, l, NewTiles[T](config, stack, l))
	}
}

func testProducts[T Float](t *testing.T, config Config, tolerance float64) {
	random := rand.New(rand.NewPCG(11, 12))
	eachMatrix(config, func(name string, dense [][]float64, _ *layout.Layout, tiles *Tiles[T]) {
		m, n := len(dense), len(dense[0])
		x, y := randomVector(random, n), randomVector(random, m)
		ax, squaresX := make([]float64, m), make([]float64, m)
		aty, squaresY, normal := make([]float64, n), make([]float64, n), make([]float64, n)
		for i, row := range dense {
			for j, v := range row {
				ax[i] += v * x[j]
				squaresX[i] += v * v * x[j]
				aty[j] += v * y[i]
				squaresY[j] += v * v * y[i]
			}
			for j, v := range row {
				normal[j] += v * y[i] * ax[i]
			}
		}
		check := func(what string, product func(in, out []float64), in, want []float64) {
			got := randomVector(random, len(want))
			product(in, got)
			expectClose(t, what+" of "+name, got, want, tolerance)
		}
		check("Mul", tiles.Mul, x, ax)
		check("MulSquares", tiles.MulSquares, x, squaresX)
		check("MulT", tiles.MulT, y, aty)
		check("MulTSquares", tiles.MulTSquares, y, squaresY)
		check("Normal", func(in, out []float64) { tiles.Normal(y, in, make([]float64, m), out) }, x, normal)
		check("Normal's A x", func(in, out []float64) { tiles.Normal(y, in, out, make([]float64, n)) }, x, ax)
	})
}

func TestProductsMatchDenseOnes(t *testing.T) {
	eachConfig(t, func(t *testing.T, config Config) {
		testProducts[float32](t, config, 1e-5)
		testProducts[float64](t, config, 1e-13)
	})
}

func randomSelection(random *rand.Rand, dense [][]float64, order []int32) Selection {
	s := Selection{RowScale: make([]float64, len(dense)), ColumnScale: make([]float64, len(order))}
	for i := range dense {
		if i == 0 || random.IntN(3) > 0 {
			s.RowScale[i] = 0.5 + random.Float64()
		}
	}
	for k, j := range order {
		largest := 0.0
		for _, row := range dense {
			largest = max(largest, math.Abs(row[j]))
		}
		if largest > 0 && (k == 0 || random.IntN(4) > 0) {
			s.Columns, s.ColumnScale[j] = append(s.Columns, j), 1/largest
		}
	}
	return s
}

func testGram[T Float](t *testing.T, config Config, tolerance float64) {
	random := rand.New(rand.NewPCG(13, 14))
	e := NewEnvelope[T](config)
	eachMatrix(config, func(name string, dense [][]float64, l *layout.Layout, tiles *Tiles[T]) {
		gram := NewGram(tiles)
		gram.buffer = gram.buffer[:roundUp(tiles.cols, strip)*maxPanelRows] // several batches
		for range 2 {
			s := randomSelection(random, dense, l.Order)
			first, _ := gram.Select(s)
			e.Reset(first)
			if err := gram.AddTo(t.Context(), e); err != nil {
				t.Fatal(err)
			}
			for r, j := range s.Columns {
				got, want := make([]float64, r+1), make([]float64, r+1)
				for i, row := range dense {
					if weight := row[j] * s.ColumnScale[j] * s.RowScale[i] * s.RowScale[i]; weight != 0 {
						for c, k := range s.Columns[:r+1] {
							want[c] += weight * row[k] * s.ColumnScale[k]
						}
					}
				}
				for c := int(first[r]); c <= r; c++ {
					got[c] = float64(*e.At(r, c))
				}
				expectClose(t, fmt.Sprintf("row %d of %s", r, name), got, want, tolerance)
			}
		}
	})
}

func TestGramMatchesTheDenseProduct(t *testing.T) {
	eachConfig(t, func(t *testing.T, config Config) {
		testGram[float32](t, config, 1e-5)
		testGram[float64](t, config, 1e-13)
	})
}
