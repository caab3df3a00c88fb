package planning

import (
	"context"
	"errors"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/plan/draft"
	"fuzzyrt/internal/plan/weighted"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// sumSetup sets up the weighted sum that a case's file states. Its dose-volume entries become criteria.
func sumSetup(c *dataset.Case, p *protocol.Protocol) (*Setup, error) {
	switch {
	case c.Sum == nil || len(c.Sum.Entries) == 0 && c.Sum.Defect == nil:
		return nil, fault.Inputf("%s states no weighted sum, which only a TROTS file with the variable problem does; use --protocol draft, or write a protocol", c.Name)
	case c.Sum.Defect != nil:
		return nil, fault.Inputf("%w, so its weighted sum cannot be stated; use --protocol draft", c.Sum.Defect)
	}
	onVolumes := *c
	onVolumes.Omitted, onVolumes.Structures = nil, slices.Clone(c.Structures)
	for i, structure := range c.Structures {
		onVolumes.Structures[i].Prescriptions = slices.DeleteFunc(slices.Clone(structure.Prescriptions), func(p dataset.Prescription) bool { return p.Label != string(dataset.DoseVolume) })
	}
	d, own := draft.New(&onVolumes), *p
	own.Criteria = d.Protocol().Criteria
	s := &Setup{Case: c, native: c.StructureNames(), Protocol: &own, Omitted: d.Omitted(), DerivedBound: true, prescribed: make([]float64, len(c.Structures))}
	if s.Problem = (problem.Problem{Beamlets: c.Beamlets, LooseBound: true}); s.hasCriteria() {
		s.Warnings = []string{"the file's dose-volume entries are not convex, so they are planned for as criteria, and no optimum is claimed"}
	}
	return s, s.matchCriteria()
}

// loadSum states the sum as the problem, under a loose bound on the fluence.
func (s *Setup) loadSum(ctx context.Context, threads int) (err error) {
	if s.sum, err = weighted.Load(ctx, s.Case, threads); err != nil {
		return err
	}
	if err := s.sum.State(&s.Problem); err != nil {
		return err
	}
	var needs fluenceNeeds
	for _, structure := range s.Problem.Structures {
		wanted := 0.0
		if structure.Goal.HasLower() && structure.Goal.B >= 0 {
			wanted = 1
		}
		needs.add(wanted, structure.Matrix, nil)
	}
	s.Problem.MaxFluence = s.sum.Dose() * needs.bound()
	return nil
}

// loadFluenceLimits adds the constraints that a TROTS file puts on the fluence itself, if the protocol keeps to them.
func (s *Setup) loadFluenceLimits(ctx context.Context, threads int) error {
	if !s.Protocol.WeightLimits || s.Case.Sum == nil {
		return nil
	}
	beside := s.table.Region(dataset.Part{Structure: s.subjects[0].index, Whole: true}).Matrix
	limits, err := weighted.LoadFluenceLimits(ctx, s.Case, beside, threads)
	if errors.Is(err, fault.ErrInput) && s.draft != nil {
		s.Omitted = append(s.Omitted, dataset.Omission{What: "the limits on the fluence", Why: "they cannot be read as limits on the beamlets alone"})
		return nil
	} else if err != nil {
		return err
	}
	s.sum = limits
	return limits.State(&s.Problem)
}

// measureSum gives each plan that has a fluence its weighted sum, and lets the matrices go.
func (s *Setup) measureSum(plans []dosestats.Plan) {
	for k := 0; s.sum != nil && k < len(plans); k++ {
		plans[k].Sum, plans[k].Breach = s.sum.Measure(plans[k].Weights)
	}
	s.sum = nil
}
