package solver

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// inset is the share of an edge by which the search stays inside it, so that an edge which its
// inexact optimum only touches need not move.
const inset = 3e-4

// edge is one finite end of a structure's support.
type edge struct {
	structure int
	outward   float64 // −1 for a lower edge
	dose      float64
	rows      []int32 // of its structure's matrix, rising, but for those that are left out
}

// widening searches for the fewest Gy in all by which the edges must move.
type widening struct {
	problem *problem.Problem
	bound   float64
	workers int
	edges   []edge
	blocks  []*sparse.Matrix
	blockOf []int
	sizes   [][]int32 // per block and row, the entries
}

func newWidening(p *problem.Problem, bound float64, workers int) *widening {
	w := &widening{problem: p, bound: bound, workers: workers}
	w.blocks, w.blockOf = p.Blocks()
	for _, block := range w.blocks {
		w.sizes = append(w.sizes, block.RowSizes(w.workers))
	}
	for i, s := range p.Structures {
		rows := w.countedRows(i)
		for _, e := range []edge{{outward: -1, dose: s.Goal.A}, {outward: 1, dose: s.Goal.D}} {
			if s.Weight > 0 && !math.IsInf(e.dose, 0) && len(rows) > 0 {
				e.structure, e.rows = i, rows
				w.edges = append(w.edges, e)
			}
		}
	}
	return w
}

func (w *widening) countedRows(structure int) (rows []int32) {
	s, sizes := &w.problem.Structures[structure], w.sizes[w.blockOf[structure]]
	for voxel := range s.Voxels() {
		i, fixed := s.Row(voxel), 0.0
		if s.Offset != nil {
			fixed = s.Offset[i]
		}
		if sizes[i] > 0 || !s.Goal.LeavesOut(fixed) {
			rows = append(rows, int32(i))
		}
	}
	return rows
}

// ranges returns each structure's lowest and highest dose under a fluence.
func (w *widening) ranges(fluence []float64) (low, high []float64) {
	doses := make([][]float64, len(w.blocks))
	for i, s := range w.problem.Structures {
		b := w.blockOf[i]
		if doses[b] == nil {
			doses[b] = s.Matrix.AffineOn(w.workers, fluence, s.Offset)
		}
		low, high = append(low, math.Inf(1)), append(high, math.Inf(-1))
		for _, row := range w.countedRows(i) {
			low[i], high[i] = min(low[i], doses[b][row]), max(high[i], doses[b][row])
		}
	}
	return low, high
}

// size is that of the programme.
func (w *widening) size() Size {
	size := Size{Beamlets: w.problem.Beamlets + len(w.edges)}
	for _, e := range w.edges {
		for _, i := range e.rows {
			size.Voxels, size.Entries = size.Voxels+1, size.Entries+int(w.sizes[w.blockOf[e.structure]][i])+1
		}
	}
	return size
}

// programme states the linear programme, with a guess that is made from a fluence. Its variables are
// the beamlets, and then how far each edge moves.
func (w *widening) programme(fluence []float64) *problem.Problem {
	beamlets := w.problem.Beamlets
	lp := &problem.Problem{Beamlets: beamlets + len(w.edges), MaxFluence: w.bound, Guess: slices.Clone(fluence)}
	if w.problem.Lower != nil {
		lp.Lower = slices.Concat(w.problem.Lower, make([]float64, len(w.edges)))
	}
	if w.problem.Upper != nil {
		lp.Upper = slices.Concat(w.problem.Upper, slices.Repeat([]float64{w.bound}, len(w.edges)))
	}
	lp.Structures = make([]problem.Structure, len(w.edges))
	for b := range w.blocks {
		w.copyRows(b, lp.Structures)
	}
	low, high := w.ranges(fluence)
	unit, costs := w.gyPerUnit(lp.Structures), make([]float64, lp.Beamlets)
	for k, e := range w.edges {
		s, limit := &lp.Structures[k], e.dose-e.outward*inset*math.Abs(e.dose)
		if s.Goal, s.Weight = fuzzy.AtMost(limit, limit), 1; e.outward < 0 {
			s.Goal = fuzzy.AtLeast(limit, limit)
		}
		costs[beamlets+k] = unit
		lp.Guess = append(lp.Guess, max(0, e.outward*(low[e.structure]-limit), e.outward*(high[e.structure]-limit))/unit)
	}
	copies, _ := lp.Blocks()
	for _, m := range copies {
		for k, s := range lp.Structures {
			if s.Matrix == m {
				m.RowIndex, m.Values = append(m.RowIndex, s.Rows...), append(m.Values, slices.Repeat([]float64{-w.edges[k].outward * unit}, len(s.Rows))...)
			}
			m.Cols, m.ColStart = m.Cols+1, append(m.ColStart, len(m.Values))
		}
	}
	lp.Structures = append(lp.Structures, problem.Structure{Matrix: sparse.FromRows([][]float64{costs}), Goal: fuzzy.Any(), MeanWeight: 1})
	return lp
}

// copyRows gives the structures of a block's edges one matrix, with a row for each voxel of each edge.
func (w *widening) copyRows(block int, structures []problem.Structure) {
	source, edgesOn := w.blocks[block], make([][]int, w.blocks[block].Rows)
	for k, e := range w.edges {
		for _, i := range e.rows {
			if w.blockOf[e.structure] == block {
				edgesOn[i] = append(edgesOn[i], k)
			}
		}
	}
	sourceOffset := w.problem.Structures[slices.Index(w.blockOf, block)].Offset
	m, first, entries := sparse.Zero(0, source.Cols), make([]int32, source.Rows+1), 0
	var offset []float64
	for i, edges := range edgesOn {
		for _, k := range edges {
			structures[k].Rows = append(structures[k].Rows, int32(m.Rows))
			m.Rows, entries = m.Rows+1, entries+int(w.sizes[block][i])+1
			if sourceOffset != nil {
				offset = append(offset, sourceOffset[i])
			}
		}
		first[i+1] = int32(m.Rows)
	}
	w.repeatRows(source, first, m, entries)
	for k, e := range w.edges {
		if w.blockOf[e.structure] == block {
			structures[k].Matrix, structures[k].Offset = m, offset
		}
	}
}

// repeatRows makes row i of a source the rows of m from first[i] up to first[i+1], with room for some entries.
func (w *widening) repeatRows(source *sparse.Matrix, first []int32, m *sparse.Matrix, room int) {
	parallel.Each(w.workers, m.Cols, func(_, j int) {
		rows, _ := source.Column(j)
		count := 0
		for _, i := range rows {
			count += int(first[i+1] - first[i])
		}
		m.ColStart[j+1] = count
	})
	for j := range m.Cols {
		m.ColStart[j+1] += m.ColStart[j]
	}
	m.RowIndex, m.Values = bigalloc.Make[int32](room)[:m.NonZeros()], bigalloc.Make[float64](room)[:m.NonZeros()]
	sparse.NewStack(nil, m).EachRange(w.workers, func(_, from, to int) {
		for j, at := from, m.ColStart[from]; j < to; j++ {
			rows, values := source.Column(j)
			for n, i := range rows {
				for row := first[i]; row < first[i+1]; row, at = row+1, at+1 {
					m.RowIndex[at], m.Values[at] = row, values[n]
				}
			}
		}
	})
}

// gyPerUnit scales the edges' variables like the beamlets, whose bound they share. That bound
// must allow the widening that admits the plan with no fluence.
func (w *widening) gyPerUnit(structures []problem.Structure) float64 {
	farthest, total, rows := 0.0, 0.0, 0
	for k, s := range structures {
		farthest = max(farthest, math.Abs(w.edges[k].dose)+floats.Norm(s.Offset, math.Inf(1)))
	}
	copies, _ := (&problem.Problem{Structures: structures}).Blocks()
	for _, m := range copies {
		total, rows = total+floats.Norm(m.Values, 1), rows+m.Rows
	}
	return max(2*cmp.Or(farthest, 1)/w.bound, total/float64(rows)/10)
}

// admitting returns the goals that must be widened for a fluence to be inside every support.
func (w *widening) admitting(fluence []float64) []solution.Widened {
	lows, highs := w.ranges(fluence)
	var widened []solution.Widened
	for i, s := range w.problem.Structures {
		if s.Weight == 0 {
			continue
		}
		low, high := lows[i], highs[i]
		goal := s.Goal
		if low < goal.B && low <= goal.A {
			goal.A = -beyond(-low, -goal.A)
		}
		if high > goal.C && high >= goal.D {
			goal.D = beyond(high, goal.D)
		}
		// A hard limit stays one.
		if s.Goal.A == s.Goal.B {
			goal.B = goal.A
		}
		if s.Goal.C == s.Goal.D {
			goal.C = goal.D
		}
		if goal != s.Goal {
			widened = append(widened, solution.Widened{Structure: i, Goal: goal})
		}
	}
	return widened
}

// beyond returns a round number a little above a dose that is past an edge. Surprise is infinite
// on the edge itself, so the least widening would admit nothing.
func beyond(dose, edge float64) float64 {
	size := max(math.Abs(dose), math.Abs(edge))
	if size == 0 {
		size = 1
	}
	steps := math.Pow(10, 3-math.Floor(math.Log10(size))) // four significant digits
	return math.Ceil((dose+0.005*(dose-edge))*steps+1) / steps
}
