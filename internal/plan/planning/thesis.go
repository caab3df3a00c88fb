package planning

import (
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source"
)

// withClosedRamps suits a draft to the thesis's method. Near its knee, a wide ramp costs what an open
// one does. A protocol of the user's is never changed.
func (s *Setup) withClosedRamps() (*Setup, error) {
	if s.hasCriteria() {
		return nil, fault.Inputf("%s has criteria, which the thesis's method cannot plan for; give it fuzzy goals alone, or use the default method", s.Protocol.Name)
	}
	if s.draft == nil {
		return s, nil
	}
	closed, width := *s.Protocol, 1.0
	closed.Goals = slices.Clone(closed.Goals)
	for _, goal := range closed.Goals {
		width = max(width, goal.Dose.B)
	}
	for i := range closed.Goals {
		goal := &closed.Goals[i]
		dose := goal.Dose
		if dose.HasLower() && math.IsInf(dose.A, 0) {
			goal.Dose.A = dose.B - width
		}
		if dose.HasUpper() && math.IsInf(dose.D, 0) {
			goal.Dose.D = dose.C + width
		}
		if goal.Dose != dose {
			goal.Weight *= width * width
		}
	}
	suited, err := NewSetup(source.Input{Case: s.Case}, &closed)
	if err == nil {
		suited.Warnings = append(slices.Clone(s.Warnings), fmt.Sprintf("for the thesis's method, the draft's open ramps end after %.4g Gy", width))
	}
	return suited, err
}
