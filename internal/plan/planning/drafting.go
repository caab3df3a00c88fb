package planning

import (
	"context"
	"fmt"
	"slices"

	"fuzzyrt/internal/dataset"
	"fuzzyrt/internal/draft"
	"fuzzyrt/internal/fault"
	"fuzzyrt/internal/protocol"
)

// defaultSetup applies the case's own protocol, the built-in one for head and neck, or else a draft.
func defaultSetup(c *dataset.Case) (*Setup, error) {
	switch headAndNeck := protocol.Builtin(protocol.HeadAndNeck); {
	case c.Protocol != nil:
		return NewSetup(c, c.Protocol)
	case c.Source == dataset.TROTS && hasStructure(c, headAndNeck.Goals[0].Structure):
		return NewSetup(c, headAndNeck)
	}
	return draftSetup(c, draft.New(c))
}

func hasStructure(c *dataset.Case, name string) bool {
	return slices.ContainsFunc(c.Structures, func(s dataset.Structure) bool { return protocol.NameKey(s.Name) == protocol.NameKey(name) })
}

func draftSetup(c *dataset.Case, d *draft.Draft) (*Setup, error) {
	if !d.HasTarget() {
		return nil, fault.Inputf("%s prescribes no dose for a target that can be read, so no protocol can be drafted; write one and pass it with --protocol. The case's structures are: %q",
			c.Name, StructureNames(c))
	}
	s, err := NewSetup(c, d.Protocol())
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
	loaded := make([]dataset.Dose, len(s.Indices))
	if err := LoadEach(ctx, s.Case.PassingOverNonDoses(), s.Indices, threads, func(i int, dose dataset.Dose) { loaded[i] = dose }); err != nil {
		return err
	}
	doses := map[int]dataset.Dose{}
	for i, index := range s.Indices {
		doses[index] = loaded[i]
	}
	s.draft.Fit(doses)
	fitted, err := draftSetup(s.Case, s.draft)
	if err != nil {
		return err
	}
	*s = *fitted
	for i, index := range s.Indices {
		s.setDose(i, doses[index])
	}
	return nil
}

// Draft returns the commented protocol that a case's prescription suggests, or the case's own
// protocol if it has one. If no target has a dose, it returns a text to fill in with the error.
func Draft(ctx context.Context, c *dataset.Case) (string, error) {
	d := draft.New(c)
	s, err := draftSetup(c, d)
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
