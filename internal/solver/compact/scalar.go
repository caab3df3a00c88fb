package compact

import "unsafe"

// The loops here read four places before they write any, which lets the processor overlap them.
// That is sound since the ranks in a row or a group differ, but for the spare one.

// at is &v[rank], for a rank that New has kept within the vectors. It spares the bounds check.
func at(v *float32, rank int32) *float32 {
	return (*float32)(unsafe.Add(unsafe.Pointer(v), 4*uintptr(uint32(rank))))
}

func sparseDot(core []entries, x []float32) float32 {
	v := &x[0]
	var even, odd float32
	for k := range core {
		e := &core[k]
		even += e.values[0]**at(v, e.ranks[0]) + e.values[1]**at(v, e.ranks[1])
		odd += e.values[2]**at(v, e.ranks[2]) + e.values[3]**at(v, e.ranks[3])
	}
	return even + odd
}

func sparseAdd(core []entries, weight float32, sums []float32) {
	v := &sums[0]
	for k := range core {
		e := &core[k]
		a, b, c, d := at(v, e.ranks[0]), at(v, e.ranks[1]), at(v, e.ranks[2]), at(v, e.ranks[3])
		*a, *b, *c, *d = *a+weight*e.values[0], *b+weight*e.values[1], *c+weight*e.values[2], *d+weight*e.values[3]
	}
}

// sparseAddUpTo is sparseAdd as far as a rank, and up to three entries farther.
func sparseAddUpTo(core []entries, last int32, weight float32, sums []float32) {
	v := &sums[0]
	for k := 0; k < len(core) && core[k].ranks[0] <= last; k++ {
		e := &core[k]
		a, b, c, d := at(v, e.ranks[0]), at(v, e.ranks[1]), at(v, e.ranks[2]), at(v, e.ranks[3])
		*a, *b, *c, *d = *a+weight*e.values[0], *b+weight*e.values[1], *c+weight*e.values[2], *d+weight*e.values[3]
	}
}

func gather(ranks []int32, x, out []float32) {
	v := &x[0]
	for ; len(ranks) >= 8 && len(out) >= 8; ranks, out = ranks[8:], out[8:] {
		out[0], out[1], out[2], out[3] = *at(v, ranks[0]), *at(v, ranks[1]), *at(v, ranks[2]), *at(v, ranks[3])
		out[4], out[5], out[6], out[7] = *at(v, ranks[4]), *at(v, ranks[5]), *at(v, ranks[6]), *at(v, ranks[7])
	}
}

func scatter(ranks []int32, in, sums []float32) {
	v := &sums[0]
	for ; len(ranks) >= 8 && len(in) >= 8; ranks, in = ranks[8:], in[8:] {
		a, b, c, d := at(v, ranks[0]), at(v, ranks[1]), at(v, ranks[2]), at(v, ranks[3])
		*a, *b, *c, *d = *a+in[0], *b+in[1], *c+in[2], *d+in[3]
		a, b, c, d = at(v, ranks[4]), at(v, ranks[5]), at(v, ranks[6]), at(v, ranks[7])
		*a, *b, *c, *d = *a+in[4], *b+in[5], *c+in[6], *d+in[7]
	}
}
