package compact

import (
	"context"
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/kernels"
)

// rowsPerTask is how many rows of the Gram matrix a worker forms at a time.
const rowsPerTask = 48

// Gram assembles BᵀB for selections B of a compact matrix. A row of B is its core, and if tails are
// asked for and the row is sharp, its tail too. The former rows are multiplied out entry by entry,
// and the latter as dense panels.
type Gram struct {
	m         *Matrix
	selection kernels.Selection
	position  []int32   // per rank, its index in the selection or −1
	scales    []float64 // per rank, of the stored values
	first     []int32
	scratch   []gramScratch // per worker

	cores  []entries // the selected ones, with positions for ranks
	rows   []coreRow // per row of the matrix
	begins []int     // per group, its room in cores

	panels []panel // per group
	buffer []float32
}

type gramScratch struct {
	first   []int32   // the worker's part of the envelope
	sums    []float32 // a row of the result
	reaches []int32   // per rank, the least position at which a panel's row that has it begins
	open    []int32   // the offsets of the selected columns that no tail of the panel has yet had
}

// coreRow is where a row's selected core is, and its scale.
type coreRow struct {
	from, to int
	scale    float64
}

// Effort is the work of an assembly.
type Effort struct {
	Flops   float64 // in dense products
	Updates float64 // of single entries
}

// NewGram prepares the assembly of a matrix's Gram matrices.
func NewGram(m *Matrix) *Gram {
	cols := len(m.peaks)
	g := &Gram{
		m: m, position: make([]int32, cols+1), scales: make([]float64, cols+1), cores: bigalloc.Make[entries](m.coreRoom),
		rows: make([]coreRow, m.whole.Rows), begins: []int{0}, panels: make([]panel, len(m.groups)),
	}
	for index := range m.groups {
		g.begins = append(g.begins, g.begins[index]+len(m.groups[index].cores))
	}
	for range m.workers {
		g.scratch = append(g.scratch, gramScratch{first: make([]int32, cols), sums: make([]float32, cols+1), reaches: make([]int32, cols+step)})
	}
	return g
}

// GramBytes is the most memory that a Gram takes.
func (m *Matrix) GramBytes() float64 {
	return float64(8*quad*m.coreRoom + 24*m.whole.Rows + 8*m.tailRoom/groupRows + 2*4*m.bufferEntries())
}

// Select plans the assembly for a selection, which must not change until that is done, and nor must
// the matrix's focus. It returns the first column in each row of BᵀB, which the caller may lower.
func (g *Gram) Select(s kernels.Selection, tails bool) ([]int32, Effort) {
	m, count := g.m, 0
	g.selection, g.position[m.spareRank()] = s, -1
	for rank, j := range m.order {
		if g.position[rank] = -1; count < len(s.Columns) && s.Columns[count] == j {
			g.position[rank], g.scales[rank] = int32(count), s.ColumnScale[j]*m.peaks[rank]
			count++
		}
	}
	for _, own := range g.scratch {
		for k := range own.first {
			own.first[k] = int32(k)
		}
	}
	efforts := make([]Effort, len(m.groups))
	parallel.Each(m.workers, len(m.groups), func(w, index int) {
		p, group, free := &g.panels[index], &m.groups[index], g.begins[index]
		p.rows = p.rows[:0]
		for r, i := range group.rows {
			g.rows[i] = coreRow{free, free, s.RowScale[i]}
			switch {
			case s.RowScale[i] == 0:
			case tails && slices.Contains(group.sharp, uint8(r)):
				p.rows = append(p.rows, r)
			default:
				efforts[index].Updates += g.selectCore(&g.rows[i], group.core(r), g.scratch[w].first)
				free = g.rows[i].to
			}
		}
		g.selectPanel(p, group, &g.scratch[w])
		// A panel's product is added into the matrix entry by entry.
		square := float64(len(p.columns)) * float64(len(p.columns))
		efforts[index].Flops, efforts[index].Updates = float64(roundUp(len(p.rows), quad))*square, efforts[index].Updates+square/2
	})
	g.first = append(g.first[:0], g.scratch[0].first[:count]...)
	for _, own := range g.scratch[1:] {
		for k := range g.first {
			g.first[k] = min(g.first[k], own.first[k])
		}
	}
	var total Effort
	for _, e := range efforts {
		total = Effort{total.Flops + e.Flops, total.Updates + e.Updates}
	}
	return g.first, total
}

// flushed rounds away what is nothing beside a diagonal of 1, lest products be subnormal.
func flushed(v float64) float32 {
	const negligible = 1e-9
	return float32(v) + negligible - negligible
}

// selectCore copies a row's selected core, widens an envelope to hold it, and counts its updates.
func (g *Gram) selectCore(row *coreRow, core []entries, first []int32) float64 {
	own, count := g.cores[row.from:], uint(0)
	for n := range core {
		for lane, rank := range &core[n].ranks {
			if k := g.position[rank]; k >= 0 {
				e := &own[count/quad]
				e.ranks[count%quad], e.values[count%quad] = k, flushed(float64(core[n].values[lane])*g.scales[rank]*row.scale)
				first[k] = min(first[k], own[0].ranks[0])
				count++
			}
		}
	}
	for n := count; n%quad != 0; n++ {
		own[n/quad].ranks[n%quad], own[n/quad].values[n%quad] = g.m.spareRank(), 0
	}
	row.to += roundUp(int(count), quad) / quad
	const updatesPerEntry = 16 // what finding a row takes
	return float64(count * (count/2 + updatesPerEntry))
}

// EachCoreRow visits the rows of the lower triangle of the cores' part of BᵀB, several at a time.
// The values are those from a column up to the diagonal. The error is the context's.
func (g *Gram) EachCoreRow(ctx context.Context, visit func(row, from int, values []float32)) error {
	columns := g.selection.Columns
	tasks := (len(columns) + rowsPerTask - 1) / rowsPerTask
	parallel.Each(g.m.workers, tasks, func(w, task int) {
		sums := g.scratch[w].sums
		for k := task * rowsPerTask; k < min((task+1)*rowsPerTask, len(columns)) && ctx.Err() == nil; k++ {
			_, rows, values := g.m.core.Column(0, int(columns[k]))
			scale := g.selection.ColumnScale[columns[k]]
			for n, i := range rows {
				row := &g.rows[i]
				sparseAddUpTo(g.cores[row.from:row.to], int32(k), flushed(values[n]*scale*row.scale), sums)
			}
			visit(k, int(g.first[k]), sums[g.first[k]:k+1])
			clear(sums[g.first[k]:len(columns)])
		}
	})
	return ctx.Err()
}
