package backend

import (
	"context"
	"sync/atomic"

	"fuzzyrt/blas"
	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/kernels"
)

// stripWidth is the side of the blocks that a library is given.
const stripWidth = 192

// strip is some columns of an upper triangle, from their first row that is not zero to the diagonal.
type strip[T blas.Float] struct {
	top, left int // where the values begin in the whole matrix
	values    blas.Matrix[T]
}

// stripOf returns strip s, without data, of a matrix whose column j starts in row first[j].
func stripOf[T blas.Float](first []int32, s int) strip[T] {
	left, right := s*stripWidth, min((s+1)*stripWidth, len(first))
	top := left
	for _, row := range first[left:right] {
		top = min(top, int(row))
	}
	return strip[T]{top, left, blas.Matrix[T]{Rows: right - top, Cols: right - left, Stride: stripWidth}}
}

func stripCount(columns int) int { return (columns + stripWidth - 1) / stripWidth }

func (s *strip[T]) right() int   { return s.left + s.values.Cols }
func (s *strip[T]) entries() int { return s.values.Rows * stripWidth }

// rows views a range of the whole matrix's rows.
func (s *strip[T]) rows(from, to int) blas.Matrix[T] {
	return s.values.Slice(from-s.top, to-s.top, 0, s.values.Cols)
}

// triangle views the part of the diagonal block that starts in a row and column.
func (s *strip[T]) triangle(from int) blas.Matrix[T] {
	return s.values.Slice(from-s.top, s.values.Rows, from-s.left, s.values.Cols)
}

func (s *strip[T]) at(row, column int) *T {
	return &s.values.Data[(row-s.top)*stripWidth+column-s.left]
}

// strips is the envelope of a symmetric matrix, or its factor U, for a library's routines. Those
// run on one thread each, in our workers, so the library's own threads never wake.
type strips[T blas.Float] struct {
	library  *blas.Library
	routines blas.Routines[T]
	workers  int

	all      []strip[T]
	data     []T
	vector   []T
	pipeline parallel.Pipeline
}

// stripsCost returns the entries stored and the flops of factoring.
func stripsCost(first []int32) (entries int, flops float64) {
	tops := make([]int, stripCount(len(first)))
	for i := range tops {
		s := stripOf[float32](first, i)
		tops[i], entries = s.top, entries+s.entries()
		width := float64(s.values.Cols)
		for j := s.top / stripWidth; j < i; j++ {
			from := max(s.top, j*stripWidth)
			height := float64((j+1)*stripWidth - from)
			flops += width * height * (2*float64(from-max(s.top, tops[j])) + height)
		}
		flops += width * width * (float64(s.left-s.top) + width/3)
	}
	return entries, flops
}

// reset makes a zero matrix whose column j may have entries from row first[j] on.
func (m *strips[T]) reset(first []int32) {
	m.all = m.all[:0]
	clear(m.all[:cap(m.all)]) // they would keep the old data alive
	entries := 0
	for i := range stripCount(len(first)) {
		m.all = append(m.all, stripOf[T](first, i))
		entries += m.all[i].entries()
	}
	bigalloc.Resize(&m.data, entries)
	bigalloc.Resize(&m.vector, len(first))
	parallel.Ranges(m.workers, entries, func(_, from, to int) { clear(m.data[from:to]) })
	free := m.data
	for i := range m.all {
		s := &m.all[i]
		s.values.Data, free = free[:s.entries()], free[s.entries():]
	}
}

// factor overwrites the matrix with U such that UᵀU equals it. It is left-looking: a strip is
// solved block by block against those before it, as soon as they are done.
func (m *strips[T]) factor(ctx context.Context) error {
	var done atomic.Int32
	if m.pipeline.Run(m.workers, len(m.all), func(_, i int) bool {
		s := &m.all[i]
		for j := s.top / stripWidth; j < i; j++ {
			if !m.pipeline.Wait(&done, j+1) || ctx.Err() != nil {
				return false
			}
			m.library.Run(1, func() { m.eliminate(s, &m.all[j]) })
		}
		var positive bool
		m.library.Run(1, func() { positive = m.routines.Potrf(s.triangle(s.left)) })
		flush(s.triangle(s.left))
		if !positive || !m.pipeline.Wait(&done, i) {
			return false
		}
		done.Store(int32(i + 1))
		return true
	}) {
		return ctx.Err()
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return kernels.ErrNotPositive
}

// eliminate finishes the rows of s that are an earlier strip's columns.
func (m *strips[T]) eliminate(s, earlier *strip[T]) {
	from := max(s.top, earlier.left)
	block := s.rows(from, earlier.right())
	if top := max(s.top, earlier.top); top < from {
		m.routines.Gemm(-1, earlier.rows(top, from), s.rows(top, from), 1, block)
	}
	m.routines.Trsm(earlier.triangle(from), block)
	flush(block)
	m.routines.Syrk(-1, block, 1, s.triangle(s.left))
}

// flush rounds away entries so small that their products would be subnormal, and so slow.
func flush[T blas.Float](m blas.Matrix[T]) {
	const negligible = 1e-9 // beside a diagonal near 1, once multiplied by the roundoff
	for i := range m.Rows {
		row := m.Row(i)
		for j, v := range row {
			row[j] = v + negligible - negligible
		}
	}
}
