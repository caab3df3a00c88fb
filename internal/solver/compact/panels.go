package compact

import (
	"cmp"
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
	s.open = s.open[:0]
	for offset, rank := range own.ranks {
		if g.position[rank] >= 0 {
			s.open = append(s.open, int32(offset))
		}
	}
	p.offsets = append(p.offsets, s.open...)
	var begins [groupRows]int32
	for _, r := range p.rows {
		begins[r] = g.beginOf(own, r, s.open)
	}
	// A column reaches back as far as the earliest row that has it, so most are settled by the first few.
	none, rows := g.m.spareRank(), slices.SortedFunc(slices.Values(p.rows), func(a, b int) int { return cmp.Compare(begins[a], begins[b]) })
	for _, rank := range own.ranks {
		s.reaches[rank] = none
	}
	for _, r := range rows {
		for _, e := range own.core(r) {
			for _, rank := range e.ranks {
				s.reaches[rank] = min(s.reaches[rank], begins[r])
			}
		}
		tail := g.m.tails[own.tails[r]:]
		s.open = slices.DeleteFunc(s.open, func(offset int32) bool {
			if reach := &s.reaches[own.ranks[offset]]; tail[slot(int(offset))] != 0 {
				*reach = min(*reach, begins[r])
				return true
			}
			return false
		})
	}
	p.offsets = slices.DeleteFunc(p.offsets, func(offset int32) bool { return s.reaches[own.ranks[offset]] == none })
	for _, offset := range p.offsets {
		rank := own.ranks[offset]
		k := g.position[rank]
		p.columns, s.first[k] = append(p.columns, k), min(s.first[k], s.reaches[rank])
	}
}

// beginOf returns the position of a sharp row's first selected entry, given the offsets of the selected columns.
func (g *Gram) beginOf(own *group, r int, selected []int32) int32 {
	begin, tail := g.m.spareRank(), g.m.tails[own.tails[r]:]
	if at := slices.IndexFunc(selected, func(offset int32) bool { return tail[slot(int(offset))] != 0 }); at >= 0 {
		begin = g.position[own.ranks[selected[at]]]
	}
	for _, e := range own.core(r) {
		for _, rank := range e.ranks {
			if k := g.position[rank]; k >= 0 {
				return min(begin, k)
			}
		}
	}
	return begin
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
