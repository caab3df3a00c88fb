package presolve

import (
	"slices"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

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

// disjointGoals names two structures that share a voxel, and whose supports share no dose.
func (m *Model) disjointGoals() []int {
	structures := m.Problem.Structures
	for low := range structures {
		for high := range structures {
			below, above := activeGoal(&structures[low]), activeGoal(&structures[high])
			apart := above.A > below.D+fuzzy.Allowance(below.D)
			if above.A != above.B || below.C != below.D { // a ramp excludes its outer corner
				apart = above.A >= below.D
			}
			if apart && structures[low].Shifts == nil && structures[high].Shifts == nil && low != high && m.blockOf[low] == m.blockOf[high] && m.shareFreeRow(low, high) {
				return []int{min(low, high), max(low, high)}
			}
		}
	}
	return nil
}

func (m *Model) shareFreeRow(one, other int) bool {
	marked := make([]bool, m.Matrix.Rows)
	for i := range m.rowsOf(one) {
		marked[i] = m.free[i]
	}
	for i := range m.rowsOf(other) {
		if marked[i] {
			return true
		}
	}
	return false
}
