package planning

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/draft"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/plain"
)

// Setup is a protocol applied to a case.
type Setup struct {
	Case     *dataset.Case
	Protocol *protocol.Protocol
	Problem  problem.Problem // its matrices are nil until Load
	Indices  []int           // for each of the problem's structures, its index in the case
	Warnings []string

	// DerivedBound says that no max_fluence was given and the unit of fluence is unknown. Load then
	// derives one, and writes it into Problem and into a copy of Protocol.
	DerivedBound bool

	draft *draft.Draft // nil unless the protocol is one
}

// NewSetup matches a protocol, or the case's default one for nil, to a case. It reads no matrix,
// only the headers of those that the protocol names, which the Setup's own Case then has.
func NewSetup(in source.Input, p *protocol.Protocol) (*Setup, error) {
	if p = cmp.Or(p, in.Protocol, builtinFor(in.Case)); p == nil {
		return draftSetup(in.Case, draft.New(in.Case))
	}
	c, err := plain.Attach(context.Background(), in.Case, p)
	if err != nil {
		return nil, err
	}
	indices, err := p.Match(c.Name, StructureNames(c))
	if err != nil {
		return nil, err
	}
	bound := p.MaxFluence
	if bound == 0 && c.Source == dataset.TROTS {
		bound = protocol.TROTSMaxFluence
	}
	if p.Smoothing > 0 && c.Smoothing == nil {
		return nil, fault.Inputf("%s asks for smoothing, but %s has no smoothing matrix; name one with smoothing_matrix or beamlet_positions, or remove the smoothing key", p.Name, c.Name)
	}
	s := &Setup{Case: c, Protocol: p, Problem: problem.Problem{Beamlets: c.Beamlets, MaxFluence: bound, SmoothingWeight: p.Smoothing}}
	s.Warnings, s.DerivedBound = slices.Concat(c.Notes, p.Warnings()), bound == 0
	for i, goal := range p.Goals {
		switch index := indices[i]; {
		case index != protocol.Absent && c.Structures[index].Voxels > 0:
			s.add(goal, index)
		case goal.Optional:
			s.Warnings = append(s.Warnings, fmt.Sprintf("%s: this optional structure is absent or empty, so its goal is skipped", goal.Structure))
		default:
			return nil, fault.Inputf("%s: %q has no voxels in %s; remove it from the protocol, or mark it optional = true", p.Place(goal), goal.Structure, c.Name)
		}
	}
	if len(s.Indices) == 0 {
		return nil, fault.Inputf("%s: %s has none of the protocol's structures; name at least one of %q", p.Name, c.Name, StructureNames(c))
	}
	return s, nil
}

func (s *Setup) add(goal protocol.Goal, index int) {
	structure := s.Case.Structures[index]
	if s.Protocol.PerStructure {
		goal.Weight /= float64(structure.Voxels)
	}
	s.Indices = append(s.Indices, index)
	s.Problem.Structures = append(s.Problem.Structures,
		problem.Structure{Name: structure.Name, Goal: goal.Dose, Weight: goal.Weight, MeanWeight: goal.MeanWeight})
}

// StructureNames lists a case's structures in the file's order.
func StructureNames(c *dataset.Case) []string {
	names := make([]string, len(c.Structures))
	for i, structure := range c.Structures {
		names[i] = structure.Name
	}
	return names
}

// Size estimates the size of the problem before its matrices are read.
func (s *Setup) Size() solver.Size {
	size := solver.Size{Beamlets: s.Case.Beamlets}
	for _, index := range s.Indices {
		size.Voxels += s.Case.Structures[index].Voxels
		size.Entries += s.Case.Structures[index].Entries
	}
	return size
}

// Load reads the matrices that the problem needs, and no others. It completes Protocol, and may
// change the goals of a draft.
func (s *Setup) Load(ctx context.Context, threads int) (err error) {
	if s.draft != nil {
		err = s.loadDraft(ctx, threads)
	} else {
		err = s.Case.LoadEach(ctx, s.Indices, threads, s.setDose)
	}
	if err != nil {
		return err
	}
	if s.DerivedBound {
		repeatable := *s.Protocol
		repeatable.MaxFluence = looseBound(s.Problem.Structures, s.Case.Reference)
		s.Protocol, s.Problem.MaxFluence = &repeatable, repeatable.MaxFluence
	}
	if s.Problem.SmoothingWeight > 0 {
		s.Problem.Smoothing, err = s.Case.Smoothing(ctx)
	}
	return err
}

func (s *Setup) setDose(i int, dose dataset.Dose) {
	s.Problem.Structures[i].Matrix, s.Problem.Structures[i].Offset = dose.Matrix, dose.Offset
}
