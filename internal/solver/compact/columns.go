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
