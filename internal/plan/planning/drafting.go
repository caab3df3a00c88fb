package planning

import (
	"context"
	"fmt"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/draft"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

// builtinFor returns the protocol for head and neck if the case is such a patient of TROTS, or else nil.
func builtinFor(c *dataset.Case) *protocol.Protocol {
	p := protocol.Builtin(protocol.HeadAndNeck)
	isTarget := func(s dataset.Structure) bool {
		return protocol.NameKey(s.Name) == protocol.NameKey(p.Goals[0].Structure)
	}
	if c.Source == dataset.TROTS && slices.ContainsFunc(c.Structures, isTarget) {
		return p
	}
	return nil
}

func draftSetup(c *dataset.Case, d *draft.Draft) (*Setup, error) {
	if !d.HasTarget() {
		return nil, fault.Inputf("%s prescribes no dose for a target that can be read, so no protocol can be drafted; write one and pass it with --protocol. The case's structures are: %q",
			c.Name, c.StructureNames())
	}
	s, err := NewSetup(source.Input{Case: c}, d.Protocol())
	if err != nil {
		return nil, err
	}
	s.draft = d
	s.Warnings = append(s.Warnings, "no protocol was given, so the goals are a draft from the file's own prescription; 'fuzzyrt protocol CASE' prints it for review")
	if names := d.Untranslated(); len(names) > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the draft could not translate all that the file asks of %q", names))
	}
	return s, nil
}

// loadDraft reads the matrices, fits the draft to them, and sets the problem up anew.
func (s *Setup) loadDraft(ctx context.Context, threads int) error {
	table, err := s.Case.PassingOverNonDoses().Load(ctx, s.parts(), false, threads)
	if err != nil {
		return err
	}
	regions := map[int]dataset.Region{}
	for _, subject := range s.subjects {
		regions[subject.index] = table.Region(dataset.Part{Structure: subject.index})
	}
	s.draft.Fit(regions)
	fitted, err := draftSetup(s.Case, s.draft)
	if err != nil {
		return err
	}
	*s = *fitted
	s.table = table
	return nil
}

// Draft returns the commented protocol that a case's prescription suggests, or the case's own
// protocol if it has one. If no target has a dose, it returns a text to fill in with the error.
func Draft(ctx context.Context, c source.Input) (string, error) {
	d := draft.New(c.Case)
	s, err := draftSetup(c.Case, d)
	if c.Protocol != nil {
		s, err = NewSetup(c, c.Protocol)
	} else if err != nil {
		return d.Text(), err
	}
	if err == nil {
		err = s.Load(ctx, 0)
	}
	switch {
	case err != nil:
		return "", err
	case c.Protocol != nil:
		return s.Protocol.TOML(), nil
	case s.DerivedBound:
		d.SetMaxFluence(s.Problem.MaxFluence)
	}
	return d.Text(), nil
}
