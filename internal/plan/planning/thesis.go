package planning

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/draft"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

// withClosedRamps suits a draft to the thesis's method. A protocol of the user's is never changed.
func (s *Setup) withClosedRamps(ctx context.Context) (*Setup, error) {
	if s.draft == nil {
		if s.hasCriteria() {
			return nil, fault.Inputf("%s has criteria, which the thesis's method cannot plan for; give it fuzzy goals alone, or use the default method", s.Protocol.Name)
		}
		s.warnOfMergedGoals()
		return s, nil
	}
	s, err := s.withoutNonDoses(ctx)
	if err != nil {
		return nil, err
	}
	closed, warnings := *s.Protocol, slices.Clone(s.Warnings)
	closed.Goals = slices.Clone(closed.Goals)
	if s.hasCriteria() {
		replaceCriteria(&closed)
		warnings = append(warnings, "for the thesis's method, each of the draft's criteria is replaced by a cost on the doses beyond its own, and need not hold")
	}
	omitted := s.Omitted
	if closed.WeightLimits {
		closed.WeightLimits, omitted = false, append(omitted, dataset.Omission{What: "the limits on the weights", Why: "the thesis's method has one bound for all"})
	}
	if spreadEUDs(closed.Goals) {
		warnings = append(warnings, "for the thesis's method, each of the draft's goals for an EUD is replaced by a cost on the doses beyond its own, and need not hold")
	}
	if squareMeanDistances(closed.Goals) {
		warnings = append(warnings, "for the thesis's method, the draft's costs on the distance of a mean dose are squared")
	}
	warnings = append(warnings, fmt.Sprintf("for the thesis's method, the draft's open ramps end after %.4g Gy", closeRamps(closed.Goals)))
	suited, err := NewSetup(source.Input{Case: s.Case}, &closed)
	if err == nil {
		suited.Warnings, suited.Omitted = warnings, omitted
		suited.warnOfMergedGoals()
	}
	return suited, err
}

// withoutNonDoses drafts anew as loadDraft would, but before the goals are changed. It holds one
// matrix at a time, and leaves any other fault in one for Load to report.
func (s *Setup) withoutNonDoses(ctx context.Context) (*Setup, error) {
	var noDoses []int
	for _, own := range s.subjects {
		if structure := &s.Case.Structures[own.index]; !structure.InSpace() {
			if _, err := structure.Load(ctx); errors.Is(err, dataset.ErrNotDose) {
				noDoses = append(noDoses, own.index)
			}
		}
	}
	if noDoses == nil {
		return s, nil
	}
	return draftSetup(s.Case, draft.New(s.Case, noDoses...))
}

// replaceCriteria gives each criterion a goal with an open ramp, as heavy as the heaviest that there is.
func replaceCriteria(p *protocol.Protocol) {
	weight := 1.0
	for _, goal := range p.Goals {
		weight = max(weight, goal.Weight)
	}
	for _, c := range p.Criteria {
		c = c.OnDose()
		level := c.Aimed().Level()
		goal := protocol.Goal{Structure: c.Structure, Dose: fuzzy.AtMost(level, math.Inf(1)), Weight: weight, OfMean: c.Kind == dvh.Mean, AllScenarios: c.AllScenarios, Phases: c.Phases}
		if c.AtLeast {
			goal.Dose = fuzzy.AtLeast(math.Inf(-1), level)
		}
		// A draft derives only a structure's own voxels, which are those that a goal acts on.
		if i := slices.IndexFunc(p.Derived, func(d protocol.Derived) bool { return d.Name == c.Structure }); i >= 0 {
			goal.Structure = p.Derived[i].From[0]
		}
		p.Goals = append(p.Goals, goal)
	}
	p.Criteria, p.Derived, p.PerStructure = nil, nil, true
}

// squareMeanDistances turns each cost per Gy from a mean dose into one per Gy², and reports whether there was any.
func squareMeanDistances(goals []protocol.Goal) (found bool) {
	for i, goal := range goals {
		if goal.MeanFrom > 0 {
			about := fuzzy.Triangle(math.Inf(-1), goal.MeanFrom, math.Inf(1))
			goals[i], found = protocol.Goal{Structure: goal.Structure, Dose: about, Weight: goal.MeanWeight, OfMean: true, AllScenarios: goal.AllScenarios}, true
		}
	}
	return found
}

// closeRamps ends the open ramps at one width. Near its knee, a wide ramp costs what an open one does.
func closeRamps(goals []protocol.Goal) (width float64) {
	width = 1
	for _, goal := range goals {
		width = max(width, goal.Dose.B)
	}
	for i := range goals {
		goal := &goals[i]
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
	return width
}

// warnOfMergedGoals names the structures in which a voxel has several goals, since the thesis gives it one.
func (s *Setup) warnOfMergedGoals() {
	var merged []string
	for _, own := range s.subjects {
		structure, goals := &s.Case.Structures[own.index], s.voxelGoals(own)
		overlaps := func(other subject) bool {
			return other.index != own.index && s.voxelGoals(other) > 0 && structure.Overlaps(&s.Case.Structures[other.index])
		}
		if goals > 1 || goals == 1 && slices.ContainsFunc(s.subjects, overlaps) {
			merged = append(merged, structure.Name)
		}
	}
	if merged != nil {
		s.warnOnce(fmt.Sprintf("for the thesis's method, the goals that share a voxel in %s are merged: their surprises add up, and its dose must lie within all their supports",
			strings.Join(merged, ", ")))
	}
}

// voxelGoals counts a subject's goals that give each of its voxels a ramp.
func (s *Setup) voxelGoals(own subject) (count int) {
	for _, i := range own.goals {
		if goal := s.Protocol.Goals[i]; goal.Weight > 0 && goal.Dose != fuzzy.Any() && !goal.OfMean {
			count++
		}
	}
	return count
}
