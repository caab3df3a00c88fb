package presolve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/problem"
)

// survey is what one pass over a structure's matrix finds.
type survey struct {
	reached  []bool // per row
	negative bool
}

// New prepares a problem. It switches off the beamlets that are off in some optimal plan, and
// settles the voxels whose dose is then fixed.
func New(p *problem.Problem, workers int) *Model {
	m := &Model{Problem: p, LeftOut: make([]int, len(p.Structures))}
	surveys := make([]survey, len(p.Structures))
	parallel.Each(workers, len(surveys), func(_, b int) { surveys[b] = surveyMatrix(p.Structures[b].Matrix) })
	var blocks []*sparse.Matrix
	for _, s := range p.Structures {
		blocks = append(blocks, s.Matrix)
		m.Offset = append(m.Offset, make([]float64, s.Matrix.Rows)...)
		copy(m.Offset[len(m.Offset)-s.Matrix.Rows:], s.Offset)
	}
	linear := m.meanCosts()
	shutBy := shutBeamlets(p, surveys)
	columns := []int32{}
	for j := range p.Beamlets {
		if shutBy[j] < 0 && canHelp(p, surveys, j, linear[j]) {
			columns = append(columns, int32(j))
			m.Linear = append(m.Linear, linear[j])
			m.Floor += min(linear[j], 0) * p.MaxFluence
		}
	}
	m.Matrix = sparse.NewStack(columns, blocks...)
	m.Quadratic = quadraticOn(p, columns)
	for b := range p.Structures {
		m.addStructure(b, surveys[b], shutBy)
	}
	m.Floor += m.Constant
	return m
}

func surveyMatrix(a *sparse.Matrix) survey {
	found := survey{reached: make([]bool, a.Rows)}
	var signs uint64
	values := a.Values[:a.NonZeros()]
	for k, i := range a.RowIndex[:len(values)] {
		found.reached[i] = true
		signs |= math.Float64bits(values[k])
	}
	found.negative = signs>>63 != 0
	return found
}

// meanCosts returns each beamlet's cost through the mean doses, and adds the offsets' to Constant.
func (m *Model) meanCosts() []float64 {
	linear := make([]float64, m.Problem.Beamlets)
	for _, s := range m.Problem.Structures {
		if s.MeanWeight != 0 && s.Matrix.Rows > 0 {
			perVoxel := s.MeanWeight / float64(s.Matrix.Rows)
			s.Matrix.AddMulT(slices.Repeat([]float64{perVoxel}, s.Matrix.Rows), linear)
			m.Constant += perVoxel * floats.Sum(s.Offset)
		}
	}
	return linear
}

// shutBeamlets finds the beamlets that reach a voxel which is at a hard limit with no fluence at
// all. It returns the structure that shuts each beamlet, or −1.
func shutBeamlets(p *problem.Problem, surveys []survey) []int {
	shutBy := slices.Repeat([]int{-1}, p.Beamlets)
	for b := range p.Structures {
		s := &p.Structures[b]
		goal := activeGoal(s)
		if !goal.HasUpper() || goal.C != goal.D || surveys[b].negative || s.Offset == nil && goal.D != 0 {
			continue
		}
		for j := range shutBy {
			rows, _ := s.Matrix.Column(j)
			if slices.ContainsFunc(rows, func(i int32) bool { return s.Offset == nil || s.Offset[i] == goal.D }) {
				shutBy[j] = b
			}
		}
	}
	return shutBy
}

// canHelp reports whether raising a beamlet from zero could ever lower the objective.
func canHelp(p *problem.Problem, surveys []survey, j int, cost float64) bool {
	if cost < 0 || p.Smoothing != nil && p.SmoothingWeight > 0 {
		return true
	}
	for b := range p.Structures {
		s := &p.Structures[b]
		if rows, _ := s.Matrix.Column(j); len(rows) > 0 && (surveys[b].negative || wantsDose(s)) {
			return true
		}
	}
	return false
}

// wantsDose reports whether some voxel may be below its plateau when there is no fluence.
func wantsDose(s *problem.Structure) bool {
	if len(s.Offset) == 0 {
		return activeGoal(s).B > 0
	}
	return activeGoal(s).B > floats.Min(s.Offset)
}

// quadraticOn returns the weighted smoothing matrix on some of the beamlets.
func quadraticOn(p *problem.Problem, columns []int32) *sparse.Matrix {
	if p.Smoothing == nil || p.SmoothingWeight == 0 {
		return nil
	}
	position := slices.Repeat([]int32{-1}, p.Beamlets)
	for k, j := range columns {
		position[j] = int32(k)
	}
	q := sparse.Zero(len(columns), len(columns))
	for k, j := range columns {
		rows, values := p.Smoothing.Column(int(j))
		for n, i := range rows {
			if position[i] >= 0 {
				q.RowIndex, q.Values = append(q.RowIndex, position[i]), append(q.Values, p.SmoothingWeight*values[n])
			}
		}
		q.ColStart[k+1] = len(q.Values)
	}
	return q
}

// addStructure gives ramps to the voxels that fluence can change, and accounts for the others.
func (m *Model) addStructure(b int, found survey, shutBy []int) {
	s, start := &m.Problem.Structures[b], m.Matrix.Start(b)
	goal, free := activeGoal(s), m.freeRows(b, found)
	m.free = append(m.free, free...)
	for i := range s.Matrix.Rows {
		row, offset := int32(start+i), m.Offset[start+i]
		switch {
		case free[i]:
			if goal.HasLower() && (found.negative || goal.B > offset) {
				m.Ramps = append(m.Ramps, newRamp(row, goal.B-offset, goal.A-goal.B, -1, s.Weight))
			}
			if goal.HasUpper() {
				m.Ramps = append(m.Ramps, newRamp(row, goal.C-offset, goal.D-goal.C, 1, s.Weight))
			}
		case !found.reached[i] && goal.LeavesOut(offset):
			m.LeftOut[b]++
		case !math.IsInf(goal.Surprise(offset), 1):
			m.Constant += s.Weight * goal.Surprise(offset)
		case m.Conflict == nil:
			m.Conflict = conflictAt(s, b, int32(i), shutBy)
		}
	}
	m.rampEnds = append(m.rampEnds, len(m.Ramps))
}

// freeRows reports which rows of a structure the remaining beamlets reach.
func (m *Model) freeRows(b int, found survey) []bool {
	if m.Matrix.Cols() == m.Problem.Beamlets {
		return found.reached
	}
	free := make([]bool, len(found.reached))
	for j := range m.Matrix.Columns {
		_, rows, _ := m.Matrix.Column(b, j)
		for _, i := range rows {
			free[i] = true
		}
	}
	return free
}

// newRamp makes a ramp that runs over a signed width from its knee, or a hard limit on one side.
func newRamp(row int32, knee, width, side, weight float64) Ramp {
	if width != 0 {
		return Ramp{Row: row, Slope: 1 / width, Knee: knee, Weight: weight}
	}
	// Any slope states the same limit; this one puts its shares on the scale of the other ramps'.
	scale := math.Abs(knee) / 2
	if scale == 0 {
		scale = 1
	}
	return Ramp{Row: row, Hard: true, Slope: side / scale, Knee: knee, Weight: weight}
}

// conflictAt names structure b, whose voxel is stuck outside its support, and those that shut its beamlets.
func conflictAt(s *problem.Structure, b int, voxel int32, shutBy []int) []int {
	conflict := []int{b}
	for j, other := range shutBy {
		rows, _ := s.Matrix.Column(j)
		if _, reaches := slices.BinarySearch(rows, voxel); reaches && other >= 0 {
			conflict = append(conflict, other)
		}
	}
	slices.Sort(conflict)
	return slices.Compact(conflict)
}
