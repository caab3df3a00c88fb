package compact

// maskRanks is how many ranks a mask is for.
const maskRanks = 8

// markColumns gives a group masks, unless its columns lie too far apart for them to pay.
func (m *Matrix) markColumns(g *group) {
	if m.kernels.pick == nil || g.width == 0 {
		return
	}
	first, last := int(g.ranks[0])/maskRanks, int(g.ranks[g.width-1])/maskRanks
	if last-first >= g.width {
		return
	}
	g.masked, g.masks = first*maskRanks, make([]uint8, last-first+1)
	for _, rank := range g.ranks[:g.width] {
		g.masks[int(rank)/maskRanks-first] |= 1 << (rank % maskRanks)
	}
}

// takeColumns sets own to a group's part of a vector over all ranks.
func (m *Matrix) takeColumns(g *group, all, own []float32) {
	if g.masks == nil {
		gather(g.ranks, all, own)
		return
	}
	m.kernels.pick(len(g.masks), &g.masks[0], &all[g.masked:][:maskRanks*len(g.masks)][0], &own[:g.width+maskRanks][0])
	clear(own[g.width:len(g.ranks)])
}

// addColumns is the reverse of takeColumns, and adds.
func (m *Matrix) addColumns(g *group, own, all []float32) {
	if g.masks == nil {
		scatter(g.ranks, own, all)
		return
	}
	m.kernels.place(len(g.masks), &g.masks[0], &own[:g.width+maskRanks][0], &all[g.masked:][:maskRanks*len(g.masks)][0])
}

// The loops below read four places before they write any, which lets the processor overlap them.
// That is sound since the ranks of a group differ, but for the spare one.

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
