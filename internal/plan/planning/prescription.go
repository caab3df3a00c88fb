package planning

import (
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/protocol"
)

// matchPrescriptions gives the protocol's prescriptions to the case's structures, once the others are matched.
func (s *Setup) matchPrescriptions() error {
	s.prescribed = make([]float64, len(s.Case.Structures))
	for _, p := range s.Protocol.Prescriptions {
		if p.Structure == "" {
			for _, index := range s.targets() {
				s.prescribed[index] = p.Dose
			}
			continue
		}
		isOptional := func(m protocol.Mention) bool {
			return m.Optional && protocol.Match(m.Structure, []string{p.Structure}) != nil
		}
		index, err := s.find(p.Structure, true, p.Line)
		switch {
		case err != nil:
			return err
		case index != protocol.Absent && s.prescribed[index] != 0 && s.prescribed[index] != p.Dose:
			return fault.Inputf("%s: %q is the case's %q, which has a prescription of %v Gy under another name; keep one",
				s.Protocol.Place(p.Line), p.Structure, s.Case.Structures[index].Name, s.prescribed[index])
		case index != protocol.Absent:
			s.prescribed[index] = p.Dose
		case !slices.ContainsFunc(s.Protocol.Mentions(), isOptional):
			return fault.Inputf("%s: the prescription names %q, which %s does not have; name one of %q, or give it a criterion and %s",
				s.Protocol.Place(p.Line), p.Structure, s.Case.Name, s.Case.StructureNames(), s.Protocol.OptionalRemedy())
		}
	}
	return nil
}

// targets lists the structures that the protocol asks dose for, or if there are none, those that the file marks.
func (s *Setup) targets() (targets []int) {
	for _, subject := range s.subjects {
		if s.wantedByGoals(subject.index).WantsDose() || slices.ContainsFunc(subject.criteria, func(i int) bool { return s.Protocol.Criteria[i].WantedDose() > 0 }) {
			targets = append(targets, subject.index)
		}
	}
	if targets != nil {
		return targets
	}
	for index, structure := range s.Case.Structures {
		if structure.Target {
			targets = append(targets, index)
		}
	}
	return targets
}
