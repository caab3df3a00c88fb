package compact

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/parallel"
)

// Near an optimum the few hundred limits that bind outweigh the other rows by more than float32 can hold.
// So those rows alone are multiplied, and assembled, in float64.

// exactRows is what their products need.
type exactRows struct {
	wanted  bool
	floor   float64  // of their loads
	groups  []*group // that have any
	bounds  []int    // the workers' ranges of those
	scratch []exactScratch
}

type exactScratch struct {
	x, out []float64 // over one group's columns
	sums   []float64 // over all ranks
}

// SetPrecise says whether the heavy rows are to be exact, from the next Focus on. Until then none is.
func (m *Matrix) SetPrecise(precise bool) {
	m.exact.wanted, m.exact.floor = precise, noRow
	for cols := len(m.peaks); precise && len(m.exact.scratch) < m.workers; {
		m.exact.scratch = append(m.exact.scratch, exactScratch{make([]float64, cols), make([]float64, cols), make([]float64, cols)})
	}
	m.classify(noRow)
}

// lineForesight is foresight for the exact lines, which are few.
const lineForesight = 300

// chooseExact leaves the other rows a load of allowed. The input must be the variances, over a factor.
func (m *Matrix) chooseExact(d []float64, factor, allowed float64) {
	m.eachGroup(func(g *group, s *scratch) {
		m.mulSquares(g, s)
		for r, i := range g.rows {
			g.loads[r] = d[i] * factor * float64(m.dots[g.place+r])
			s.losses.add(g.loads[r], g.hasLine(r))
		}
	})
	loads := m.tally()
	if m.exact.floor = loads.all.floor(allowed); loads.unstored.sumFrom(m.exact.floor) > allowed {
		m.storeLines(loads.all.floor(allowed / lineForesight))
	}
}

// storeLines copies from the matrix the missing lines of the rows whose load is floor or more.
func (m *Matrix) storeLines(floor float64) {
	wanted := make([]bool, m.whole.Rows)
	for index := range m.groups {
		g := &m.groups[index]
		for r, i := range g.rows {
			if !(g.loads[r] < floor) && !g.hasLine(r) {
				if g.lines == nil {
					g.lines = make([][]float64, len(g.rows))
				}
				g.lines[r], wanted[i] = make([]float64, g.width), true
			}
		}
	}
	if !slices.Contains(wanted, true) {
		return
	}
	bounds := m.rankRanges(m.whole)
	parallel.Run(m.workers, func(w int) {
		offsets := make([]int, len(m.groups)) // of the last rank met in each
		for rank := bounds[w]; rank < bounds[w+1]; rank++ {
			for b := range m.whole.Blocks {
				start, rows, values := m.whole.Column(b, int(m.order[rank]))
				for k, i := range rows {
					if !wanted[start+int(i)] {
						continue
					}
					place := m.places[start+int(i)]
					g, offset := &m.groups[place/groupRows], &offsets[place/groupRows]
					for int(g.ranks[*offset]) < rank {
						*offset++
					}
					if values[k] != 0 {
						g.lines[place%groupRows][*offset] = values[k] / m.peaks[rank]
					}
				}
			}
		}
	})
}

func (g *group) hasLine(r int) bool { return g.lines != nil && g.lines[r] != nil }

// listExact shares out the groups that have exact rows.
func (m *Matrix) listExact() {
	e := &m.exact
	e.groups = e.groups[:0]
	for index := range m.groups {
		if g := &m.groups[index]; len(g.exact) > 0 {
			e.groups = append(e.groups, g)
		}
	}
	e.bounds = parallel.Balance(m.workers, len(e.groups), func(k int) int { return (1 + len(e.groups[k].exact)) * e.groups[k].width })
}

// sweepExact completes a product with the exact rows. Given an x, it sets their part of ax. Given an out, it
// adds them to that, times their weights and, if there is an x, their part of ax.
func (m *Matrix) sweepExact(weights, x, ax, out []float64) {
	m.eachExact(out, 1, func(g *group, own, sum []float64) {
		for k := 0; x != nil && k < len(own); k++ {
			own[k] = x[m.order[g.ranks[k]]] * m.peaks[g.ranks[k]]
		}
		for _, r := range g.exact {
			i, dot := g.rows[r], 1.0
			if x != nil {
				dot = floats.Dot(g.lines[r], own)
				ax[i] = dot
			}
			if out != nil {
				floats.AddScaled(sum, weights[i]*dot, g.lines[r])
			}
		}
	})
}

func (m *Matrix) addExactSquares(weights, out []float64) {
	m.eachExact(out, 2, func(g *group, _, sum []float64) {
		for _, r := range g.exact {
			for k, v := range g.lines[r] {
				sum[k] += weights[g.rows[r]] * v * v
			}
		}
	})
}

// eachExact visits the groups that have exact rows, with two vectors over their columns. What a visit
// leaves in the second is added to out, unless that is nil, for entries that were raised to a power.
func (m *Matrix) eachExact(out []float64, power int, visit func(g *group, room, sum []float64)) {
	e := &m.exact
	if len(e.groups) == 0 {
		return
	}
	parallel.Run(m.workers, func(w int) {
		s := &e.scratch[w]
		clear(s.sums)
		for _, g := range e.groups[e.bounds[w]:e.bounds[w+1]] {
			sum := s.out[:g.width]
			clear(sum)
			visit(g, s.x[:g.width], sum)
			for k, v := range sum {
				s.sums[g.ranks[k]] += v
			}
		}
	})
	for w := 0; out != nil && w < m.workers; w++ {
		for rank, sum := range e.scratch[w].sums {
			out[m.order[rank]] += sum * raised(m.peaks[rank], power)
		}
	}
}
