package planning

import (
	"context"
	"slices"
	"strings"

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

// ownSetup sets up what a case's file asks for: the protocol that came with it, or else a draft.
func ownSetup(in source.Input) (*Setup, error) {
	if in.Protocol != nil && !in.Protocol.Draft {
		return NewSetup(in, in.Protocol)
	}
	return draftSetup(in.Case, draft.New(in.Case))
}

func draftSetup(c *dataset.Case, d *draft.Draft) (*Setup, error) {
	if lost := d.LostTargets(); !d.HasTarget() && lost != nil {
		return nil, fault.Inputf("%s: no protocol can be drafted: %s; mend that in the case, or write a protocol and pass it with --protocol",
			c.Name, strings.Join(lost, ", and "))
	} else if !d.HasTarget() {
		return nil, fault.Inputf("%s prescribes no dose for a target that can be read, so no protocol can be drafted; write one and pass it with --protocol. The case's structures are: %q",
			c.Name, c.StructureNames())
	}
	s, err := NewSetup(source.Input{Case: c}, d.Protocol())
	if err != nil {
		return nil, err
	}
	s.draft, s.Omitted = d, slices.Concat(s.Omitted, d.Omitted())
	s.Warnings = append(s.Warnings, "the goals are a draft from the file's own prescription; 'fuzzyrt protocol CASE' prints it for review")
	s.Warnings = append(s.Warnings, d.Warnings()...)
	return s, nil
}

// loadDraft reads the matrices. If some turn out to be no doses, it drafts anew without them.
func (s *Setup) loadDraft(ctx context.Context, threads int) (err error) {
	if s.table, err = s.read(ctx, s.Case.PassingOverNonDoses(), threads); err != nil {
		return err
	}
	var noDoses []int
	for _, part := range s.parts() {
		if !s.Case.Structures[part.Structure].InSpace() && s.table.Region(part).Matrix == nil {
			noDoses = append(noDoses, part.Structure)
		}
	}
	if noDoses == nil {
		return nil
	}
	redrafted, err := draftSetup(s.Case, draft.New(s.Case, noDoses...))
	if err != nil {
		return err
	}
	redrafted.table, redrafted.kept = s.table, s.kept
	*s = *redrafted
	return nil
}

// Draft returns the commented protocol that a case's prescription suggests, or the case's own
// protocol if it has one. If no target has a dose, it returns a text to fill in with the error.
func Draft(ctx context.Context, c source.Input) (string, error) {
	if d := draft.New(c.Case); c.Protocol == nil && !d.HasTarget() {
		_, err := draftSetup(c.Case, d)
		return d.Text(), err
	}
	s, err := ownSetup(c)
	if err == nil {
		err = s.Load(ctx, 0)
	}
	switch {
	case err != nil:
		return "", err
	case s.draft == nil:
		return s.Protocol.TOML(), nil
	case s.DerivedBound:
		s.draft.SetMaxFluence(s.Problem.MaxFluence)
	}
	return s.draft.Text(), nil
}
