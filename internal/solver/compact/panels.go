package compact

import (
	"context"
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/kernels"
)

const (
	// batchEntries bounds the memory of the panels that exist at one time.
	batchEntries = 2 << 20
	// panelRows is the most that the kernels take in one.
	panelRows = 264
	// scatterRows is what adding a panel's product into the matrix costs, in rows of that product.
	scatterRows = 128
)

// panel is some rows that are selected with their tails.
type panel struct {
	places  []int32
	columns []int32 // rising positions
}

func panelCost(rows, columns int) float64 {
	return float64(rows+scatterRows) * float64(columns) * float64(columns)
}

func (m *Matrix) bufferEntries() int {
	return max(min(batchEntries, m.tailRoom), min(panelRows, len(m.places))*len(m.peaks))
}

// expand returns a row that is not blurred, over its group's columns. It may use a line for that.
func (m *Matrix) expand(place int32, line []float64) []float64 {
	g, r := &m.groups[place/groupRows], uint8(place%groupRows)
	if slices.Contains(g.exact, r) {
		return g.lines[r]
	}
	line, tail := line[:g.width], m.tails[g.tails[r]:]
	for offset := range line {
		line[offset] = float64(fromHalf(tail[slot(offset)]))
	}
	core, offset := m.cores.of(int(place/lanes)), 0
	for k, rank := range core.ranks {
		for g.ranks[offset] < rank {
			offset++
		}
		line[offset] += fixedUnit * float64(core.columns[k][place%lanes])
	}
	return line
}

// selectPart finds the selected columns that a group's part has, and widens an envelope to hold each of its rows.
func (g *Gram[T]) selectPart(own *group, part *panel, s *gramScratch[T]) {
	if part.columns = part.columns[:0]; len(part.places) == 0 {
		return
	}
	none, reaches := g.m.spareRank(), s.slots[:own.width] // the least position at which a row that has each begins
	for offset := range reaches {
		reaches[offset] = none
	}
	for _, place := range part.places {
		begin := none
		for offset, v := range g.m.expand(place, s.line) {
			if k := g.position[own.ranks[offset]]; begin == none && k >= 0 && v != 0 {
				begin = k
			}
			if begin < reaches[offset] && v != 0 {
				reaches[offset] = begin
			}
		}
	}
	for offset, reach := range reaches {
		if k := g.position[own.ranks[offset]]; k >= 0 && reach != none {
			part.columns, s.first[k] = append(part.columns, k), min(s.first[k], reach)
		}
	}
}

// mergeParts joins neighbouring ones where that is cheaper. Limits that bind are a few rows in each of many groups.
func (g *Gram[T]) mergeParts() (effort Effort) {
	g.panels = g.panels[:0]
	for index := range g.parts {
		part := &g.parts[index]
		if len(part.columns) == 0 {
			continue
		}
		if n := len(g.panels) - 1; n >= 0 && len(g.panels[n].places)+len(part.places) <= panelRows {
			last, rows := g.panels[n], len(g.panels[n].places)+len(part.places)
			g.union = union(g.union[:0], last.columns, part.columns)
			if panelCost(rows, len(g.union)) <= panelCost(len(last.places), len(last.columns))+panelCost(len(part.places), len(part.columns)) {
				last.places, last.columns = append(last.places, part.places...), append(last.columns[:0], g.union...)
				continue
			}
		}
		g.panels = append(g.panels, part)
	}
	for _, p := range g.panels {
		square := float64(len(p.columns)) * float64(len(p.columns))
		effort = Effort{effort.Flops + float64(roundUp(len(p.places), quad))*square, effort.Updates + square/2}
	}
	return effort
}

// union appends that of two rising lists.
func union(both, a, b []int32) []int32 {
	for len(a) > 0 && len(b) > 0 {
		least := min(a[0], b[0])
		if both = append(both, least); a[0] == least {
			a = a[1:]
		}
		if b[0] == least {
			b = b[1:]
		}
	}
	return append(append(both, a...), b...)
}

// EachBatch gives the rest of BᵀB, which is the sum of PᵀP over the panels P. A batch is valid only
// during the call of use. The error is the context's.
func (g *Gram[T]) EachBatch(ctx context.Context, use func(batch []kernels.Panel[T])) error {
	var batch []kernels.Panel[T]
	for rest := g.panels; len(rest) > 0 && ctx.Err() == nil; rest = rest[len(batch):] {
		bigalloc.Resize(&g.buffer, g.m.bufferEntries())
		batch = batch[:0]
		for free := g.buffer; len(batch) < len(rest); {
			p := rest[len(batch)]
			size := len(p.places) * len(p.columns)
			if size > len(free) {
				break
			}
			batch, free = append(batch, kernels.Panel[T]{Rows: len(p.places), Columns: p.columns, Values: free[:size]}), free[size:]
		}
		parallel.Each(g.m.workers, len(batch), func(w, i int) { g.fill(batch[i].Values, rest[i], &g.scratch[w]) })
		use(batch)
	}
	return ctx.Err()
}

func (g *Gram[T]) fill(values []T, p *panel, s *gramScratch[T]) {
	clear(values)
	for c, k := range p.columns {
		s.slots[k] = int32(c)
	}
	for n, place := range p.places {
		own := &g.m.groups[place/groupRows]
		row, scale := values[n*len(p.columns):], g.selection.RowScale[own.rows[place%groupRows]]
		for offset, v := range g.m.expand(place, s.line) {
			if k := g.position[own.ranks[offset]]; k >= 0 && v != 0 {
				row[s.slots[k]] = flushed[T](v * g.scales[k] * scale)
			}
		}
	}
}
