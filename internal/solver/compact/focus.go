package compact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/parallel"
)

// foresight is how much smaller an error the stored tails could serve, when they are added to.
// That takes a pass over the matrix, and systems grow more demanding.
const foresight = 200.0

// Focus chooses the sharp rows for the weights d. The others leave an error e in A x, for an x whose
// entries have the given variances; Σ d e² is to be about allowed, or less. It reports whether every
// row of any weight is sharp. If allowed is 0 all rows are, and the vectors are not read.
func (m *Matrix) Focus(d, variances []float64, allowed float64) (exact bool) {
	m.confined = false
	if allowed == 0 {
		m.storeTails(math.Inf(-1))
		return m.chooseSharp(math.Inf(-1))
	}
	undo := 1 / m.setInput(variances, 2)
	m.eachGroup(func(g *group, s *scratch) {
		square := g.meanSquare(m.input) * undo
		for r, i := range g.rows {
			g.losses[r] = d[i] * square * float64(g.energies[r])
			if s.losses.add(g.losses[r]); g.tails[r] < 0 {
				s.missing.add(g.losses[r])
			}
		}
	})
	var all, missing histogram
	for _, s := range m.scratch {
		all.take(&s.losses)
		missing.take(&s.missing)
	}
	floor := all.floor(allowed)
	if missing.sumFrom(floor) > allowed {
		m.storeTails(all.floor(allowed / foresight))
	}
	return m.chooseSharp(floor)
}

// spareRows is the share of its rows that Confine gives up, rather than pass over the matrix for their tails.
const spareRows = 0.1

// Confine makes the rows sharp that have a weight in d, and leaves the others out of Normal until the
// next Focus. It may clear the weights of a few.
func (m *Matrix) Confine(d []float64) {
	var wanted, missing float64
	for index := range m.groups {
		g := &m.groups[index]
		for r, i := range g.rows {
			if g.losses[r] = d[i]; d[i] > 0 {
				if wanted++; g.tails[r] < 0 {
					missing++
				}
			}
		}
	}
	if missing > spareRows*wanted {
		m.storeTails(math.SmallestNonzeroFloat64)
	}
	m.confined = true
	m.chooseSharp(math.SmallestNonzeroFloat64)
	for index := range m.groups {
		g := &m.groups[index]
		for _, r := range g.blurred {
			d[g.rows[r]] = 0
		}
	}
}

// histogram sums positive numbers by their leading bits, in four bins for each power of two.
type histogram [1 << (63 - binShift)]float64

const binShift = 50

func (h *histogram) add(v float64) { h[math.Float64bits(math.Abs(v))>>binShift] += v }

// take empties another histogram into this one.
func (h *histogram) take(other *histogram) {
	floats.Add(h[:], other[:])
	clear(other[:])
}

// floor returns a positive number, such that those below it add up to no more than allowed.
func (h *histogram) floor(allowed float64) float64 {
	for bin, sum := range h {
		if allowed -= sum; !(allowed >= 0) {
			return max(math.Float64frombits(uint64(bin)<<binShift), math.SmallestNonzeroFloat64)
		}
	}
	return math.Inf(1)
}

func (h *histogram) sumFrom(floor float64) float64 {
	return floats.Sum(h[math.Float64bits(floor)>>binShift:])
}

// Work is what one product takes.
type Work struct {
	Entries, Bytes float64
	// Cost is the bytes that could be streamed in the same time.
	Cost float64
}

// Work depends on which rows are sharp.
func (m *Matrix) Work() Work { return m.work }

// These are the costs of an entry of a core, an entry of a line, and a column of a group.
const coreCost, lineCost, columnCost = 20, 3, 15

// chooseSharp makes the rows sharp that have a loss of floor or more and a stored tail, and shares out the
// groups among the workers. It reports whether no other row has a loss.
func (m *Matrix) chooseSharp(floor float64) (exact bool) {
	works, rough := make([]Work, len(m.groups)), make([]bool, len(m.groups))
	m.inRanges(len(m.groups)*groupRows, func(_, from, to int) {
		for index := from / groupRows; index < to/groupRows; index++ {
			rough[index] = m.groups[index].chooseSharp(floor)
			works[index] = m.groups[index].work(m.confined)
		}
	})
	m.work = Work{}
	for _, w := range works {
		m.work = Work{m.work.Entries + w.Entries, m.work.Bytes + w.Bytes, m.work.Cost + w.Cost}
	}
	for index := len(m.groups) - 1; index > 0; index-- {
		m.groups[index-1].after = m.firstLine(&m.groups[index], 0)
	}
	m.bounds = parallel.Balance(m.workers, len(works), func(g int) int { return int(works[g].Cost) })
	return !slices.Contains(rough, true)
}

// chooseSharp reports whether a row that has a loss stays blurred.
func (g *group) chooseSharp(floor float64) (rough bool) {
	g.sharp, g.blurred = g.sharp[:0], g.blurred[:0]
	for r, loss := range g.losses[:len(g.rows)] {
		if !(loss < floor) && g.tails[r] >= 0 {
			g.sharp = append(g.sharp, uint8(r))
		} else {
			g.blurred, rough = append(g.blurred, uint8(r)), rough || loss != 0
		}
	}
	return rough
}

func (g *group) work(onlySharp bool) Work {
	cores, columns := 0, min(1, g.batches(onlySharp))*len(g.ranks)
	for _, r := range g.taken(onlySharp) {
		cores += quad * len(g.core(int(r)))
	}
	dense := g.batches(onlySharp) * quad * columns
	return Work{float64(cores + dense), float64(8*cores + 2*dense + 4*columns), float64(coreCost*cores + lineCost*dense + columnCost*columns)}
}

// batches counts the fours of lines that a product reads.
func (g *group) batches(onlySharp bool) int {
	if len(g.blurred) > 0 && !onlySharp {
		return 1 + (len(g.sharp)+quad-1)/quad
	}
	return (len(g.sharp) + quad - 1) / quad
}

// everyRow lists the rows of a full group.
var everyRow = func() (rows [groupRows]uint8) {
	for r := range rows {
		rows[r] = uint8(r)
	}
	return rows
}()

// taken lists the rows that a product reads.
func (g *group) taken(onlySharp bool) []uint8 {
	if onlySharp {
		return g.sharp
	}
	return everyRow[:len(g.rows)]
}
