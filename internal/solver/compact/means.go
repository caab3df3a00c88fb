package compact

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// sums are over some entries of the tails, each over its column's peak.
type sums struct{ total, energy float64 }

// summary stands for a group's tails.
type summary struct {
	lines  []half             // for each meanRows rows the sum of theirs, and then the first entry of what is read next
	shares [groupRows]float32 // what its line is multiplied by to stand for a row's
}

// crossing is what a group's summaries have in a column that reaches it.
type crossing struct {
	group          int32
	means, squares [lanes]half
}

// meanFinder is a worker's part of the one pass over the matrix that finds the mean tails.
type meanFinder struct {
	meanOf []int32 // per row of the matrix
	rows   []sums  // per row of the matrix, of the magnitudes
	means  []sums  // in the current column
	found  []crossing
}

// findMeans finds the groups' columns too.
func (m *Matrix) findMeans(core *sparse.Core) {
	meanOf := make([]int32, len(m.places))
	for i, place := range m.places {
		meanOf[i] = place / meanRows
	}
	bounds, crossings := m.rankRanges(m.whole), make([][]crossing, len(m.peaks))
	meanFinders, next := make([]meanFinder, m.workers), make([][]int, m.workers)
	parallel.Run(m.workers, func(w int) {
		s := &meanFinders[w]
		*s = meanFinder{meanOf: meanOf, rows: make([]sums, len(meanOf)), means: make([]sums, lanes*len(m.groups))}
		next[w] = make([]int, len(m.groups))
		for rank := bounds[w]; rank < bounds[w+1]; rank++ {
			crossings[rank] = s.column(m, core, rank)
			for _, c := range crossings[rank] {
				next[w][c.group]++
			}
		}
	})
	m.makeLines(next)
	parallel.Run(m.workers, func(w int) {
		for rank := bounds[w]; rank < bounds[w+1]; rank++ {
			for _, c := range crossings[rank] {
				g, at := &m.groups[c.group], next[w][c.group]
				next[w][c.group]++
				g.ranks[at] = int32(rank)
				for k, entry := 0, slot(at); k < lanes; k, entry = k+1, entry+len(g.ranks) {
					g.means.lines[entry], g.squares.lines[entry] = c.means[k], c.squares[k]
				}
			}
		}
	})
	parallel.Each(m.workers, len(m.groups), func(_, index int) {
		g := &m.groups[index]
		for k := g.width; k < len(g.ranks); k++ {
			g.ranks[k] = m.spareRank()
		}
		g.findShares(meanFinders)
		m.markColumns(g)
	})
}

// makeLines makes room for the groups' columns, side by side so that they get huge pages. It turns
// each worker's counts of them into where its own begin.
func (m *Matrix) makeLines(next [][]int) {
	total := 0
	for index := range m.groups {
		g := &m.groups[index]
		for _, counts := range next {
			counts[index], g.width = g.width, g.width+counts[index]
		}
		total += roundUp(g.width, step)
	}
	ranks, means, squares := bigalloc.Make[int32](total), bigalloc.Make[half](lanes*total+1), bigalloc.Make[half](lanes*total+1)
	for index := range m.groups {
		g := &m.groups[index]
		n := roundUp(g.width, step)
		g.ranks, g.means.lines, g.squares.lines = ranks[:n], means[:lanes*n+1], squares[:lanes*n+1]
		ranks, means, squares = ranks[n:], means[lanes*n:], squares[lanes*n:]
		m.tailRoom += len(g.rows) * n
	}
}

// present is added to an energy, so that it shows an entry however small.
const present = 1e-300

// column returns the groups that a column reaches, with its core or its tail.
func (s *meanFinder) column(m *Matrix, core *sparse.Core, rank int) []crossing {
	j, scale := int(m.order[rank]), 1/m.peaks[rank]
	_, coreRows, _ := core.Column(0, j)
	for _, i := range coreRows {
		s.means[s.meanOf[i]].energy += present
	}
	m.eachTailRun(core, j, func(start int, rows []int32, values []float64) {
		addTails(rows, values, scale, s.rows[start:], s.meanOf[start:], s.means)
	})
	s.found = s.found[:0]
	for g := range m.groups {
		own := (*[lanes]sums)(s.means[g*lanes:])
		if own[0].energy+own[1].energy+(own[2].energy+own[3].energy)+(own[4].energy+own[5].energy+(own[6].energy+own[7].energy)) == 0 {
			continue
		}
		c := crossing{group: int32(g)}
		for k, sum := range own {
			c.means[k], c.squares[k] = toHalf(float32(sum.total)), squareToHalf(float32(sum.energy))
		}
		s.found, *own = append(s.found, c), [lanes]sums{}
	}
	return slices.Clone(s.found)
}

func addTails(rows []int32, values []float64, scale float64, ofRow []sums, meanOf []int32, means []sums) {
	values, meanOf = values[:len(rows)], meanOf[:len(ofRow)]
	for k, i := range rows {
		v := values[k] * scale
		square := v*v + present
		own, mean := &ofRow[i], &means[meanOf[i]]
		own.total, own.energy = own.total+math.Abs(v), own.energy+square
		mean.total, mean.energy = mean.total+v, mean.energy+square
	}
}

// eachTailRun visits the stretches of a column that lie between the entries of its core.
func (m *Matrix) eachTailRun(core *sparse.Core, j int, visit func(start int, rows []int32, values []float64)) {
	offsets, before := core.Offsets(j), 0
	for b := range m.whole.Blocks {
		start, rows, values := m.whole.Column(b, j)
		from := 0
		for ; len(offsets) > 0 && int(offsets[0])-before < len(rows); offsets = offsets[1:] {
			to := int(offsets[0]) - before
			if from < to {
				visit(start, rows[from:to], values[from:to])
			}
			from = to + 1
		}
		visit(start, rows[from:], values[from:])
		before += len(rows)
	}
}

func (g *group) findShares(meanFinders []meanFinder) {
	var tails [groupRows]sums
	var totals [lanes]sums
	for _, s := range meanFinders {
		for r, i := range g.rows {
			for _, sum := range [...]*sums{&tails[r], &totals[r/meanRows]} {
				sum.total, sum.energy = sum.total+s.rows[i].total, sum.energy+s.rows[i].energy
			}
		}
	}
	for r, tail := range tails {
		if all := totals[r/meanRows]; all.total > 0 {
			g.means.shares[r], g.squares.shares[r] = narrow(tail.total/all.total), narrow(tail.energy/all.energy)
		}
	}
}
