package thesis

import (
	"math"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

// Check refuses a problem that the thesis's equations cannot state. Their ramps end.
func Check(p *problem.Problem) error {
	const remedy = "use the default method"
	if p.IsCoupled() {
		return fault.Inputf("the thesis's method has no terms over several voxels, such as a maximum or an EUD: %s", remedy)
	}
	if p.Lower != nil || p.Upper != nil {
		return fault.Inputf("the thesis's method has one bound for all beamlets: leave out weight_limits, or %s", remedy)
	}
	for i := range p.Structures {
		s := &p.Structures[i]
		switch goal := s.Goal; {
		case s.MeanFrom > 0 && s.MeanWeight > 0:
			return fault.Inputf("the thesis's method cannot cost the distance of the mean dose of %q from a dose: %s", s.Name, remedy)
		case s.Weight == 0 || goal == fuzzy.Any():
		case goal.HasLower() && math.IsInf(goal.A, 0), goal.HasUpper() && math.IsInf(goal.D, 0):
			return fault.Inputf("the thesis's method needs ramps that end, and one of %q does not: give it an outer corner, or %s", s.Name, remedy)
		}
	}
	return nil
}
