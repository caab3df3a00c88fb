package kernels

import (
	"context"
	"errors"
	"math"
)

// ErrNotPositive reports a matrix that is not positive definite to working precision.
var ErrNotPositive = errors.New("the matrix is not positive definite")

// depthBlocks is how many blocks one gemm call runs over: an operand then fits the L1 cache.
const depthBlocks = 2

type groupPair struct{ row, column int }

type blockScratch[T Float] struct {
	factor, inverse [strip][strip]float64
	copied          [block]T
}

// Factor overwrites the matrix with L such that L Lᵀ equals it, keeping the inverse of each
// diagonal block so that solves need only products. The matrix should have a diagonal near 1.
// It fails with ErrNotPositive, or with the context's error.
//
// The algorithm is left-looking, with a task for each square of groupStrips blocks a side.
func (e *Envelope[T]) Factor(ctx context.Context) error {
	e.tasks = e.tasks[:0]
	for column := range e.groups() {
		e.progress[column].Store(int32(e.firstOf(column) / groupStrips))
		for row := column; row < e.groups(); row++ {
			if e.firstOf(row)/groupStrips <= column {
				e.tasks = append(e.tasks, groupPair{row, column})
			}
		}
	}
	if e.pipeline.Run(e.workers, len(e.tasks), func(worker, i int) bool {
		return ctx.Err() == nil && e.factorSquare(e.tasks[i], &e.scratch[worker])
	}) {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return ErrNotPositive
}

func (e *Envelope[T]) factorSquare(task groupPair, scratch *blockScratch[T]) bool {
	rowDone, columnDone := &e.progress[task.row], &e.progress[task.column]
	rowFrom, rowTo := e.stripsOf(task.row)
	columnFrom, columnTo := e.stripsOf(task.column)
	start := max(e.firstOf(task.row), e.firstOf(task.column)) / depthBlocks * depthBlocks
	for k := start; k < columnFrom; k += depthBlocks {
		if needed := k/groupStrips + 1; !e.pipeline.Wait(rowDone, needed) || !e.pipeline.Wait(columnDone, needed) {
			return false
		}
		e.updateSquare(task, k)
	}
	if !e.pipeline.Wait(rowDone, task.column) || task.row != task.column && !e.pipeline.Wait(columnDone, task.column+1) {
		return false
	}
	for j := columnFrom; j < columnTo; j++ {
		for i := max(rowFrom, j); i < rowTo; i++ {
			if j < e.first[i] {
				continue
			}
			target := e.blocks(i, j, j+1)
			e.update(i, j, columnFrom, j, target)
			if i != j {
				copy(scratch.copied[:], target)
				e.micro.multiply(e.micro.gemmSet, scratch.copied[:], e.blocks(j, j, j+1), target, strip, target)
			} else if !scratch.invertFactor(target) {
				return false
			}
		}
	}
	rowDone.Store(int32(task.column + 1))
	return true
}

// updateSquare subtracts from a square the contribution of depthBlocks blocks from k on.
func (e *Envelope[T]) updateSquare(task groupPair, k int) {
	rowFrom, rowTo := e.stripsOf(task.row)
	columnFrom, columnTo := e.stripsOf(task.column)
	for i := rowFrom; i < rowTo; i++ {
		for j := columnFrom; j < min(columnTo, i+1); j++ {
			// The first and last product of a row each prefetch an operand of the next round.
			next := i
			if j != columnFrom {
				next = min(columnFrom+i-rowFrom, columnTo-1)
			}
			at := min(max(k+depthBlocks, e.first[next]), next)
			e.update(i, j, k, k+depthBlocks, e.blocks(next, at, at+1))
		}
	}
}

// update subtracts L(i, from:to) L(j, from:to)ᵀ from block (i, j).
func (e *Envelope[T]) update(i, j, from, to int, next []T) {
	if from = max(from, e.first[i], e.first[j]); from < to {
		e.micro.multiply(e.micro.gemmSub, e.blocks(i, from, to), e.blocks(j, from, to), e.blocks(i, j, j+1), strip, next)
	}
}

// invertFactor replaces a diagonal block with the inverse of its Cholesky factor, in float64.
func (s *blockScratch[T]) invertFactor(target []T) bool {
	l, inverse := &s.factor, &s.inverse // l by rows, inverse by columns
	for i := range strip {
		for j := range i {
			l[i][j] = (float64(target[j*strip+i]) - dot(l[i][:j], l[j][:j])) * inverse[j][j]
		}
		pivot := float64(target[i*strip+i]) - dot(l[i][:i], l[i][:i])
		if !(pivot > 0) {
			return false
		}
		inverse[i][i] = 1 / math.Sqrt(pivot)
		for j := range i {
			inverse[j][i] = -dot(l[i][j:i], inverse[j][j:i]) * inverse[i][i]
		}
	}
	for j := range strip {
		for i, v := range &inverse[j] {
			target[j*strip+i] = T(v+flushBelow) - flushBelow
		}
	}
	return true
}

func dot(a, b []float64) float64 {
	b = b[:len(a)]
	var even, odd float64
	i := 1
	for ; i < len(a); i += 2 {
		even += a[i-1] * b[i-1]
		odd += a[i] * b[i]
	}
	if i == len(a) {
		even += a[i-1] * b[i-1]
	}
	return even + odd
}
