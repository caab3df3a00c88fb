//go:build native && cgo

package backend

import (
	"math/bits"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// word is 64 neighbouring members of a set, of which a sparse set keeps those that are not empty.
type word struct {
	index int32
	bits  uint64
}

const wordBytes = 16

// bitset is a dense set.
type bitset []uint64

func newBitset(size int) bitset   { return make(bitset, (size+63)/64) }
func (s bitset) add(i int32)      { s[i/64] |= 1 << (i % 64) }
func (s bitset) has(i int32) bool { return s[i/64]&(1<<(i%64)) != 0 }

// pattern is where the upper triangle of AᵀDA + Q can have entries, whatever D is. Its rows and
// columns are ranks: places in the layout's order.
type pattern struct {
	quadratic *sparse.Matrix
	columns   [][]word
}

func newPattern(a *sparse.Stack, quadratic *sparse.Matrix, order, rank []int32, workers int) *pattern {
	p := &pattern{quadratic, make([][]word, len(order))}
	rows := rowSets(a, order)
	unions := make([]bitset, workers)
	for w := range unions {
		unions[w] = newBitset(len(order))
	}
	parallel.Each(workers, len(order), func(w, own int) {
		union, last := unions[w], int32(own/64)
		for b := range a.Blocks {
			start, indices, _ := a.Column(b, int(order[own]))
			for _, i := range indices {
				for _, w := range rows[start+int(i)] {
					if w.index > last {
						break
					}
					union[w.index] |= w.bits
				}
			}
		}
		if quadratic != nil {
			coupled, _ := quadratic.Column(int(order[own]))
			for _, j := range coupled {
				union.add(rank[j])
			}
		}
		union.add(int32(own))
		union[last] &= ^uint64(0) >> (63 - own%64)
		p.columns[own] = union[:last+1].compress()
		clear(union)
	})
	return p
}

// rowSets returns, for each row, the ranks of the columns that it has.
func rowSets(a *sparse.Stack, order []int32) [][]word {
	rows := make([][]word, a.Rows)
	for rank, j := range order {
		index, bit := int32(rank/64), uint64(1)<<(rank%64)
		for b := range a.Blocks {
			start, indices, _ := a.Column(b, int(j))
			for _, i := range indices {
				row := &rows[start+int(i)]
				if n := len(*row); n > 0 && (*row)[n-1].index == index {
					(*row)[n-1].bits |= bit
				} else {
					*row = append(*row, word{index, bit})
				}
			}
		}
	}
	return rows
}

func (s bitset) compress() []word {
	var words []word
	for index, bits := range s {
		if bits != 0 {
			words = append(words, word{int32(index), bits})
		}
	}
	return slices.Clone(words)
}

// part is the rows and columns of a pattern that have some ranks.
type part struct {
	*pattern
	members bitset
	ranks   []int32 // the members, rising
	slot    []int32 // per rank of a member, its index in ranks
	counts  []int   // per member, its entries
	entries int
	first   []int32 // per member, the slot of its first row
}

func (p *pattern) part(members bitset) *part {
	t := &part{pattern: p, members: members, slot: make([]int32, len(p.columns))}
	for rank, words := range p.columns {
		if !members.has(int32(rank)) {
			continue
		}
		t.slot[rank] = int32(len(t.ranks))
		count, first := 0, 0
		for _, w := range slices.Backward(words) {
			if kept := w.bits & members[w.index]; kept != 0 {
				count, first = count+bits.OnesCount64(kept), 64*int(w.index)+bits.TrailingZeros64(kept)
			}
		}
		t.ranks, t.counts, t.first = append(t.ranks, int32(rank)), append(t.counts, count), append(t.first, t.slot[first])
		t.entries += count
	}
	return t
}

// listRows writes the slots of the rows of the column in a slot.
func (t *part) listRows(slot int, rows []int64) {
	rows = rows[:0]
	for _, w := range t.columns[t.ranks[slot]] {
		for kept := w.bits & t.members[w.index]; kept != 0; kept &= kept - 1 {
			rows = append(rows, int64(t.slot[64*int(w.index)+bits.TrailingZeros64(kept)]))
		}
	}
}
