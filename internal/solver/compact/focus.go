package compact

import (
	"math"

	"fuzzyrt/internal/base/parallel"
)

// foresight is how much smaller an error the stored lines could serve, when they are added to.
// That takes a pass over the matrix, and systems grow more demanding.
const foresight = 100

// roundingLoss is the share of a row's energy that is lost to its 16-bit entries and to float32, with room to spare.
const roundingLoss = 3e-6

// These are floors on a row's loss.
var anyRow, noRow = math.Inf(-1), math.Inf(1)

// Focus chooses the sharp rows for the weights d. The others leave an error e in A x, for an x whose entries have
// the given variances; Σ d e² is to be about allowed, or less. The heavy rows are chosen likewise, for the larger error
// that a factor may have. If allowed is 0 every row is heavy,
// and the vectors are not read.
func (m *Matrix) Focus(d, variances []float64, allowed, allowedInFactor float64) {
	m.confined = false
	if allowed == 0 {
		if m.heavy, m.exact.floor = anyRow, anyRow; m.exact.wanted {
			m.storeLines(anyRow)
		} else {
			m.storeTails(anyRow)
		}
		m.classify(anyRow)
		return
	}
	undo := 1 / m.setInput(variances, 2)
	m.eachGroup(func(g *group, s *scratch) {
		clear(g.of(m.dots)[:])
		m.addTailSquares(g, s)
		for r, i := range g.rows {
			g.losses[r] = d[i] * undo * float64(m.dots[g.place+r])
			s.losses.add(g.losses[r], g.tails[r] >= 0)
		}
	})
	losses := m.tally()
	floor := losses.all.floor(allowed)
	if losses.unstored.sumFrom(floor) > allowed {
		m.storeTails(losses.all.floor(allowed / foresight))
	}
	if m.heavy = losses.all.floor(allowedInFactor); m.exact.wanted {
		m.chooseExact(d, undo, allowed/roundingLoss)
	}
	m.classify(floor)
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
	m.classify(math.SmallestNonzeroFloat64)
	for index := range m.groups {
		g := &m.groups[index]
		for r, i := range g.rows {
			d[i] *= float64(1 - g.blurred[r])
		}
	}
}

// Work is what one product takes.
type Work struct {
	Entries, Bytes float64
	// Cost is the bytes that could be streamed in the same time.
	Cost float64
}

// Work depends on which rows are sharp.
func (m *Matrix) Work() Work { return m.work }

// These are the costs of a row, a column of an octet, an entry of a tail and of an exact line, and a column of a group.
const rowCost, octetCost, tailCost, exactCost, columnCost = 60, 24, 1.5, 10, 5

// classify makes the rows sharp that have a loss of floor or more, and the heavy ones exact, as far as their lines
// are stored. It shares out the groups among the workers.
func (m *Matrix) classify(floor float64) {
	works := make([]Work, len(m.groups))
	m.inRanges(len(m.groups)*groupRows, func(_, from, to int) {
		for index := from / groupRows; index < to/groupRows; index++ {
			m.classifyRows(&m.groups[index], floor)
			works[index] = m.workOf(&m.groups[index])
		}
	})
	m.work = Work{}
	for index, w := range works {
		entries := float64(len(m.groups[index].exact) * m.groups[index].width)
		m.work = Work{m.work.Entries + w.Entries + entries, m.work.Bytes + w.Bytes + 8*entries, m.work.Cost + w.Cost + exactCost*entries}
	}
	for index := len(m.groups) - 1; index > 0; index-- {
		m.groups[index-1].after = m.lineAt(&m.groups[index], 0)
	}
	m.bounds = parallel.Balance(m.workers, len(works), func(g int) int { return int(works[g].Cost) })
	m.listExact()
}

func (m *Matrix) classifyRows(g *group, floor float64) {
	g.sharp, g.exact, g.blurred = g.sharp[:0], g.exact[:0], [groupRows]float32{}
	for r, loss := range g.losses[:len(g.rows)] {
		switch {
		case m.exact.wanted && !(g.loads[r] < m.exact.floor) && g.hasLine(r):
			g.exact = append(g.exact, uint8(r))
		case !(loss < floor) && g.tails[r] >= 0:
			g.sharp = append(g.sharp, uint8(r))
		default:
			g.blurred[r] = 1
		}
	}
}

func (m *Matrix) isHeavy(g *group, r int) bool { return !(g.losses[r] < m.heavy) }

// workOf leaves out the exact rows, which have a pass of their own.
func (m *Matrix) workOf(g *group) Work {
	if m.confined && len(g.sharp) == 0 {
		return Work{}
	}
	first := g.place / lanes
	columns, tails := m.cores.starts[first+octets]-m.cores.starts[first], roundUp(len(g.sharp), quad)*len(g.ranks)
	if !m.confined && g.hasBlurred() {
		tails += lanes * len(g.ranks)
	}
	return Work{
		float64(lanes*columns + tails), float64((2*lanes+4)*columns + 2*tails),
		float64(rowCost*groupRows+octetCost*columns+columnCost*g.width) + tailCost*float64(tails),
	}
}
