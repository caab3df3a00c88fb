package compact

import (
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
)

// stagedColumns is how many columns are turned into rows at a time. Written straight into the
// tails, each entry would fall on another page.
const stagedColumns = 32

// request is the tails that one pass over the matrix is to copy.
type request struct {
	slots  []int32 // per row of the matrix, its index in tails; 0 for the rows that are not wanted
	tails  []int   // where each begins
	bounds []int   // of each group's among them
}

// storeTails copies from the matrix the missing tails of the rows whose loss is floor or more.
func (m *Matrix) storeTails(floor float64) {
	if m.tails == nil {
		bigalloc.Resize(&m.tails, m.tailRoom) // pages that are never written take no memory
		m.tails = m.tails[:0]
	}
	o := request{slots: make([]int32, m.whole.Rows), tails: []int{0}, bounds: []int{1}}
	for index := range m.groups {
		g := &m.groups[index]
		for r, i := range g.rows {
			if !(g.losses[r] < floor) && g.tails[r] < 0 {
				g.tails[r], m.tails = len(m.tails), m.tails[:len(m.tails)+len(g.ranks)]
				o.slots[i], o.tails = int32(len(o.tails)), append(o.tails, g.tails[r])
			}
		}
		o.bounds = append(o.bounds, len(o.tails))
	}
	if len(o.tails) == 1 {
		return
	}
	bounds := m.rankRanges(m.whole)
	parallel.Run(m.workers, func(w int) {
		stage := make([]half, stagedColumns*len(o.tails))
		for from := bounds[w]; from < bounds[w+1]; from += stagedColumns {
			to := min(from+stagedColumns, bounds[w+1])
			clear(stage)
			for rank := from; rank < to; rank++ {
				m.stageColumn(rank, o.slots, stage[(rank-from)*len(o.tails):])
			}
			for index := range m.groups {
				m.unstage(&o, index, from, to, stage)
			}
		}
	})
	parallel.Ranges(m.workers, len(m.groups), func(_, from, to int) {
		offsets := make([]int32, len(m.peaks)+1)
		for index := from; index < to; index++ {
			if o.bounds[index] < o.bounds[index+1] {
				m.clearCores(&m.groups[index], o.slots, offsets)
			}
		}
	})
}

// stageColumn writes the entries of a column to their rows' slots.
func (m *Matrix) stageColumn(rank int, slots []int32, stage []half) {
	j, scale := int(m.order[rank]), 1/m.peaks[rank]
	for b := range m.whole.Blocks {
		start, rows, values := m.whole.Column(b, j)
		stageEntries(rows, values, scale, slots[start:], stage)
	}
}

// clearCores takes the cores out of a group's new tails.
func (m *Matrix) clearCores(g *group, slots, offsets []int32) {
	for offset, rank := range g.ranks {
		offsets[rank] = int32(offset)
	}
	for r, i := range g.rows {
		if slots[i] == 0 {
			continue
		}
		o := (g.place + r) / lanes
		for k, mask := range m.cores.masksOf(o) {
			if mask>>(r%lanes)&1 != 0 {
				m.tails[g.tails[r]+slot(int(offsets[m.cores.of(o).ranks[k]]))] = 0
			}
		}
	}
}

func stageEntries(rows []int32, values []float64, scale float64, slots []int32, stage []half) {
	for ; len(rows) >= 4 && len(values) >= 4; rows, values = rows[4:], values[4:] {
		if a, b, c, d := slots[rows[0]], slots[rows[1]], slots[rows[2]], slots[rows[3]]; a|b|c|d != 0 {
			stage[a], stage[b], stage[c], stage[d] = toHalf(float32(values[0]*scale)), toHalf(float32(values[1]*scale)),
				toHalf(float32(values[2]*scale)), toHalf(float32(values[3]*scale))
		}
	}
	for k, i := range rows {
		stage[slots[i]] = toHalf(float32(values[k] * scale))
	}
}

// unstage moves a group's part of the staged ranks, from ≤ rank < to, into its tails.
func (m *Matrix) unstage(o *request, index, from, to int, stage []half) {
	if o.bounds[index] == o.bounds[index+1] {
		return
	}
	var room [stagedColumns]struct{ source, target int }
	moves, ranks := room[:0], m.groups[index].ranks
	for k, _ := slices.BinarySearch(ranks, int32(from)); k < len(ranks) && int(ranks[k]) < to; k++ {
		moves = append(moves, struct{ source, target int }{(int(ranks[k]) - from) * len(o.tails), slot(k)})
	}
	for n := o.bounds[index]; n < o.bounds[index+1] && len(moves) > 0; n++ {
		source, target := stage[n:], m.tails[o.tails[n]:]
		for _, move := range moves {
			target[move.target] = source[move.source]
		}
	}
}
