package solver

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// edge is one finite end of a structure's support.
type edge struct {
	structure *problem.Structure
	limit     fuzzy.Number // the edge as a hard limit
	outward   float64      // −1 for a lower edge
	dose      float64
}

func edgesOf(p *problem.Problem) []edge {
	var edges []edge
	for i := range p.Structures {
		s := &p.Structures[i]
		if s.Weight > 0 && !math.IsInf(s.Goal.A, 0) {
			edges = append(edges, edge{s, fuzzy.AtLeast(s.Goal.A, s.Goal.A), -1, s.Goal.A})
		}
		if s.Weight > 0 && !math.IsInf(s.Goal.D, 0) {
			edges = append(edges, edge{s, fuzzy.AtMost(s.Goal.D, s.Goal.D), 1, s.Goal.D})
		}
	}
	return edges
}

// wideningSize returns the voxels and the entries of wideningProgramme's problem.
func wideningSize(p *problem.Problem) (voxels, entries int) {
	for _, e := range edgesOf(p) {
		voxels += e.structure.Matrix.Rows
		entries += e.structure.Matrix.NonZeros()
	}
	return voxels, entries
}

// wideningProgramme states the linear programme that moves the edges of the supports by the fewest Gy in
// all. Its variables are the beamlets, and then one for each edge.
func wideningProgramme(p *problem.Problem) *problem.Problem {
	edges := edgesOf(p)
	lp := &problem.Problem{Beamlets: p.Beamlets + len(edges), MaxFluence: p.MaxFluence}
	unit, costs := gyPerUnit(p, edges), make([]float64, lp.Beamlets)
	for k, e := range edges {
		costs[p.Beamlets+k] = unit
		lp.Structures = append(lp.Structures, problem.Structure{
			Matrix: withColumn(e.structure.Matrix, len(edges), k, -e.outward*unit), Offset: e.structure.Offset, Rows: e.structure.Rows, Goal: e.limit, Weight: 1,
		})
	}
	lp.Structures = append(lp.Structures, problem.Structure{Matrix: sparse.FromRows([][]float64{costs}), Goal: fuzzy.Any(), MeanWeight: 1})
	return lp
}

// gyPerUnit scales the edges' variables like the beamlets, whose bound they share. That bound
// must allow the widening that admits the plan with no fluence.
func gyPerUnit(p *problem.Problem, edges []edge) float64 {
	farthest, total, rows := 1.0, 0.0, 0
	for _, e := range edges {
		farthest = max(farthest, math.Abs(e.dose)+floats.Norm(e.structure.Offset, math.Inf(1)))
		total += floats.Norm(e.structure.Matrix.Values, 1)
		rows += e.structure.Matrix.Rows
	}
	return max(2*farthest/p.MaxFluence, total/float64(rows)/10)
}

// withColumn appends columns to a copy of a matrix, all zero except one that is constant.
func withColumn(a *sparse.Matrix, columns, filled int, value float64) *sparse.Matrix {
	entries := a.NonZeros()
	wider := &sparse.Matrix{
		Rows: a.Rows, Cols: a.Cols + columns, ColStart: slices.Clone(a.ColStart),
		RowIndex: append(make([]int32, 0, entries+a.Rows), a.RowIndex[:entries]...),
		Values:   append(make([]float64, 0, entries+a.Rows), a.Values[:entries]...),
	}
	for k := range columns {
		for i := 0; k == filled && i < a.Rows; i++ {
			wider.RowIndex, wider.Values = append(wider.RowIndex, int32(i)), append(wider.Values, value)
		}
		wider.ColStart = append(wider.ColStart, len(wider.Values))
	}
	return wider
}

// admitting returns the goals that must be widened for a fluence to be inside every support.
func admitting(p *problem.Problem, fluence []float64) []solution.Widened {
	var widened []solution.Widened
	for i, s := range p.Structures {
		if s.Weight == 0 {
			continue
		}
		low, high, reached := math.Inf(1), math.Inf(-1), s.Matrix.Reached()
		doses := s.Matrix.Affine(fluence, s.Offset)
		for voxel := range s.Voxels() {
			if dose := doses[s.Row(voxel)]; reached[s.Row(voxel)] || !s.Goal.LeavesOut(dose) {
				low, high = min(low, dose), max(high, dose)
			}
		}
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
