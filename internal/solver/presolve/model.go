// Package presolve turns a problem into the smaller model that methods iterate on.
package presolve

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

// Model is a problem without the beamlets and the ramps that cannot matter. Its rows are the
// voxels of all structures, in order; its columns are the beamlets that remain.
type Model struct {
	Problem *problem.Problem
	Matrix  *sparse.Stack
	Offset  []float64 // per row
	Ramps   []Ramp    // grouped by structure

	Linear    []float64      // per column, the cost of a unit of fluence
	Quadratic *sparse.Matrix // adds ½ xᵀ Quadratic x; nil for none
	Constant  float64        // the part of the objective that no fluence changes
	Floor     float64        // a lower bound on the objective that needs no multipliers

	LeftOut  []int // per structure
	Conflict []int // structures already known to admit no plan

	free     []bool // per row, whether a remaining beamlet reaches it
	rampEnds []int  // per structure, where its ramps end
}

// Ramp is one side of one voxel's goal. A dose uses the share Slope·(dose − Knee) of it.
type Ramp struct {
	Row    int32
	Hard   bool // the share must not be positive
	Slope  float64
	Knee   float64 // with the row's offset taken off, so that it compares with A x
	Weight float64
}

// Share returns how much of the ramp is used when the row of A x is ax; negative on the plateau.
func (r *Ramp) Share(ax []float64) float64 { return r.Slope * (ax[r.Row] - r.Knee) }

// RampsOf returns the range of a structure's ramps.
func (m *Model) RampsOf(structure int) (from, to int) {
	if structure > 0 {
		from = m.rampEnds[structure-1]
	}
	return from, m.rampEnds[structure]
}

// Expand returns the fluence of every beamlet of the problem.
func (m *Model) Expand(x []float64) []float64 {
	fluence := make([]float64, m.Problem.Beamlets)
	for k, j := range m.Matrix.Columns {
		fluence[j] = x[k]
	}
	return fluence
}

// MeanDoses returns each structure's mean dose, given ax = A x.
func (m *Model) MeanDoses(ax []float64) []float64 {
	means := make([]float64, len(m.Problem.Structures))
	for b, s := range m.Problem.Structures {
		from, to := m.Matrix.Start(b), m.Matrix.Start(b)+s.Matrix.Rows
		means[b] = (floats.Sum(ax[from:to]) + floats.Sum(m.Offset[from:to])) / float64(s.Matrix.Rows)
	}
	return means
}

// Spread sets y to the sum of slope times multiplier over each row's ramps.
func (m *Model) Spread(t, y []float64) {
	clear(y)
	for r := range m.Ramps {
		y[m.Ramps[r].Row] += m.Ramps[r].Slope * t[r]
	}
}

// Objective returns the true objective of x, given ax = A x and qx = Quadratic·x.
func (m *Model) Objective(x, ax, qx []float64) float64 {
	total := m.Constant
	for j, xj := range x {
		total += (m.Linear[j] + qx[j]/2) * xj
	}
	m.eachGoal(func(s *problem.Structure, from, to int) {
		sum := 0.0
		for i := from; i < to; i++ {
			if m.free[i] {
				sum += s.Goal.Surprise(ax[i] + m.Offset[i])
			}
		}
		total += s.Weight * sum
	})
	if math.IsNaN(total) {
		return math.Inf(1)
	}
	return total
}

// Excess adds up how far the doses lie outside their supports, in Gy. It ranks plans whose
// objective is infinite.
func (m *Model) Excess(ax []float64) float64 {
	excess := 0.0
	m.eachGoal(func(s *problem.Structure, from, to int) {
		for i := from; i < to; i++ {
			if dose := ax[i] + m.Offset[i]; m.free[i] {
				excess += max(0, s.Goal.A-dose, dose-s.Goal.D)
			}
		}
	})
	return excess
}

func (m *Model) eachGoal(visit func(s *problem.Structure, from, to int)) {
	for b := range m.Problem.Structures {
		if s := &m.Problem.Structures[b]; activeGoal(s) != fuzzy.Any() {
			visit(s, m.Matrix.Start(b), m.Matrix.Start(b)+s.Matrix.Rows)
		}
	}
}

func activeGoal(s *problem.Structure) fuzzy.Number {
	if s.Weight == 0 {
		return fuzzy.Any()
	}
	return s.Goal
}
