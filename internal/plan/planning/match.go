package planning

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

// request is how a goal or a criterion names its structure.
type request struct {
	name, what                          string
	line                                int
	optional, allScenarios, whole, mean bool
	phases                              dvh.Phases
}

// find is the protocol's Find in the case, and tells of a match by a variant of the name.
func (s *Setup) find(name string, optional bool, line int) (int, error) {
	index, err := s.Protocol.Find(name, optional, line, s.Case.Name, s.Case.StructureNames())
	if index != protocol.Absent {
		s.tellOfVariant(name, s.Case.Structures[index].Name)
	}
	return index, err
}

func (s *Setup) tellOfVariant(name, own string) {
	if !alike(name, own) {
		s.warnOnce(fmt.Sprintf("%s is taken to be the case's %s", name, own))
	}
}

// tellOfSources tells of the variants from which structures were derived. Each was made of those before it.
func (s *Setup) tellOfSources() {
	names := s.Case.StructureNames()
	for _, d := range s.Protocol.Derived {
		earlier := names[:max(slices.Index(names, d.Name), 0)]
		for _, name := range d.Sources() {
			if found := protocol.Match(name, earlier); len(found) == 1 {
				s.tellOfVariant(name, earlier[found[0]])
			}
		}
	}
}

// isSpare reports whether an optional goal only spells another way a structure that has a goal under its own name.
// A protocol for many cases may list each spelling, and their costs must not add up.
func (s *Setup) isSpare(name string) bool {
	names := s.Case.StructureNames()
	return slices.ContainsFunc(protocol.Match(name, names), func(i int) bool {
		return !alike(names[i], name) && slices.ContainsFunc(s.Protocol.Goals, func(g protocol.Goal) bool { return alike(g.Structure, names[i]) })
	})
}

func alike(a, b string) bool { return protocol.NameKey(a) == protocol.NameKey(b) }

func (s *Setup) matchGoals() error {
	s.tellOfSources()
	for i, g := range s.Protocol.Goals {
		found, err := s.match(request{
			name: g.Structure, what: "the goal of " + g.Structure, line: g.Line,
			optional: g.Optional, allScenarios: g.AllScenarios, phases: g.Phases, mean: g.OfMean && g.Exponent == 0,
		})
		if err != nil {
			return err
		}
		if found != nil {
			found.goals = append(found.goals, i)
		}
	}
	return nil
}

// checkUnreadRows refuses a table's row that looked like a heading, but names a structure of which nothing is asked.
func (s *Setup) checkUnreadRows() error {
	for _, row := range s.Protocol.UnreadRows {
		if found := protocol.Match(row.Structure, s.Case.StructureNames()); found != nil && !slices.ContainsFunc(found, s.plans) {
			return fault.Inputf(`%s: %q has no criterion; add one such as "Mean <= 26 Gy", or delete the row`, s.Protocol.Place(row.Line), row.Structure)
		}
	}
	return nil
}

func (s *Setup) matchCriteria() error {
	for i, c := range s.Protocol.Criteria {
		switch found, err := s.match(request{
			name: c.Structure, what: c.Structure + " " + cmp.Or(c.Typed, c.Aimed().String()), line: c.Line,
			optional: c.Optional, allScenarios: c.AllScenarios, phases: c.Phases, whole: true, mean: c.Kind == dvh.Mean,
		}); {
		case err != nil:
			return err
		case found == nil:
		case c.InCC && !s.Case.HasVolumes(found.index):
			return fault.Inputf("%s: %s needs the size of a voxel, which %s does not give for %q; give the volume in %%, or use Max or Min",
				s.Protocol.Place(c.Line), c.Requirement, s.Case.Name, c.Structure)
		default:
			found.criteria = append(found.criteria, i)
		}
	}
	return s.checkUnreadRows()
}

// match returns the subject that a line names, or nil if it is optional and has no voxels.
func (s *Setup) match(r request) (*subject, error) {
	c := s.Case
	if r.optional && !r.whole && s.isSpare(r.name) {
		return nil, s.skip(r, protocol.Absent)
	}
	index, err := s.find(r.name, r.optional, r.line)
	if err != nil {
		return nil, err
	}
	if index == protocol.Absent || c.Voxels(dataset.Part{Structure: index, Whole: r.whole}) == 0 {
		return nil, s.skip(r, index)
	}
	if stack := slices.Index(c.StructureNames(), dataset.MeanOf(c.Structures[index].Name)); stack >= 0 && r.mean && r.allScenarios && len(c.Scenarios(index)) == 1 {
		index = stack // the file has only the mean in each scenario
	}
	scenarios, err := s.scenariosOf(r, index)
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(s.subjects, func(other subject) bool { return other.index == index })
	if at < 0 {
		at, s.subjects = len(s.subjects), append(s.subjects, subject{index: index, scenarios: []int{0}})
	}
	found := &s.subjects[at]
	found.scenarios = slices.Compact(slices.Sorted(slices.Values(slices.Concat(found.scenarios, scenarios))))
	return found, nil
}

// skip notes a line whose structure is absent or empty, or refuses it unless it is optional.
func (s *Setup) skip(r request, index int) error {
	switch c := s.Case; {
	case r.optional:
	case c.Structures[index].WholeVoxels() > 0:
		return fault.Inputf("%s: %q has no voxels of its own in %s, since the priority of %s takes them all; give it a criterion, which acts on the whole contour",
			s.Protocol.Place(r.line), r.name, c.Name, strings.Join(c.Names(c.TakenBy(index)), " and "))
	default:
		return fault.Inputf("%s: %q has no voxels in %s; remove it from the protocol, or %s", s.Protocol.Place(r.line), r.name, c.Name, s.Protocol.OptionalRemedy())
	}
	unnamed := slices.DeleteFunc(s.Case.StructureNames(), func(name string) bool {
		return index != protocol.Absent && name == s.Case.Structures[index].Name ||
			slices.ContainsFunc(s.Protocol.Mentions(), func(m protocol.Mention) bool { return alike(m.Structure, name) })
	})
	near := protocol.Near(r.name, unnamed)
	if s.Omitted = append(s.Omitted, dataset.Skipped(r.what, near)); near != "" {
		s.warnOnce(r.name + ": this optional structure is skipped, but the case has " + near + "; if that is meant, write its name")
	} else if !r.whole { // the scorecard shows a skipped criterion
		s.warnOnce(r.name + ": this optional structure is absent or empty, so its goal is skipped")
	}
	return nil
}

// scenariosOf lists the scenarios that a line asks for. It refuses what the case has only some of.
func (s *Setup) scenariosOf(r request, index int) ([]int, error) {
	c, place, all := s.Case, s.Protocol.Place(r.line), s.Case.Scenarios(index)
	if r.allScenarios && c.Structures[index].InSpace() && c.Space.Lacking != nil {
		return nil, fault.Inputf("%s: all scenarios are asked for, but %s does not have them all: %v; compute the doses again, or leave out scenarios = \"all\"", place, c.Name, c.Space.Lacking)
	}
	for phase := range dvh.MostPhases {
		if r.phases.Has(phase) && !slices.Contains(all, dataset.Scenario{Phase: phase, First: true}) {
			return nil, fault.Inputf("%s: %s has no dose for the CT's phase %d; take it out of phases", place, c.Name, phase+1)
		}
	}
	chosen := all.Select(r.allScenarios, r.phases)
	for _, k := range chosen {
		if c.Voxels(dataset.Part{Structure: index, Scenario: k, Whole: r.whole}) == 0 {
			return nil, fault.Inputf("%s: %q has no voxels in the CT's phase %d of %s; contour it there, or list the others, as in phases = [1]", place, r.name, all[k].Phase+1, c.Name)
		}
	}
	if r.allScenarios && len(all) == 1 {
		s.warnOnce(r.name + ": all scenarios are asked for, but the case has only the nominal one")
		s.Omitted = append(s.Omitted, dataset.Omission{What: r.what + " in other scenarios", Why: "the case has only one of that structure"})
	}
	return chosen, nil
}
