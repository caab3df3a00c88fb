//go:build native && cgo

package backend

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"fuzzyrt/blas"
	"fuzzyrt/cholmod"
	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/layout"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/kernels"
)

// supernodal is the backend "cholmod". T is the precision in which the matrix is assembled, from
// the same panels as a dense one; CHOLMOD's factor is always in float64. In Double
// the products are CHOLMOD's too.
type supernodal[T kernels.Float] struct {
	newton.Products
	panels     operand[T]
	matrix     *Matrix
	library    *blas.Library
	assemblers []assembler[T]
	scratch    [][]T // per worker, room for a strip

	rank          []int32 // per column, its place in the layout's order
	patterns      map[*sparse.Stack]*pattern
	current, next *analysis // of the factor, and of the planned system
	analyses      int

	slots    []int32 // per column of the factored selection, its slot in current
	selected []int32 // per slot, its index in that selection or −1
	vector   []float64

	abandoned <-chan struct{} // closed when a call that outlived its context no longer uses current
}

func cholmodLibrary() (*blas.Library, error) { return blas.Netlib() }
func cholmodVersion() string                 { return "CHOLMOD " + cholmod.Version() }

func newSupernodal[T kernels.Float](m *Matrix, precision Precision, library *blas.Library) (newton.Backend, error) {
	b := &supernodal[T]{
		panels: newOperand[T](m, precision), matrix: m, library: library,
		assemblers: newAssemblers[T](library, m.workers()), scratch: make([][]T, m.workers()),
		rank: make([]int32, m.Whole.Cols()), patterns: map[*sparse.Stack]*pattern{},
	}
	if b.Products = b.panels.form; precision == Double {
		products, err := newSdmult(m.Whole, m.workers())
		if err != nil {
			b.Close()
			return nil, err
		}
		b.Products = products
	}
	for rank, j := range b.Order() {
		b.rank[j] = int32(rank)
	}
	return b, nil
}

// supernodalBytes bounds the memory of the core, of the patterns, and of the workers' strips and sums.
func (m *Matrix) supernodalBytes(perEntry float64) float64 {
	cols, words := m.Whole.Cols(), 0
	for _, l := range []*layout.Layout{m.tiling(), m.layout.For(m.Core().Stack, m.workers())} {
		for _, width := range l.Widths {
			words += layout.TileRows * min(width, cols/64+1)
		}
		for rank, j := range l.Order {
			reach := 1
			for _, tile := range l.TilesOf[j] {
				reach += l.Widths[tile]
			}
			words += min(reach, rank/64+1)
		}
	}
	const coreBytes = 16
	return coreBytes*float64(m.Core().NonZeros()) + wordBytes*float64(words) + float64(m.workers())*(perEntry*float64(stripWidth*cols)+8*float64(m.Whole.Rows))
}

func (b *supernodal[T]) Order() []int32   { return b.panels.Order() }
func (b *supernodal[T]) Epsilon() float64 { return b.panels.Epsilon() }

func (b *supernodal[T]) Plan(r newton.Reduced) newton.Cost {
	b.awaitAbandoned()
	b.next = b.analysisFor(r)
	cost := b.next.cost()
	assembly := b.panels.plan(r)
	cost.AssemblyFlops, cost.AssemblyUpdates = assembly.AssemblyFlops, assembly.AssemblyUpdates
	return cost
}

func (b *supernodal[T]) Assemble(ctx context.Context, regularisation float64) error {
	if err := b.adoptPlanned(ctx); err != nil {
		return err
	}
	system, r := b.current.system, b.panels.planned
	parallel.Ranges(len(b.scratch), len(b.selected), func(_, from, to int) {
		for slot := from; slot < to; slot++ {
			_, values := system.Column(slot)
			clear(values)
		}
	})
	strips := stripCount(len(b.slots))
	err := b.panels.EachBatch(ctx, func(batch []kernels.Panel[T]) {
		parallel.Each(len(b.scratch), strips, func(w, i int) { b.addStrip(ctx, w, strips-1-i, batch) })
	})
	err = cmp.Or(err, b.panels.EachCoreRow(ctx, b.addRow))
	r.EachCoupling(func(row, column int, value float64) {
		rows, values := system.Column(int(b.slots[row]))
		k, _ := slices.BinarySearch(rows, int64(b.slots[column]))
		values[k] += value
	})
	for slot := range b.selected {
		_, values := system.Column(slot)
		values[len(values)-1] = max(values[len(values)-1], 1) + regularisation
	}
	return err
}

// addRow adds the entries that the pattern has of a row of the lower triangle, which begins in a column.
func (b *supernodal[T]) addRow(row, from int, line []T) {
	slots, values := b.current.system.Column(int(b.slots[row]))
	for k, slot := range slots {
		if column := int(b.selected[slot]); column >= from {
			values[k] += float64(line[column-from])
		}
	}
}

// adoptPlanned makes the planned analysis the current one, and places the selection in it.
func (b *supernodal[T]) adoptPlanned(ctx context.Context) error {
	b.awaitAbandoned()
	a, r := b.next, b.panels.planned
	if a.system == nil {
		if err := b.current.free(); err != nil {
			return err
		}
		b.current = a
		b.analyses++
		err := b.untilDone(ctx, func() (err error) {
			a.system, err = cholmod.Analyse(a.counts, a.listRows)
			return err
		})
		if err != nil {
			return err
		}
	}
	a.wasted += a.waste(r)
	b.slots, b.selected = b.slots[:0], slices.Grow(b.selected[:0], len(a.ranks))[:len(a.ranks)]
	for slot := range b.selected {
		b.selected[slot] = -1
	}
	for k, j := range r.Columns {
		slot := a.slot[b.rank[j]]
		b.slots, b.selected[slot] = append(b.slots, slot), int32(k)
	}
	bigalloc.Resize(&b.vector, len(a.ranks))
	return nil
}

// addStrip forms a batch's part of a strip densely, and adds the entries that the pattern has.
func (b *supernodal[T]) addStrip(ctx context.Context, worker, index int, batch []kernels.Panel[T]) {
	s := stripOf[T](b.panels.first, index)
	right := s.right()
	top := right
	for _, p := range batch {
		if from, to := s.within(p); from < to {
			top = min(top, int(p.Columns[0]), s.left)
		}
	}
	if top == right || ctx.Err() != nil {
		return
	}
	s.top = max(s.top, top)
	s.values.Rows = right - s.top
	bigalloc.Resize(&b.scratch[worker], s.entries())
	s.values.Data = b.scratch[worker]
	clear(s.values.Data)
	b.assemblers[worker].add(ctx, &s, batch)

	// The strip is read down its columns, so a few rows at a time keep it in the cache.
	for from := s.top; from < right; from += productRows {
		low, high := int64(b.slots[from]), int64(b.slots[min(from+productRows, right)-1])
		for column := max(s.left, from); column < right; column++ {
			rows, values := b.current.system.Column(int(b.slots[column]))
			for k, _ := slices.BinarySearch(rows, low); k < len(rows) && rows[k] <= high; k++ {
				if row := b.selected[rows[k]]; row >= 0 {
					values[k] += float64(*s.at(int(row), column))
				}
			}
		}
	}
}

func (b *supernodal[T]) Factor(ctx context.Context) error {
	b.awaitAbandoned()
	library, system, threads := b.library, b.current.system, b.matrix.workers()
	err := b.untilDone(ctx, func() (err error) {
		library.Run(threads, func() { err = system.Factor() })
		return err
	})
	if errors.Is(err, cholmod.ErrNotPositive) {
		return kernels.ErrNotPositive
	}
	return err
}

// Solve keeps to one thread: OpenBLAS's others would still be spinning during the next product.
func (b *supernodal[T]) Solve(v []float64) {
	b.awaitAbandoned()
	clear(b.vector)
	for k, slot := range b.slots {
		b.vector[slot] = v[k]
	}
	b.library.Run(1, func() { mustSucceed(b.current.system.Solve(b.vector)) })
	for k, slot := range b.slots {
		v[k] = b.vector[slot]
	}
}

func (b *supernodal[T]) Close() {
	b.panels.Close()
	bigalloc.Free(&b.vector)
	for w := range b.scratch {
		bigalloc.Free(&b.scratch[w])
	}
	current, abandoned := b.current, b.abandoned
	if *b = (supernodal[T]{}); abandoned == nil {
		mustSucceed(current.free())
		return
	}
	go func() {
		<-abandoned
		_ = current.free() // nobody is left to tell
	}()
}

func (a *analysis) free() error {
	if a == nil || a.system == nil {
		return nil
	}
	system := a.system
	a.system = nil
	return system.Close()
}

// untilDone waits for a long call into CHOLMOD. Nothing can interrupt one, so when the context
// ends it is left to finish alone.
func (b *supernodal[T]) untilDone(ctx context.Context, call func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	var failure error
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() {
			if cause := recover(); cause != nil {
				failure = fmt.Errorf("internal error in the backend cholmod: %v", cause)
			}
		}()
		failure = call()
	}()
	select {
	case <-done:
		return failure
	case <-ctx.Done():
		b.abandoned = done
		return ctx.Err()
	}
}

func (b *supernodal[T]) awaitAbandoned() {
	if b.abandoned != nil {
		<-b.abandoned
		b.abandoned = nil
	}
}
