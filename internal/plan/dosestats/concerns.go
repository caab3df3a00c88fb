package dosestats

import (
	"fmt"
	"slices"
	"strings"

	"fuzzyrt/internal/source/dataset"
)

const (
	leastCoverage = 95   // percent of a target's voxels, for V95
	hotSpot       = 1.07 // times the top of a target's plateau, for D2
	limitSlack    = 1.01 // a plan made to meet a limit sits on it, give or take rounding
)

// LeftOut warns of the voxels that no plan can reach and that do not count.
func (a *Appraisal) LeftOut() (warnings []string) {
	for _, s := range a.Structures {
		if s.LeftOut > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: no beamlet reaches %d of its %d voxels, which are left out of the objective",
				s.Name, s.LeftOut, s.Voxels))
		}
	}
	return warnings
}

// Concerns lists what a planner should know about one of the plans.
func (a *Appraisal) Concerns(plan int) (warnings []string) {
	warnf := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	var breaches []string
	for _, s := range a.Structures {
		d := s.Doses[plan]
		if d.V95 < leastCoverage {
			warnf("%s is underdosed: only %.1f%% of it gets 95%% of %.4g Gy, and its D95 is %.1f Gy", s.Name, d.V95, s.Prescribed, d.D95)
		}
		if s.Target && float64(d.D2) > hotSpot*s.Goal.C {
			warnf("%s has a hot spot: its D2 is %.1f Gy, more than %.0f%% of %.4g Gy", s.Name, d.D2, 100*hotSpot, s.Goal.C)
		}
		if d.Outside > 0 {
			warnf("%s: %d of its %d voxels get a dose that the goal does not allow", s.Name, d.Outside, s.Voxels)
		}
		if breach := s.breach(d); breach != "" {
			breaches = append(breaches, breach)
		}
	}
	if breaches != nil {
		warnf("structures that the protocol does not limit get more than the file's own limits: %s", strings.Join(breaches, "; "))
	}
	p := a.Plans[plan]
	switch largest := float64(p.Fluence.Max); {
	case a.MaxFluence > 0 && largest > limitSlack*a.MaxFluence:
		warnf("the largest weight, %.4g, is beyond the bound max_fluence = %g", largest, a.MaxFluence)
	case p.Fluence.AtBound > 0:
		warnf("%d of %d beamlets are at the bound max_fluence = %g, which therefore shapes the plan", p.Fluence.AtBound, len(p.Weights), a.MaxFluence)
	}
	if least := slices.Min(p.Weights); least < 0 {
		warnf("some weights are negative, down to %.4g, which no machine can deliver", least)
	}
	return warnings
}

// breach describes the first of the file's limits that a structure with no goal exceeds.
func (s *Structure) breach(d Dose) string {
	if s.HasGoal() || s.Criteria != nil {
		return ""
	}
	for _, p := range s.prescriptions {
		switch {
		case !(p.Dose > 0): // an aim of none at all is no limit
		case p.Kind == dataset.Maximum && float64(d.Max) > limitSlack*p.Dose:
			return fmt.Sprintf("%s a maximum of %.1f Gy against %.4g", s.Name, d.Max, p.Dose)
		case p.Kind == dataset.MeanAtMost && float64(d.Mean) > limitSlack*p.Dose:
			return fmt.Sprintf("%s a mean of %.1f Gy against %.4g", s.Name, d.Mean, p.Dose)
		}
	}
	return ""
}
