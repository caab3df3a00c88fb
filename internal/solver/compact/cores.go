package compact

import (
	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// cores holds those of all rows, as octets one after another. Octet o has the rows from the place o·lanes on.
type cores struct {
	octet
	masks  []uint8 // per column of an octet, the rows that have an entry
	starts []int   // of each octet
}

func (c *cores) of(o int) octet {
	return octet{c.ranks[c.starts[o]:c.starts[o+1]], c.columns[c.starts[o]:c.starts[o+1]]}
}

func (c *cores) masksOf(o int) []uint8 { return c.masks[c.starts[o]:c.starts[o+1]] }

// copyCores counts each octet's columns, and then fills them in.
func (m *Matrix) copyCores(core *sparse.Core) {
	c, count, bounds := &m.cores, len(m.groups)*octets, m.rankRanges(core.Stack)
	c.starts = make([]int, count+1)
	next := make([][]int, m.workers) // per worker and octet
	parallel.Run(m.workers, func(w int) {
		counts, seen := make([]int, count), make([]int32, count)
		for rank := bounds[w]; rank < bounds[w+1]; rank++ {
			_, rows, _ := core.Column(0, int(m.order[rank]))
			for _, i := range rows {
				if o := uint32(m.places[i]) / lanes; seen[o] <= int32(rank) {
					seen[o] = int32(rank) + 1
					counts[o]++
				}
			}
		}
		next[w] = counts
	})
	for o := range count {
		at := c.starts[o]
		for _, counts := range next {
			counts[o], at = at, at+counts[o]
		}
		c.starts[o+1] = at
	}
	total := c.starts[count]
	c.octet = octet{bigalloc.Make[int32](total), bigalloc.Make[column](total)}
	c.masks = make([]uint8, total)
	parallel.Run(m.workers, func(w int) {
		staged, masks, room := make([]column, count), make([]uint8, count), make([]uint32, count)
		for rank := bounds[w]; rank < bounds[w+1]; rank++ {
			_, rows, values := core.Column(0, int(m.order[rank]))
			found, scale := room[:0], 1/m.peaks[rank]
			for k, i := range rows {
				o, lane := uint32(m.places[i])/lanes, uint32(m.places[i])%lanes
				if masks[o] == 0 {
					found = append(found, o)
				}
				staged[o][lane], masks[o] = toFixed(values[k]*scale), masks[o]|1<<lane
			}
			for _, o := range found {
				at := next[w][o]
				c.ranks[at], c.columns[at], c.masks[at] = int32(rank), staged[o], masks[o]
				next[w][o], staged[o], masks[o] = at+1, column{}, 0
			}
		}
	})
}
