package compact

import (
	"context"
	"math/bits"
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/kernels"
)

// rowsPerTask is how many rows of the Gram matrix a worker forms at a time.
const rowsPerTask = 16

// Gram assembles BᵀB for selections B of a compact matrix. The rows of B that are only their cores are multiplied
// out octet by octet, in 16 bits. Those with their tails are gathered into dense panels.
type Gram[T kernels.Float] struct {
	m         *Matrix
	selection kernels.Selection
	position  []int32   // per rank, its index in the selection or −1
	ranks     []int32   // per position
	scales    []float64 // per position, of the stored values
	first     []int32
	scratch   []gramScratch[T] // per worker

	weights     []float32 // per place, the scale of a row that is only its core
	weighted    []column  // like the cores' columns, with each row times its scale over its octet's largest
	weightScale float64
	octets      []remainder // all of each octet that has such a row

	parts  []panel  // per group
	panels []*panel // the parts that have taken in their neighbours
	union  []int32
	buffer []T
}

// remainder is the first columns of an octet, which a worker has not yet passed, and the highest rank among them.
type remainder struct {
	octet, columns, highest int32
	weight                  float32 // the square of its rows' largest scale
}

type gramScratch[T kernels.Float] struct {
	first []int32       // the worker's part of the envelope
	line  []float64     // over a group's columns
	slots []int32       // per position
	row   []T           // of the result
	sums  []partialSums // per row of a task and rank
	left  []remainder
}

// Effort is the work of an assembly.
type Effort struct {
	Flops   float64 // in dense products
	Updates float64 // of single entries, or of a vector
}

// NewGram prepares the assembly of a matrix's Gram matrices.
func NewGram[T kernels.Float](m *Matrix) *Gram[T] {
	cols := len(m.peaks)
	g := &Gram[T]{m: m, position: make([]int32, cols), weights: make([]float32, len(m.weights)), parts: make([]panel, len(m.groups))}
	for range m.workers {
		g.scratch = append(g.scratch, gramScratch[T]{
			first: make([]int32, cols), line: make([]float64, cols), slots: make([]int32, cols), row: make([]T, cols), sums: bigalloc.Make[partialSums](rowsPerTask * cols),
		})
	}
	return g
}

// GramBytes is the most memory that a Gram takes, for entries of a size.
func (m *Matrix) GramBytes(entryBytes float64) float64 {
	return float64(8*len(m.places)+2*lanes*len(m.cores.ranks)+8*m.tailRoom/groupRows+m.workers*rowsPerTask*16*len(m.peaks)) + 2*entryBytes*float64(m.bufferEntries())
}

// Select plans the assembly for a selection, which must not change until that is done, and nor must
// the matrix's focus. The heavy rows have their tails if those are asked for, and the exact ones always.
// It returns the first column in each row of BᵀB, which the caller may lower.
func (g *Gram[T]) Select(s kernels.Selection, tails bool) ([]int32, Effort) {
	m := g.m
	g.selection, g.ranks, g.scales = s, g.ranks[:0], g.scales[:0]
	for rank, j := range m.order {
		if g.position[rank] = -1; len(g.ranks) < len(s.Columns) && s.Columns[len(g.ranks)] == j {
			g.position[rank], g.ranks, g.scales = int32(len(g.ranks)), append(g.ranks, int32(rank)), append(g.scales, s.ColumnScale[j]*m.peaks[rank])
		}
	}
	for _, own := range g.scratch {
		for k := range own.first {
			own.first[k] = int32(k)
		}
	}
	g.weightScale = unitScale(slices.Max(s.RowScale))
	updates := make([]float64, len(m.groups))
	parallel.Each(m.workers, len(m.groups), func(w, index int) {
		own, part := &m.groups[index], &g.parts[index]
		g.splitRows(own, part, tails)
		g.selectPart(own, part, &g.scratch[w])
		for o := range octets {
			updates[index] += g.selectOctet(own.place/lanes+o, g.scratch[w].first)
		}
	})
	g.first = append(g.first[:0], g.scratch[0].first[:len(g.ranks)]...)
	for _, own := range g.scratch[1:] {
		for k := range g.first {
			g.first[k] = min(g.first[k], own.first[k])
		}
	}
	g.octets = g.octets[:0]
	for o := range len(m.groups) * octets {
		if ranks, scale := m.cores.of(o).ranks, float64(slices.Max(g.weights[o*lanes:][:lanes])); len(ranks) > 0 && scale > 0 {
			g.octets = append(g.octets, remainder{int32(o), int32(len(ranks)), ranks[len(ranks)-1], narrow(scale * scale)})
		}
	}
	effort := g.mergeParts()
	for _, count := range updates {
		effort.Updates += count
	}
	return g.first, effort
}

// splitRows lists a group's selected rows that have their tails in its part, and gives the others a weight.
func (g *Gram[T]) splitRows(own *group, part *panel, tails bool) {
	weights := own.of(g.weights)
	part.places = part.places[:0]
	for r, i := range own.rows {
		weights[r] = narrow(g.selection.RowScale[i] * g.weightScale)
	}
	take := func(r uint8) {
		if g.selection.RowScale[own.rows[r]] != 0 {
			part.places, weights[r] = append(part.places, int32(own.place)+int32(r)), 0
		}
	}
	for _, r := range own.exact {
		take(r)
	}
	for _, r := range own.sharp {
		if tails && g.m.isHeavy(own, int(r)) {
			take(r)
		}
	}
}

// selectOctet widens an envelope to hold an octet's cores, and counts its updates. It goes row by row, so
// that a stray row widens it no more than it must.
func (g *Gram[T]) selectOctet(o int, first []int32) float64 {
	var selected uint8
	for lane, weight := range g.weights[o*lanes:][:lanes] {
		if weight != 0 {
			selected |= 1 << lane
		}
	}
	if selected == 0 {
		return 0
	}
	const updatesPerColumn = 16 // what finding one takes
	var begins [lanes]int32
	waiting, masks, updates := selected, g.m.cores.masksOf(o), 0
	for offset, rank := range g.m.cores.of(o).ranks {
		k, rows := g.position[rank], masks[offset]&selected
		if k < 0 || rows == 0 {
			continue
		}
		for fresh := rows & waiting; fresh != 0; fresh &= fresh - 1 {
			begins[bits.TrailingZeros8(fresh)] = k
		}
		waiting, updates = waiting&^rows, updates+offset+updatesPerColumn
		for ; rows != 0; rows &= rows - 1 {
			first[k] = min(first[k], begins[bits.TrailingZeros8(rows)])
		}
	}
	return float64(updates) / 2 // one in whole numbers is that much quicker
}

// flushed rounds away what is nothing beside a diagonal of 1, lest products be subnormal.
func flushed[T kernels.Float](v float64) T {
	const nothing = 1e-9
	return T(v) + nothing - nothing
}

// coreRounding is the share by which the cores' diagonal is raised in float64, so that float32's rounding leaves their part positive.
const coreRounding = 0x1p-19

// EachCoreRow visits the rows of the lower triangle of the cores' part of BᵀB, several at a time.
// The values are those from a column up to the diagonal. The error is the context's.
func (g *Gram[T]) EachCoreRow(ctx context.Context, visit func(row, from int, values []T)) error {
	m, unit, tasks := g.m, fixedUnit/g.weightScale, (len(g.ranks)+rowsPerTask-1)/rowsPerTask
	g.weighCores()
	for w := range g.scratch {
		g.scratch[w].left = append(g.scratch[w].left[:0], g.octets...)
	}
	parallel.Each(m.workers, tasks, func(w, task int) {
		if ctx.Err() != nil {
			return
		}
		s, begin := &g.scratch[w], (tasks-1-task)*rowsPerTask
		end := min(begin+rowsPerTask, len(g.ranks))
		lowest := g.addCores(begin, end, s)
		for k := begin; k < end; k++ {
			from, _ := slices.BinarySearch(g.ranks[:k], lowest)
			from = max(from, int(g.first[k]))
			values, sums, scale := s.row[from:k+1], s.sums[(k-begin)*len(m.peaks):], g.scales[k]*unit
			for c, rank := range g.ranks[from : k+1] {
				values[c] = flushed[T](float64(sums[rank].total()) * scale * (g.scales[from+c] * unit))
			}
			if m.exact.wanted {
				values[k-from] *= 1 + coreRounding
			}
			visit(k, from, values)
			clear(sums[min(lowest, g.ranks[k]) : g.ranks[k]+1])
		}
	})
	return ctx.Err()
}

// weighCores rounds the rows after they are scaled, so that both sides of their product are the same and it stays positive.
func (g *Gram[T]) weighCores() {
	c := &g.m.cores
	bigalloc.Resize(&g.weighted, len(c.columns))
	parallel.Ranges(g.m.workers, len(g.octets), func(_, from, to int) {
		for _, o := range g.octets[from:to] {
			scales := g.weights[o.octet*lanes:][:lanes]
			largest := slices.Max(scales)
			var shares [lanes]int32
			for lane, scale := range scales {
				shares[lane] = int32(scale / largest * (1 << 16))
			}
			for k := c.starts[o.octet]; k < c.starts[o.octet+1]; k++ {
				weighted := &g.weighted[k]
				for lane, entry := range &c.columns[k] {
					weighted[lane] = fixed((int32(entry)*shares[lane] + 1<<15) >> 16)
				}
			}
		}
	})
}

// addCores adds to s.sums the products of some selected columns with those up to them, and returns the lowest
// rank that has any. Each octet serves all those columns while it is in the cache. A worker must come to the higher columns first.
func (g *Gram[T]) addCores(begin, end int, s *gramScratch[T]) (lowest int32) {
	m, low := g.m, g.ranks[begin]
	lowest = g.ranks[end-1]
	for n := range s.left {
		left := &s.left[n]
		if left.highest < low {
			continue
		}
		o, weighted := m.cores.of(int(left.octet)), &g.weighted[m.cores.starts[left.octet]]
		for ; left.columns > 0 && o.ranks[left.columns-1] >= low; left.columns-- {
			if k := int(g.position[o.ranks[left.columns-1]]); 0 <= k && k < end {
				m.kernels.cross(int(left.columns), &o.ranks[0], weighted, left.weight, &s.sums[(k-begin)*len(m.peaks)])
				lowest = min(lowest, o.ranks[0])
			}
		}
		if left.highest = -1; left.columns > 0 {
			left.highest = o.ranks[left.columns-1]
		}
	}
	return lowest
}

// Close releases the memory, which the garbage collector may not see.
func (g *Gram[T]) Close() {
	bigalloc.Free(&g.buffer)
	bigalloc.Free(&g.weighted)
}
