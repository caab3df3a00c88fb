package compact

import (
	"context"
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/kernels"
)

// batchEntries bounds the memory of the panels that exist at one time.
const batchEntries = 2 << 20

// panel is the rows of a group that are selected with their tails.
type panel struct {
	rows    []int   // in the group
	columns []int32 // rising positions
	offsets []int32 // of those columns in the group's lines
}

func (m *Matrix) bufferEntries() int {
	return max(min(batchEntries, m.tailRoom), groupRows*len(m.peaks))
}

// selectPanel finds the selected columns that a panel's rows have, and widens an envelope to hold each row.
func (g *Gram) selectPanel(p *panel, own *group, s *gramScratch) {
	p.columns, p.offsets = p.columns[:0], p.offsets[:0]
	if len(p.rows) == 0 {
		return
	}
	none := g.m.spareRank()
	first, begins, core := s.first, s.reaches[:len(own.ranks)], s.core
	for offset := range begins {
		begins[offset] = none
	}
	for _, r := range p.rows {
		tail, begin := g.m.tails[own.tails[r]:][:len(own.ranks)], none
		core = core[:0]
		for _, e := range own.core(r) {
			core = append(core, e.ranks[:]...)
		}
		if core = slices.DeleteFunc(core, func(rank int32) bool { return g.position[rank] < 0 }); len(core) > 0 {
			begin = g.position[core[0]]
		}
		for offset := range tail {
			if k := g.position[own.ranks[offset]]; tail[slot(offset)] != 0 && k >= 0 {
				begin = min(begin, k)
				break
			}
		}
		for offset := range tail {
			reach := begin
			if tail[slot(offset)] == 0 {
				reach = none
			}
			begins[offset] = min(begins[offset], reach)
		}
		offset := 0
		for _, rank := range core {
			for own.ranks[offset] < rank {
				offset++
			}
			begins[offset] = min(begins[offset], begin)
		}
	}
	s.core = core
	for offset, begin := range begins {
		if k := g.position[own.ranks[offset]]; k >= 0 && begin != none {
			p.columns, p.offsets, first[k] = append(p.columns, k), append(p.offsets, int32(offset)), min(first[k], begin)
		}
	}
}

// EachBatch gives the rest of BᵀB, which is the sum of PᵀP over the panels P. A batch is valid only
// during the call of use. The error is the context's.
func (g *Gram) EachBatch(ctx context.Context, use func(batch []kernels.Panel[float32])) error {
	var batch []kernels.Panel[float32]
	var groups []int
	flush := func() {
		if len(batch) > 0 && ctx.Err() == nil {
			parallel.Each(g.m.workers, len(batch), func(_, i int) { g.fill(batch[i].Values, groups[i]) })
			use(batch)
		}
		batch, groups = batch[:0], groups[:0]
	}
	var free []float32
	for index, p := range g.panels {
		size := len(p.rows) * len(p.columns)
		if size > len(free) {
			flush()
			bigalloc.Resize(&g.buffer, g.m.bufferEntries())
			free = g.buffer
		}
		if size > 0 {
			batch = append(batch, kernels.Panel[float32]{Rows: len(p.rows), Columns: p.columns, Values: free[:size]})
			groups, free = append(groups, index), free[size:]
		}
	}
	flush()
	return ctx.Err()
}

func (g *Gram) fill(values []float32, index int) {
	p, own := &g.panels[index], &g.m.groups[index]
	for n, r := range p.rows {
		line, tail, scale := values[n*len(p.columns):][:len(p.columns)], g.m.tails[own.tails[r]:], g.selection.RowScale[own.rows[r]]
		for c, offset := range p.offsets {
			line[c] = flushed(float64(fromHalf(tail[slot(int(offset))])) * g.scales[own.ranks[offset]] * scale)
		}
		for _, e := range own.core(r) {
			for lane, rank := range e.ranks {
				if c, found := slices.BinarySearch(p.columns, g.position[rank]); found {
					line[c] = flushed(float64(e.values[lane]) * g.scales[rank] * scale)
				}
			}
		}
	}
}

// Close releases the memory, which the garbage collector may not see.
func (g *Gram) Close() { bigalloc.Free(&g.buffer) }
