package presolve

import (
	"cmp"
	"math"
	"slices"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/problem"
)

// Quadratic is a problem's quadratic limit on the model's columns. Its function is divided by Scale, which makes the limit about 1.
type Quadratic struct {
	problem.QuadraticLimit
	Scale float64
	Index int // among the model's limits
}

func (m *Model) addQuadratics() {
	for _, q := range m.Problem.Quadratics {
		linear := make([]float64, m.Matrix.Cols())
		for k, j := range m.Matrix.Columns {
			linear[k] = q.Linear[j]
		}
		q.Matrix, q.Linear = onColumns(q.Matrix, 1, m.Matrix.Columns), linear
		m.Quadratics = append(m.Quadratics, Quadratic{q, cmp.Or(math.Abs(q.Limit), 1), m.Limits})
		m.Limits++
	}
}

// Hessian is that of the Lagrangian's quadratic terms. It keeps its pattern whatever the limits' multipliers are.
type Hessian struct {
	*sparse.Matrix // nil if there are no such terms
	model          *Model
}

// NewHessian has values only once they are Set.
func (m *Model) NewHessian() Hessian {
	if m.Quadratics == nil {
		return Hessian{m.Quadratic, m}
	}
	var pattern sparse.Triplets
	Hessian{model: m}.eachEntry(make([]float64, m.Limits), func(row, column int, _ float64) { pattern.Add(row, column, 1) })
	return Hessian{pattern.Matrix(m.Matrix.Cols(), m.Matrix.Cols()), m}
}

// Set takes a multiplier for each of the model's limits.
func (h Hessian) Set(multipliers []float64) {
	if h.model.Quadratics == nil {
		return
	}
	clear(h.Values)
	h.eachEntry(multipliers, func(row, column int, value float64) {
		rows, values := h.Column(column)
		k, _ := slices.BinarySearch(rows, int32(row))
		values[k] += value
	})
}

func (h Hessian) eachEntry(multipliers []float64, visit func(row, column int, value float64)) {
	each := func(q *sparse.Matrix, weight float64) {
		for j := 0; q != nil && j < q.Cols; j++ {
			rows, values := q.Column(j)
			for k, i := range rows {
				visit(int(i), j, weight*values[k])
			}
		}
	}
	each(h.model.Quadratic, 1)
	for _, q := range h.model.Quadratics {
		each(q.Matrix, multipliers[q.Index]/q.Scale)
	}
}
