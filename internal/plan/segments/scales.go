package segments

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// scales fits the weights of fixed shapes to the merit, by projected Newton steps. It proves nothing, and
// so costs a fraction of a solve, which the search could not afford in each round.
type scales struct {
	*merit
	shapes  *sparse.Matrix
	columns [][]float64 // each aperture's dose in every row
}

// newScales begins with apertures that are closed.
func newScales(m *merit, apertures int) *scales {
	s := &scales{merit: m, shapes: sparse.Zero(m.Cols(), apertures)}
	for range apertures {
		s.columns = append(s.columns, make([]float64, m.Rows))
	}
	return s
}

// reshape takes on other shapes for the apertures.
func (s *scales) reshape(shapes *sparse.Matrix) {
	parallel.Each(s.workers, shapes.Cols, func(_, k int) {
		addThoseNotIn := func(these, others *sparse.Matrix, factor float64) {
			beamlets, _ := these.Column(k)
			for _, j := range beamlets {
				if others.At(int(j), k) == 0 {
					addColumn(s.Stack, int(j), factor, s.columns[k])
				}
			}
		}
		addThoseNotIn(shapes, s.shapes, 1)
		addThoseNotIn(s.shapes, shapes, -1)
	})
	s.shapes = shapes
}

// weigh gives the merit the doses of some weights, and returns its value.
func (s *scales) weigh(weights []float64) float64 {
	s.fluence = s.shapes.Affine(weights, nil)
	copy(s.doses, s.offsets)
	for k, column := range s.columns {
		floats.AddScaled(s.doses, weights[k], column)
	}
	return s.value()
}

// step returns better weights, whose doses the merit then has. reach is as for a ramp's curvature.
func (s *scales) step(weights []float64, reach float64) []float64 {
	before, gradient := s.weigh(weights), make([]float64, len(weights))
	hessian := s.gram(s.curvatures(reach))
	smoothing := project(s.smoothing, s.shapes)
	for k, column := range s.columns {
		gradient[k] = floats.Dot(column, s.slopes) + s.smoothed*smoothing.ColumnDot(k, weights)
		others, values := smoothing.Column(k)
		for n, other := range others {
			hessian[k][other] += s.smoothed * values[n]
		}
	}
	trial := minimiseAboveZero(hessian, gradient, weights)
	for range halvings {
		if s.weigh(trial) < before {
			return trial
		}
		floats.Add(trial, weights)
		floats.Scale(0.5, trial)
	}
	s.weigh(weights)
	return weights
}

// gram gives the products of the columns under a weight for each row.
func (s *scales) gram(weights []float64) [][]float64 {
	const cached = 256 // rows at a time
	n := len(s.columns)
	gram := make([][]float64, n)
	for k := range gram {
		gram[k] = make([]float64, n)
	}
	var curved []int32
	for i, weight := range weights {
		if weight > 0 {
			curved = append(curved, int32(i))
		}
	}
	workers := parallel.Worth(s.workers, n*n*len(curved))
	parallel.Run(workers, func(worker int) {
		panel, weighed := make([]float64, n*cached), make([]float64, cached)
		for rows := range slices.Chunk(curved, cached) {
			for k, column := range s.columns {
				for at, i := range rows {
					panel[k*cached+at], weighed[at] = column[i], column[i]*weights[i]
				}
				for other := 0; other <= k && k%workers == worker; other++ {
					gram[k][other] += floats.Dot(weighed[:len(rows)], panel[other*cached:][:len(rows)])
				}
			}
		}
	})
	for k := range gram {
		for other := range k {
			gram[other][k] = gram[k][other]
		}
	}
	return gram
}

// minimiseAboveZero descends a quadratic, given at a point, one coordinate at a time.
func minimiseAboveZero(hessian [][]float64, gradient, from []float64) []float64 {
	x, gradient, top := slices.Clone(from), slices.Clone(gradient), floats.Max(from)
	for range coordinateSweeps {
		largest := 0.0
		for k, column := range hessian {
			// Without curvature the step is infinite, and ends at a bound.
			if step := min(max(x[k]-gradient[k]/column[k], 0), 2*top) - x[k]; math.Abs(step) > 0 {
				x[k], largest = max(0, x[k]+step), max(largest, math.Abs(step))
				floats.AddScaled(gradient, step, column)
			}
		}
		if largest <= settled*top {
			break
		}
	}
	return x
}

// project takes a symmetric matrix on the beamlets to one on the apertures' weights, which is symmetric to the bit.
func project(symmetric, shapes *sparse.Matrix) *sparse.Matrix {
	var entries sparse.Triplets
	for k := 0; k < shapes.Cols && symmetric.NonZeros() > 0; k++ {
		product := make([]float64, shapes.Rows)
		beamlets, _ := shapes.Column(k)
		for _, j := range beamlets {
			rows, values := symmetric.Column(int(j))
			for n, i := range rows {
				product[i] += values[n]
			}
		}
		for other := range k + 1 {
			value := shapes.ColumnDot(other, product)
			if entries.Add(k, other, value); other < k {
				entries.Add(other, k, value)
			}
		}
	}
	return entries.Matrix(shapes.Cols, shapes.Cols)
}
