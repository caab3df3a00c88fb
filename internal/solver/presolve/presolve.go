package presolve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

// Prepare turns a problem into a model, with what is already known of its matrices. It switches off the beamlets
// that are off in some optimal plan, and settles the voxels whose dose is then fixed.
func (known *Surveyor) Prepare(p *problem.Problem, workers int) *Model {
	m := &Model{Problem: p, workers: workers, MaxFluence: p.MaxFluence, Dose: typicalDose(p), LeftOut: make([]int, len(p.Structures))}
	var blocks []*sparse.Matrix
	blocks, m.blockOf = p.Blocks()
	m.Matrix = sparse.NewStack(nil, blocks...)
	surveys := known.survey(blocks, workers)
	m.Offset = make([]float64, m.Matrix.Rows)
	for b, s := range p.Structures {
		copy(m.Offset[m.Matrix.Start(m.blockOf[b]):], s.Offset)
	}
	linear := m.takeLowerBounds()
	m.addMeanCosts(linear)
	shutBy, wanting := m.shutBeamlets(surveys), m.rowsWantingDose(surveys)
	columns, peaks := []int32{}, []float64{}
	kept := make([]bool, p.Beamlets)
	parallel.Ranges(parallel.Worth(workers, m.Matrix.NonZeros()), len(kept), func(_, from, to int) {
		for j := from; j < to; j++ {
			kept[j] = shutBy[j] < 0 && m.rangeOf(j) > 0 && m.canHelp(wanting, j, linear[j])
		}
	})
	for j := range p.Beamlets {
		if kept[j] {
			columns = append(columns, int32(j))
			m.Linear = append(m.Linear, linear[j])
			peak := 0.0
			for _, found := range surveys {
				peak = max(peak, found.peaks[j])
			}
			peaks = append(peaks, peak)
		}
	}
	m.Matrix = sparse.NewStack(columns, blocks...)
	if known.evenDose == nil || !known.evenDose.matrix.Is(m.Matrix) {
		known.evenDose = &evenDose{matrix: m.Matrix}
	}
	m.evenDose = known.evenDose
	if m.Even = evenFluence(peaks); p.Smoothing != nil && p.SmoothingWeight != 0 {
		m.Quadratic = onColumns(p.Smoothing, p.SmoothingWeight, columns)
	}
	for b, found := range surveys {
		m.free, m.negative = append(m.free, m.freeRows(b, found)...), append(m.negative, found.negative)
	}
	ramps := 0
	for i := range p.Structures {
		ramps += len(m.sides(&p.Structures[i])) * p.Structures[i].Voxels()
	}
	m.Ramps = make([]Ramp, 0, ramps)
	for b, block := range m.blockOf {
		m.addStructure(b, surveys[block], shutBy)
	}
	m.addQuadratics()
	m.Raise(p.MaxFluence)
	if m.Conflict == nil {
		m.Conflict = m.disjointGoals()
	}
	return m
}

// addMeanCosts adds to each beamlet's cost that through the mean doses, and the offsets' to Constant.
func (m *Model) addMeanCosts(linear []float64) {
	perRow := make([]float64, m.Matrix.Rows)
	costly := make([]bool, len(m.Matrix.Blocks))
	for b, s := range m.Problem.Structures {
		if s.MeanWeight != 0 && s.MeanFrom <= 0 {
			costly[m.blockOf[b]] = true
			for i := range m.rowsOf(b) {
				perRow[i] += s.MeanWeight / float64(s.Voxels())
			}
		}
	}
	for b, block := range m.Matrix.Blocks {
		if costly[b] {
			block.AddMulTOn(m.workers, perRow[m.Matrix.Start(b):], linear)
		}
	}
	m.Constant += floats.Dot(perRow, m.Offset)
}

// reaches reports whether a beamlet of the problem has an entry in a marked row.
func (m *Model) reaches(j int, marked []bool, block int) bool {
	rows, _ := m.Matrix.Blocks[block].Column(j)
	marked = marked[m.Matrix.Start(block):]
	return slices.ContainsFunc(rows, func(i int32) bool { return marked[i] })
}

// shutBeamlets finds the beamlets that reach a voxel which is at a hard limit with no fluence at
// all. It returns the structure that shuts each beamlet, or −1.
func (m *Model) shutBeamlets(surveys []survey) []int {
	shutBy := slices.Repeat([]int{-1}, m.Problem.Beamlets)
	for b, block := range m.blockOf {
		s := &m.Problem.Structures[b]
		goal := activeGoal(s)
		if !goal.HasUpper() || goal.C != goal.D || surveys[block].negative {
			continue
		}
		full := make([]bool, m.Matrix.Rows)
		for i, offset := range m.rowsOf(b) {
			full[i] = offset == goal.D
		}
		if !slices.Contains(full, true) {
			continue
		}
		for j := range shutBy {
			if m.reaches(j, full, block) {
				shutBy[j] = b
			}
		}
	}
	return shutBy
}

// rowsWantingDose marks the rows in which more fluence could lower the objective.
func (m *Model) rowsWantingDose(surveys []survey) []bool {
	wanting := make([]bool, m.Matrix.Rows)
	for b, block := range m.blockOf {
		s := &m.Problem.Structures[b]
		wanted := activeGoal(s).B
		if s.Weight != 0 && s.Goal.HasLower() && (s.Coupling != nil || s.Goal.Smooth.Curve != nil) { // it has no plateau
			wanted = math.Inf(1)
		}
		if s.MeanFrom > 0 {
			wanted = max(wanted, s.MeanFrom)
		}
		for i, offset := range m.rowsOf(b) {
			wanting[i] = wanting[i] || surveys[block].negative || wanted > offset
		}
	}
	return wanting
}

// canHelp reports whether raising a beamlet from zero could ever lower the objective.
func (m *Model) canHelp(wanting []bool, j int, cost float64) bool {
	if p := m.Problem; cost < 0 || p.Smoothing != nil && p.SmoothingWeight > 0 || p.Quadratics != nil {
		return true
	}
	for block := range m.Matrix.Blocks {
		if m.reaches(j, wanting, block) {
			return true
		}
	}
	return false
}

// onColumns returns a multiple of a square matrix on some of the beamlets.
func onColumns(whole *sparse.Matrix, weight float64, columns []int32) *sparse.Matrix {
	position := whole.Places(columns)
	q := sparse.Zero(len(columns), len(columns))
	for k, j := range columns {
		rows, values := whole.Column(int(j))
		for n, i := range rows {
			if position[i] >= 0 {
				q.RowIndex, q.Values = append(q.RowIndex, position[i]), append(q.Values, weight*values[n])
			}
		}
		q.ColStart[k+1] = len(q.Values)
	}
	return q
}

// addStructure gives ramps to the voxels that fluence can change, and accounts for the others.
func (m *Model) addStructure(b int, found survey, shutBy []int) {
	s, start := &m.Problem.Structures[b], m.Matrix.Start(m.blockOf[b])
	goal, free, sides := activeGoal(s), m.free[start:], m.sides(s)
	if s.Coupling != nil {
		m.couple(b, &sides[0])
		m.allowForEarnings(s, found)
	}
	for voxel := range s.Voxels() {
		i := s.Row(voxel)
		row, offset := int32(start+i), m.Offset[start+i]-s.Shift(voxel)
		if s.MeanFrom > 0 && s.MeanWeight > 0 {
			m.addDistance(row, s.MeanFrom-offset, s.MeanWeight)
		}
		switch {
		case free[i] || s.Coupling != nil:
			for _, r := range sides {
				r.Row, r.Knee = row, r.Knee-offset
				if pastPlateau := r.Slope < 0 && r.Knee <= 0 && !found.negative && goal.HasLower() && goal.Smooth.Curve == nil; !pastPlateau {
					m.Ramps = append(m.Ramps, r)
				}
			}
		case !found.reached[i] && goal.LeavesOut(offset):
			m.LeftOut[b]++
		case s.Weight == 0:
		case !math.IsInf(goal.Surprise(goal.Forgive(offset)), 1):
			m.Constant += s.Weight * s.Surprise(goal.Forgive(offset))
		case m.Conflict == nil:
			m.Conflict = conflictAt(s, b, int32(i), shutBy)
		}
	}
	for from := 0; from < s.Voxels() && goal != fuzzy.Any(); from += rampsPerTask {
		m.stretches = append(m.stretches, stretch{b, from, min(from+rampsPerTask, s.Voxels())})
	}
	m.rampEnds = append(m.rampEnds, len(m.Ramps))
}

// addDistance charges a row's A x per Gy of its distance from a dose.
func (m *Model) addDistance(row int32, dose, weight float64) {
	if !m.free[row] {
		m.Constant += weight * math.Abs(dose)
		return
	}
	for _, side := range [...]float64{-1, 1} {
		m.Ramps = append(m.Ramps, Ramp{Term: &Term{Kind: Hinge, Weight: weight * m.plainWidth()}, Row: row, Slope: side / m.plainWidth(), Knee: dose})
	}
}

// freeRows reports which rows of a block the remaining beamlets reach.
func (m *Model) freeRows(b int, found survey) []bool {
	if m.Matrix.Cols() == m.Problem.Beamlets {
		return found.reached
	}
	return m.Matrix.Reached(b, m.workers)
}
