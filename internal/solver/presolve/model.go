// Package presolve turns a problem into the smaller model that methods iterate on.
package presolve

import (
	"iter"
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

// Model is a problem without the beamlets and the ramps that cannot matter. Its rows are the
// rows of the distinct matrices, in order; its columns are the beamlets that remain.
type Model struct {
	Problem *problem.Problem
	Matrix  *sparse.Stack
	Offset  []float64 // per row
	Ramps   []Ramp    // grouped by structure

	Couplings  []*Coupling
	Quadratics []Quadratic
	Limits     int // counts the budgets and the quadratic limits. Their multipliers follow those of the ramps

	MaxFluence float64   // the problem's, until a loose one is raised
	Upper      []float64 // per column, the most that it may have
	Dose       float64   // the size of a typical dose
	Even       []float64 // per column, a fluence of at most 1 under which no beamlet outshines the rest
	Unit       float64   // the size of a small objective, once Fit has found it

	Linear    []float64      // per column, the cost of a unit of fluence
	Quadratic *sparse.Matrix // adds ½ xᵀ Quadratic x; nil for none
	Borrowed  float64        // the share of the goals' curvature that Quadratic needs to be convex
	Constant  float64        // the part of the objective that no fluence changes
	Floor     float64        // a lower bound on the objective that needs no multipliers

	LeftOut  []int // per structure
	Conflict []int // structures already known to admit no plan

	workers       int
	evenDose      *evenDose
	free          []bool    // per row, whether a remaining beamlet reaches it
	negative      []bool    // per block, whether it has a negative entry
	concavity     float64   // Quadratic's term is at least −½ concavity·MaxFluence²
	sunk, sinking float64   // the couplings cost at least −sunk − sinking·MaxFluence
	blockOf       []int     // per structure
	stretches     []stretch // cover the voxels that have a goal
	rampEnds      []int     // per structure, where its ramps end
}

// RampsOf returns the range of a structure's ramps.
func (m *Model) RampsOf(structure int) (from, to int) {
	if structure > 0 {
		from = m.rampEnds[structure-1]
	}
	return from, m.rampEnds[structure]
}

// rowsOf yields the rows of a structure's voxels, and what its goal sees in them with no fluence.
func (m *Model) rowsOf(structure int) iter.Seq2[int, float64] {
	s, start := &m.Problem.Structures[structure], m.Matrix.Start(m.blockOf[structure])
	return func(yield func(int, float64) bool) {
		for voxel := range s.Voxels() {
			if i := start + s.Row(voxel); !yield(i, m.Offset[i]-s.Shift(voxel)) {
				return
			}
		}
	}
}

// MeanDoses returns each structure's mean dose, given ax = A x.
func (m *Model) MeanDoses(ax []float64) []float64 {
	means := make([]float64, len(m.Problem.Structures))
	for b, s := range m.Problem.Structures {
		for i := range m.rowsOf(b) {
			means[b] += ax[i] + m.Offset[i]
		}
		means[b] /= float64(s.Voxels())
	}
	return means
}

// Spread sets y to the sum of slope times multiplier over each row's ramps.
func (m *Model) Spread(t, y []float64) {
	m.SumByRow(y, func(from, to int) {
		for r := from; r < to; r++ {
			y[m.Ramps[r].Row] += m.Ramps[r].Slope * t[r]
		}
	})
}

// MulQuadratic sets qx to Quadratic·x.
func (m *Model) MulQuadratic(x, qx []float64) {
	if clear(qx); m.Quadratic != nil {
		m.Quadratic.AddMul(x, qx)
	}
}

// Objective returns the true objective of x, given ax = A x and qx = Quadratic·x, and the
// most that it forgives a dose beyond a hard limit.
func (m *Model) Objective(x, ax, qx []float64) (total, forgiven float64) {
	total = m.Constant
	for j, xj := range x {
		total += (m.Linear[j] + qx[j]/2) * xj
	}
	parts := make([]struct{ cost, forgiven float64 }, len(m.stretches))
	parallel.Each(parallel.Worth(m.workers, 10*len(m.Ramps)), len(parts), func(_, k int) {
		parts[k].cost, parts[k].forgiven = m.surprise(m.stretches[k], ax)
	})
	for _, part := range parts {
		total, forgiven = total+part.cost, max(forgiven, part.forgiven)
	}
	for b, s := range m.Problem.Structures {
		if s.MeanFrom > 0 {
			for i := range m.rowsOf(b) {
				if m.free[i] {
					total += s.MeanWeight * math.Abs(ax[i]+m.Offset[i]-s.MeanFrom)
				}
			}
		}
	}
	for _, c := range m.Couplings {
		if c.Kind != problem.Budget {
			total += m.At(c, ax)
		}
	}
	if math.IsNaN(total) || slices.ContainsFunc(m.Overspent(x, ax), func(share float64) bool { return !(share <= fuzzy.HardTolerance) }) {
		return math.Inf(1), 0
	}
	return total, forgiven
}

// stretch is some voxels of a structure, from ≤ voxel < to.
type stretch struct{ structure, from, to int }

func (m *Model) surprise(some stretch, ax []float64) (cost, forgiven float64) {
	s, start := &m.Problem.Structures[some.structure], m.Matrix.Start(m.blockOf[some.structure])
	for voxel := some.from; voxel < some.to; voxel++ {
		if i := start + s.Row(voxel); m.free[i] {
			dose := ax[i] + m.Offset[i] - s.Shift(voxel)
			if s.Goal.B <= dose && dose <= s.Goal.C && s.Goal.Smooth.Curve == nil { // as most voxels are
				continue
			}
			surprise := s.Surprise(dose)
			if math.IsInf(surprise, 1) {
				within := s.Goal.Forgive(dose)
				surprise, forgiven = s.Goal.Surprise(within), max(forgiven, math.Abs(dose-within))
			}
			cost += surprise
		}
	}
	return s.Weight * cost, forgiven
}

// Excess adds up how far the doses lie outside their supports, in Gy, and likewise the other limits. It ranks plans whose
// objective is infinite.
func (m *Model) Excess(x, ax []float64) float64 {
	excess := 0.0
	for _, share := range m.Overspent(x, ax) {
		excess += m.Dose * math.Log1p(max(0, share))
	}
	for b := range m.Problem.Structures {
		goal := activeGoal(&m.Problem.Structures[b])
		if goal == fuzzy.Any() {
			continue
		}
		for i, offset := range m.rowsOf(b) {
			if dose := ax[i] + offset; m.free[i] {
				excess += max(0, goal.A-dose, dose-goal.D)
			}
		}
	}
	return excess
}

// activeGoal is the one that each voxel has on its own.
func activeGoal(s *problem.Structure) fuzzy.Number {
	if s.Weight == 0 || s.Coupling != nil {
		return fuzzy.Any()
	}
	return s.Goal
}
