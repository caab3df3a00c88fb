package compact

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
)

// sums are over some entries of the tails, each over its column's peak.
type sums struct{ total, energy float64 }

// crossing is what a group's tails have in one column.
type crossing struct {
	group  int32
	energy float32
	totals [quad]float32 // per mean
}

// surveyor is a worker's part of the one pass over the matrix that finds the mean tails.
type surveyor struct {
	meanOf []int32 // per row of the matrix
	rows   []sums  // per row of the matrix, of the magnitudes
	means  []sums  // in the current column
	found  []crossing
}

// survey finds the groups' columns and means.
func (m *Matrix) survey(places []int32) {
	meanOf := make([]int32, len(places))
	for i, place := range places {
		meanOf[i] = place / meanRows
	}
	bounds, crossings := m.rankRanges(m.whole), make([][]crossing, len(m.peaks))
	surveyors, next := make([]surveyor, m.workers), make([][]int, m.workers)
	parallel.Run(m.workers, func(w int) {
		s := &surveyors[w]
		*s = surveyor{meanOf: meanOf, rows: make([]sums, len(meanOf)), means: make([]sums, quad*len(m.groups))}
		next[w] = make([]int, len(m.groups))
		for rank := bounds[w]; rank < bounds[w+1]; rank++ {
			crossings[rank] = s.column(m, rank)
			for _, c := range crossings[rank] {
				next[w][c.group]++
			}
		}
	})
	m.makeLines(next)
	scales := make([]crossing, len(m.groups))
	parallel.Each(m.workers, len(m.groups), func(_, index int) { scales[index] = m.groups[index].measureRows(surveyors) })
	parallel.Run(m.workers, func(w int) {
		for rank := bounds[w]; rank < bounds[w+1]; rank++ {
			for _, c := range crossings[rank] {
				g, scale, at := &m.groups[c.group], &scales[c.group], next[w][c.group]
				next[w][c.group]++
				g.ranks[at], g.spread[at] = int32(rank), c.energy*scale.energy
				for k, total := range c.totals {
					g.means[k*len(g.ranks)+slot(at)] = toHalf(total * scale.totals[k])
				}
			}
		}
	})
	parallel.Each(m.workers, len(m.groups), func(_, index int) {
		g := &m.groups[index]
		for k := g.width; k < len(g.ranks); k++ {
			g.ranks[k] = m.spareRank()
		}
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
	ranks, means, spread := bigalloc.Make[int32](total), bigalloc.Make[half](quad*total), bigalloc.Make[float32](total)
	for index := range m.groups {
		g := &m.groups[index]
		n := roundUp(g.width, step)
		g.ranks, g.means, g.spread = ranks[:n], means[:quad*n], spread[:n]
		ranks, means, spread = ranks[n:], means[quad*n:], spread[n:]
		m.tailRoom += len(g.rows) * n
	}
}

// present is added to an energy, so that it shows an entry however small.
const present = 1e-300

// column returns the groups that a column reaches, with its core or its tail.
func (s *surveyor) column(m *Matrix, rank int) []crossing {
	j, scale := int(m.order[rank]), 1/m.peaks[rank]
	_, coreRows, _ := m.core.Column(0, j)
	for _, i := range coreRows {
		s.means[s.meanOf[i]].energy += present
	}
	m.eachTailRun(j, func(start int, rows []int32, values []float64) {
		addTails(rows, values, scale, s.rows[start:], s.meanOf[start:], s.means)
	})
	s.found = s.found[:0]
	for g := range len(s.means) / quad {
		own := (*[quad]sums)(s.means[g*quad:])
		if energy := own[0].energy + own[1].energy + own[2].energy + own[3].energy; energy > 0 {
			s.found = append(s.found, crossing{int32(g), narrow(energy), [quad]float32{narrow(own[0].total), narrow(own[1].total), narrow(own[2].total), narrow(own[3].total)}})
			*own = [quad]sums{}
		}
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
func (m *Matrix) eachTailRun(j int, visit func(start int, rows []int32, values []float64)) {
	offsets, before := m.core.Offsets(j), 0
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

// measureRows sets up a group's rows, and returns what its crossings are to be multiplied by.
func (g *group) measureRows(surveyors []surveyor) (scale crossing) {
	var totals [quad]float64
	energy := 0.0
	for r, i := range g.rows {
		var tail sums
		for _, s := range surveyors {
			tail = sums{tail.total + s.rows[i].total, tail.energy + s.rows[i].energy}
		}
		g.shares[r], g.energies[r] = narrow(tail.total), narrow(tail.energy)
		totals[r/meanRows] += tail.total
		energy += tail.energy
	}
	inverse := func(sum float64) float32 {
		if narrow(sum) == 0 {
			return 0
		}
		return float32(1 / sum)
	}
	scale.energy = inverse(energy)
	for k, total := range totals {
		scale.totals[k] = inverse(total)
	}
	return scale
}
