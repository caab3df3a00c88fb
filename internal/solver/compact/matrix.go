// Package compact holds a dose matrix in a form that is cheap to multiply by, for the Newton
// systems. No proof rests on it.
//
// A row is its core, the few large entries, and its tail, the scatter. The cores of eight neighbouring
// rows are stored together, in 16 bits. Tails are most of the entries, with about a quarter of the dose
// but a hundredth of the energy, and neighbouring rows have much the same. So the more a row weighs in
// a system, the better it is represented:
//
//   - a blurred row takes its share of the mean tail of its neighbours;
//   - a sharp row has its own tail, as a dense line of 16-bit numbers;
//   - an exact row is a dense line in float64. There are none unless the matrix is precise.
//
// Those lines are copied from the matrix when they are first needed.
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
	meanRows  = groupRows / lanes // rows that have one mean tail
	octets    = groupRows / lanes // in a group
)

// Matrix is a matrix in compact form. Its methods are not safe for concurrent use.
//
// Inside it, a column is known by its rank in the layout's order and a row by its place. An entry is stored over its column's peak.
type Matrix struct {
	kernels *kernelSet
	workers int

	whole  *sparse.Stack
	order  []int32
	peaks  []float64 // per rank
	places []int32   // per row; one that has no entry is past the last group

	groups   []group
	cores    cores
	tails    []half // those that are stored; its capacity is for all of them
	tailRoom int    // what all would take
	exact    exactRows

	bounds        []int // the workers' ranges of groups
	work          Work
	heavy         float64   // the loss from which a factor needs a row's tail
	confined      bool      // Normal takes only the sharp rows
	input         []float32 // per rank, and a zero for the spare one
	dots, weights []float32 // per place
	scratch       []*scratch
}

// group is neighbouring rows, whose lines run over the same columns.
type group struct {
	place  int     // of its first row
	rows   []int32 // in the matrix
	ranks  []int32 // rising, and padded to a multiple of step with the spare rank
	width  int     // of the ranks, without the padding
	masks  []uint8 // mark the ranks from masked on; may be nil
	masked int

	means, squares summary // of the tails, and of their squares

	tails  [groupRows]int     // where each row's tail begins, or −1 until that is stored
	losses [groupRows]float64 // what Focus found that blurring each row would cost
	loads  [groupRows]float64 // likewise for leaving it out, if the matrix is precise
	lines  [][]float64        // per row, its exact line if that is stored; nil while none is

	blurred      [groupRows]float32 // 1 for such a row, and else 0
	sharp, exact []uint8            // indices into rows
	after        *half              // the next group's first line
}

func (g *group) hasBlurred() bool { return len(g.sharp)+len(g.exact) < len(g.rows) }

// of is a group's part of a vector over all places.
func (g *group) of(v []float32) *[groupRows]float32 { return (*[groupRows]float32)(v[g.place:]) }

// New makes the compact form of a matrix, with every row blurred.
func New(config kernels.Config, whole *sparse.Stack, core *sparse.Core, l *layout.Layout) *Matrix {
	end := roundUp(len(l.Rows), groupRows)
	m := &Matrix{
		kernels: &vectorKernels, workers: max(1, config.Threads), whole: whole, order: l.Order,
		peaks: sparse.Gather(core.Peaks, l.Order), input: bigalloc.Make[float32](whole.Cols() + step),
		groups: make([]group, end/groupRows), dots: bigalloc.Make[float32](end + 1), weights: bigalloc.Make[float32](end + 1),
	}
	if config.ISA == kernels.Portable {
		m.kernels = &portableKernels
	}
	for index := range m.groups {
		g := &m.groups[index]
		g.place, g.rows = index*groupRows, l.Rows[index*groupRows:min((index+1)*groupRows, len(l.Rows))]
	}
	for _, place := range l.Place {
		if place < 0 {
			place = int32(end)
		}
		m.places = append(m.places, place)
	}
	m.findMeans(core)
	m.copyCores(core)
	for range m.workers {
		m.scratch = append(m.scratch, newScratch(whole.Cols()))
	}
	m.Release()
	return m
}

// Release frees the stored lines, which the garbage collector may not see. Every row is blurred after it.
func (m *Matrix) Release() {
	bigalloc.Free(&m.tails)
	for index := range m.groups {
		g := &m.groups[index]
		for r := range groupRows {
			g.tails[r], g.lines = -1, nil
		}
	}
	m.classify(0)
}

// Bytes is the memory that the matrix takes once every row is sharp, and exact too if it is to be precise.
func (m *Matrix) Bytes(precise bool) float64 {
	const groupColumnBytes, coreColumnBytes, rowBytes = 4 + 2*2*lanes, 4 + 2*lanes + 1, 12
	bytes := 2*m.tailRoom + coreColumnBytes*len(m.cores.ranks) + rowBytes*len(m.places) + int(unsafe.Sizeof(group{}))*len(m.groups)
	for index := range m.groups {
		bytes += groupColumnBytes * len(m.groups[index].ranks)
	}
	if precise {
		bytes += 8 * m.tailRoom
	}
	return float64(bytes)
}

func (m *Matrix) spareRank() int32 { return int32(len(m.peaks)) }

// rankRanges splits the ranks among the workers, by their entries.
func (m *Matrix) rankRanges(a *sparse.Stack) []int {
	return parallel.Balance(m.workers, len(m.peaks), func(rank int) int { return a.ColumnSize(int(m.order[rank])) })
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
