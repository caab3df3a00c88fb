// Package compact holds a dose matrix in a form that is cheap to multiply by, for the Newton
// systems. No proof rests on it.
//
// A row is its core, the few large entries, and its tail, the scatter. Cores are sparse, in float32.
// Tails are most of the entries, with about a quarter of the dose but a hundredth of the energy, and
// neighbouring rows have much the same. So a row that weighs little in a system takes its share of
// the mean tail of its neighbours. Only the others are sharp: they have their own tail, as a dense
// line of 16-bit numbers, which is copied from the matrix when it is first needed.
package compact

import (
	"math"
	"unsafe"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/layout"
	"fuzzyrt/kernels"
)

const (
	groupRows = layout.GroupRows
	meanRows  = groupRows / quad // rows that have one mean tail
)

// Matrix is a matrix in compact form. Its methods are not safe for concurrent use.
//
// Inside it, a column is known by its rank in the layout's order, and an entry is stored over its column's peak.
type Matrix struct {
	kernels *lineKernels
	workers int

	whole *sparse.Stack
	core  *sparse.Core
	order []int32
	peaks []float64 // per rank
	empty []int32   // the rows with no entry

	groups   []group
	tails    []half // those that are stored; its capacity is for all of them
	tailRoom int    // what all would take
	coreRoom int    // the length of all the groups' cores

	bounds   []int // the workers' ranges of groups
	work     Work
	confined bool      // Normal takes only the sharp rows
	input    []float32 // per rank, and a zero for the spare one
	scratch  []*scratch
}

// entries are four of a row's core. The spare rank, which comes after all others, pads the last ones.
type entries struct {
	ranks  [quad]int32
	values [quad]float32
}

// group is neighbouring rows, whose lines run over the same columns.
type group struct {
	rows   []int32 // in the matrix
	ranks  []int32 // rising, and padded to a multiple of step with the spare rank
	width  int     // of the ranks, without the padding
	masks  []uint8 // mark the ranks from masked on; may be nil
	masked int
	means  []half    // quad lines
	spread []float32 // each column's share of the energy of the tails
	cores  []entries

	starts   [groupRows + 1]int32 // of each row's core
	tails    [groupRows]int       // where each row's tail begins, or −1 until that is stored
	shares   [groupRows]float32   // what the mean is multiplied by to stand for the row's tail
	energies [groupRows]float32   // of the tails
	losses   [groupRows]float64   // what Focus found that blurring each row would cost

	sharp, blurred []uint8 // indices into rows
	after          *half   // the next group's first line
}

func (g *group) core(r int) []entries { return g.cores[g.starts[r]:g.starts[r+1]] }

// New makes the compact form of a matrix, with no row sharp.
func New(config kernels.Config, whole *sparse.Stack, core *sparse.Core, l *layout.Layout) *Matrix {
	m := &Matrix{
		kernels: &vectorKernels, workers: max(1, config.Threads), whole: whole, core: core, order: l.Order,
		peaks: sparse.Gather(core.Peaks, l.Order), input: bigalloc.Make[float32](whole.Cols() + step),
	}
	if config.ISA == kernels.Portable {
		m.kernels = &portableKernels
	}
	m.groups = make([]group, roundUp(len(l.Rows), groupRows)/groupRows)
	for index := range m.groups {
		m.groups[index].rows = l.Rows[index*groupRows : min((index+1)*groupRows, len(l.Rows))]
	}
	for i, place := range l.Place {
		if place < 0 {
			m.empty = append(m.empty, int32(i))
		}
	}
	m.survey(l.Place)
	m.copyCores()
	for range m.workers {
		m.scratch = append(m.scratch, newScratch(whole.Cols()))
	}
	m.Release()
	return m
}

// Release frees the stored tails, which the garbage collector may not see. No row is sharp after it.
func (m *Matrix) Release() {
	bigalloc.Free(&m.tails)
	for index := range m.groups {
		for r := range groupRows {
			m.groups[index].tails[r] = -1
		}
	}
	m.chooseSharp(0)
}

// Bytes is the memory that the matrix takes once every row is sharp.
func (m *Matrix) Bytes() float64 {
	const groupColumnBytes = 4 + 2*quad + 4
	bytes := 2*m.tailRoom + int(unsafe.Sizeof(entries{}))*m.coreRoom + int(unsafe.Sizeof(group{}))*len(m.groups)
	for index := range m.groups {
		bytes += groupColumnBytes * len(m.groups[index].ranks)
	}
	return float64(bytes)
}

func (m *Matrix) spareRank() int32 { return int32(len(m.peaks)) }

// rankRanges splits the ranks among the workers, by their entries.
func (m *Matrix) rankRanges(a *sparse.Stack) []int {
	return parallel.Balance(m.workers, len(m.peaks), func(rank int) int { return a.ColumnSize(int(m.order[rank])) })
}

// copyCores stores the core by rows, each in the order of the ranks.
func (m *Matrix) copyCores() {
	bounds, next := m.rankRanges(m.core.Stack), make([][]int, m.workers)
	each := func(w int, visit func(rank int, rows []int32, values []float64)) {
		for rank := bounds[w]; rank < bounds[w+1]; rank++ {
			_, rows, values := m.core.Column(0, int(m.order[rank]))
			visit(rank, rows, values)
		}
	}
	parallel.Run(m.workers, func(w int) {
		counts := make([]int, m.whole.Rows)
		each(w, func(_ int, rows []int32, _ []float64) {
			for _, i := range rows {
				counts[i]++
			}
		})
		next[w] = counts
	})
	for index := range m.groups {
		g, begin := &m.groups[index], m.coreRoom
		for r, i := range g.rows {
			at := quad * m.coreRoom
			for _, counts := range next {
				counts[i], at = at, at+counts[i]
			}
			m.coreRoom = roundUp(at, quad) / quad
			g.starts[r+1] = int32(m.coreRoom - begin)
		}
	}
	cores := bigalloc.Make[entries](m.coreRoom)
	parallel.Ranges(m.workers, len(cores), func(_, from, to int) {
		for k := from; k < to; k++ {
			cores[k] = m.padding()
		}
	})
	parallel.Run(m.workers, func(w int) {
		next := next[w]
		each(w, func(rank int, rows []int32, values []float64) {
			for k, i := range rows {
				e, lane := &cores[uint(next[i])/quad], uint(next[i])%quad
				e.ranks[lane], e.values[lane] = int32(rank), float32(values[k]/m.peaks[rank])
				next[i]++
			}
		})
	})
	for index := range m.groups {
		g := &m.groups[index]
		g.cores, cores = cores[:g.starts[len(g.rows)]], cores[g.starts[len(g.rows)]:]
	}
}

func (m *Matrix) padding() entries {
	spare := m.spareRank()
	return entries{ranks: [quad]int32{spare, spare, spare, spare}}
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// unitScale returns the power of two that brings a magnitude near 1.
func unitScale(largest float64) float64 {
	_, exponent := math.Frexp(largest)
	return math.Ldexp(1, min(-exponent, 1000))
}

// narrow rounds to float32, without the numbers that would make a product subnormal and so slow.
func narrow(v float64) float32 {
	if math.Abs(v) < 0x1p-80 {
		return 0
	}
	return float32(v)
}
