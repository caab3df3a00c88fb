package kernels

import (
	"sync/atomic"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
)

const (
	groupStrips = 4 // strips in the side of one task
	group       = groupStrips * strip
)

// Envelope is the lower triangle of a symmetric matrix, or its Cholesky factor. Each strip of 48
// rows is stored column by column, from its first block that is not zero up to the diagonal.
type Envelope[T Float] struct {
	micro   *micro[T]
	workers int

	size   int
	first  []int // per strip, its first block
	origin []int // per strip, where in data its block 0 would lie
	data   []T
	shrunk bool

	pipeline parallel.Pipeline
	progress []atomic.Int32 // per group of strips, how many groups of columns are final
	tasks    []groupPair
	scratch  []blockScratch[T] // per worker
	vector   []T

	packed   []T               // the panels being added
	products []*gramScratch[T] // per worker
}

// NewEnvelope returns an empty matrix.
func NewEnvelope[T Float](config Config) *Envelope[T] {
	return &Envelope[T]{
		micro: newMicro[T](config.ISA), workers: config.workers(),
		scratch: make([]blockScratch[T], config.workers()),
	}
}

// Close releases the memory, which the garbage collector may not see.
func (e *Envelope[T]) Close() {
	bigalloc.Free(&e.data)
	bigalloc.Free(&e.packed)
}

// EnvelopeCost returns the entries stored and the flops of factoring, for a matrix whose row i
// starts in column first[i].
func EnvelopeCost(first []int32) (entries int, flops float64) {
	blocks := firstBlocks(nil, first)
	for i, from := range blocks {
		entries += (i - from + 1) * block
		for j := from; j <= i; j++ {
			flops += 2 * strip * block * float64(j-max(from, blocks[j])+1)
		}
	}
	return entries, flops
}

func firstBlocks(blocks []int, first []int32) []int {
	for row, column := range first {
		if row%strip == 0 {
			blocks = append(blocks, row/strip)
		}
		blocks[row/strip] = min(blocks[row/strip], int(column)/strip)
	}
	return blocks
}

// Reset makes a zero matrix whose row i may have entries from column first[i] on.
func (e *Envelope[T]) Reset(first []int32) {
	e.size, e.first, e.origin = len(first), firstBlocks(e.first[:0], first), e.origin[:0]
	e.shrunk = false
	entries := 0
	for i, from := range e.first {
		e.origin = append(e.origin, entries-from*block)
		entries += (i - from + 1) * block
	}
	bigalloc.Resize(&e.data, entries)
	parallel.Ranges(e.workers, entries, func(_, from, to int) { clear(e.data[from:to]) })
	for row := e.size; row < len(e.first)*strip; row++ {
		*e.At(row, row) = 1 // the last strip is padded with the identity
	}
	if len(e.progress) < e.groups() {
		e.progress = make([]atomic.Int32, e.groups())
		e.vector = make([]T, e.groups()*group)
	}
}

// At points to an entry inside the envelope, with column ≤ row.
func (e *Envelope[T]) At(row, column int) *T {
	return &e.data[e.origin[row/strip]+column*strip+row%strip]
}

// blocks returns the blocks from ≤ j < to of strip i.
func (e *Envelope[T]) blocks(i, from, to int) []T {
	return e.data[e.origin[i]+from*block : e.origin[i]+to*block]
}

func (e *Envelope[T]) groups() int { return (len(e.first) + groupStrips - 1) / groupStrips }

// stripsOf returns the range of strips in a group.
func (e *Envelope[T]) stripsOf(g int) (from, to int) {
	return g * groupStrips, min((g+1)*groupStrips, len(e.first))
}

// firstOf returns the first block in any strip of a group.
func (e *Envelope[T]) firstOf(g int) int {
	from, to := e.stripsOf(g)
	first := from
	for _, f := range e.first[from:to] {
		first = min(first, f)
	}
	return first
}
