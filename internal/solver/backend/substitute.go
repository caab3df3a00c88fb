package backend

import (
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
)

// minParallelEntries is the size of factor below which threads cost a solve more than they save.
const minParallelEntries = 400_000

// solve overwrites v with (UᵀU)⁻¹ v.
func (m *strips[T]) solve(v []float64) {
	// A power of two brings the vector into float32's range.
	_, exponent := math.Frexp(floats.Norm(v, math.Inf(1)))
	scale := math.Ldexp(1, min(-exponent, 1000))
	for i, entry := range v {
		m.vector[i] = T(entry * scale)
	}
	workers := m.workers
	if len(m.data) < minParallelEntries {
		workers = 1
	}
	var solved atomic.Int32 // strips
	m.pipeline.Run(workers, len(m.all), func(_, i int) bool { return m.forward(i, &solved) })
	solved.Store(0)
	m.pipeline.Run(workers, len(m.all), func(_, i int) bool { return m.backward(len(m.all)-1-i, &solved) })
	for i := range v {
		v[i] = float64(m.vector[i]) / scale
	}
}

// forward solves strip i of Uᵀ y = x.
func (m *strips[T]) forward(i int, solved *atomic.Int32) bool {
	s := &m.all[i]
	own := m.vector[s.left:s.right()]
	for from := s.top; from < s.left; {
		// Pieces that halve toward the diagonal leave little to do once the last strip is solved.
		next := (from/stripWidth + i + 1) / 2
		if !m.pipeline.Wait(solved, next) {
			return false
		}
		to := next * stripWidth
		m.library.Run(1, func() { m.routines.Gemv(true, -1, s.rows(from, to), m.vector[from:to], own) })
		from = to
	}
	return m.solveDiagonal(s, true, solved, i)
}

// backward solves strip i of U y = x.
func (m *strips[T]) backward(i int, solved *atomic.Int32) bool {
	s := &m.all[i]
	for j := len(m.all) - 1; j > i; j-- {
		later := &m.all[j]
		from, to := max(later.top, s.left), s.right()
		if from >= to {
			continue
		}
		if !m.pipeline.Wait(solved, len(m.all)-j) {
			return false
		}
		m.library.Run(1, func() {
			m.routines.Gemv(false, -1, later.rows(from, to), m.vector[later.left:later.right()], m.vector[from:to])
		})
	}
	return m.solveDiagonal(s, false, solved, len(m.all)-1-i)
}

// solveDiagonal finishes a strip, and counts it once those before it are counted.
func (m *strips[T]) solveDiagonal(s *strip[T], transpose bool, solved *atomic.Int32, before int) bool {
	m.library.Run(1, func() { m.routines.Trsv(transpose, s.triangle(s.left), m.vector[s.left:s.right()]) })
	if !m.pipeline.Wait(solved, before) {
		return false
	}
	solved.Store(int32(before + 1))
	return true
}
