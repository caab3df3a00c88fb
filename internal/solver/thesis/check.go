package thesis

import (
	"math"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

// Check refuses a problem that the thesis's equations cannot state. They give each voxel one fuzzy
// number, whose ramps end.
func Check(p *problem.Problem) error {
	const remedy = "use the default method"
	owners := map[*sparse.Matrix][]*problem.Structure{}
	for i := range p.Structures {
		s := &p.Structures[i]
		switch goal := s.Goal; {
		case s.MeanFrom > 0 && s.MeanWeight > 0:
			return fault.Inputf("the thesis's method cannot cost the distance of the mean dose of %q from a dose: %s", s.Name, remedy)
		case s.Weight == 0 || goal == fuzzy.Any():
			continue
		case goal.HasLower() && math.IsInf(goal.A, 0), goal.HasUpper() && math.IsInf(goal.D, 0):
			return fault.Inputf("the thesis's method needs ramps that end, and one of %q does not: give it an outer corner, or %s", s.Name, remedy)
		}
		if owners[s.Matrix] == nil {
			owners[s.Matrix] = make([]*problem.Structure, s.Matrix.Rows)
		}
		owner := owners[s.Matrix]
		for voxel := range s.Voxels() {
			if other := owner[s.Row(voxel)]; other != nil {
				return fault.Inputf("the thesis's method allows a voxel one goal, but some have those of %q and of %q: keep one, or %s", other.Name, s.Name, remedy)
			}
			owner[s.Row(voxel)] = s
		}
	}
	return nil
}
