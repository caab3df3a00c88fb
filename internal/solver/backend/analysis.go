//go:build native && cgo

package backend

import (
	"cmp"
	"slices"

	"fuzzyrt/cholmod"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/newton"
)

const (
	// spareShare is how many more columns than a selection has are analysed with it.
	spareShare = 0.15
	// analysisFlopsPerEntry is the flops of factoring that take as long as analysing one entry.
	analysisFlopsPerEntry = 2000.0
)

// analysis is a part of a pattern, as CHOLMOD holds it. The part has the entries of all rows of A
// and some columns to spare, so that it holds for many selections: what one leaves out is the identity.
type analysis struct {
	*part
	system *cholmod.System // nil until it is needed
	wasted float64         // flops spent so far on columns that were not selected
}

// analysisFor returns the analysis in use if it holds for a system and is worth keeping, or else a new one.
func (b *supernodal[T]) analysisFor(r newton.Reduced) *analysis {
	matrix := b.matrix.Whole
	if r.Core && bytesOf[T]() == 4 {
		matrix = b.matrix.Core().Stack
	}
	p := b.patternOf(matrix, r.Quadratic)
	if a := b.current; a != nil && a.system != nil && a.pattern == p && a.wasted+a.waste(r) <= analysisFlopsPerEntry*float64(a.entries) &&
		!slices.ContainsFunc(r.Columns, func(j int32) bool { return !a.members.has(b.rank[j]) }) {
		return a
	}
	members := newBitset(len(b.rank))
	for _, j := range slices.Concat(r.Columns, b.spareColumns(r)) {
		members.add(b.rank[j])
	}
	return &analysis{part: p.part(members)}
}

func (b *supernodal[T]) patternOf(matrix *sparse.Stack, quadratic *sparse.Matrix) *pattern {
	p := b.patterns[matrix]
	if p == nil || p.quadratic != quadratic {
		p = newPattern(matrix, quadratic, b.Order(), b.rank, b.matrix.workers())
		b.patterns[matrix] = p
	}
	return p
}

// spareColumns returns the columns likeliest to be selected next: those whose diagonal owes most to A.
func (b *supernodal[T]) spareColumns(r newton.Reduced) []int32 {
	others := slices.DeleteFunc(slices.Clone(b.Order()), func(j int32) bool { return r.Position[j] >= 0 })
	count := int(spareShare * float64(len(r.Columns)))
	if count >= len(others) {
		return others
	}
	weights, share := make([]float64, len(r.RowScale)), make([]float64, len(b.rank))
	for i, scale := range r.RowScale {
		weights[i] = scale * scale
	}
	b.MulTSquares(weights, share)
	for j, scale := range r.ColumnScale {
		share[j] *= scale * scale
	}
	slices.SortStableFunc(others, func(i, j int32) int { return cmp.Compare(share[j], share[i]) })
	return others[:count]
}

// waste estimates the flops of a factorisation that a new analysis would save.
func (a *analysis) waste(r newton.Reduced) float64 {
	needed := min(1, (1+spareShare)*float64(len(r.Columns))/float64(len(a.ranks)))
	return a.system.Cost().Flops * (1 - needed*needed*needed)
}

// cost is exact once CHOLMOD has analysed the part. Until then it is that of the envelope, which
// CHOLMOD's order can only improve on: planning must not take the memory that it asks about.
func (a *analysis) cost() newton.Cost {
	if a.system != nil {
		c := a.system.Cost()
		return newton.Cost{FactorFlops: c.Flops, Entries: c.Entries, EntryBytes: 8, Bytes: c.Bytes}
	}
	c := newton.Cost{EntryBytes: 8}
	for j, first := range a.first {
		height := float64(j+1) - float64(first)
		c.Entries, c.FactorFlops = c.Entries+height, c.FactorFlops+height*height
	}
	const (
		matrixBytes = 2 * 16 // per entry, for the matrix and its permuted copy
		factorBytes = 3 * 8  // per entry: supernodes are stored square, and one update is held beside them
		columnBytes = 512
		fixedBytes  = 4096
	)
	c.Bytes = matrixBytes*float64(a.entries) + factorBytes*c.Entries + columnBytes*float64(len(a.ranks)) + fixedBytes
	return c
}
