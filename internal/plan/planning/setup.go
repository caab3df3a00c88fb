package planning

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/draft"
	"fuzzyrt/internal/plan/weighted"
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
	Problem  problem.Problem // of the [[structure]] goals; it has no structures until Load
	Warnings []string
	Omitted  []dataset.Omission // what the protocol, or the file for which it stands, asks in vain

	// DerivedBound says that no max_fluence was given and the unit of fluence is unknown. Load then
	// derives one, and writes it into Problem and into a copy of Protocol.
	DerivedBound bool

	subjects   []subject // the structures that the protocol names, in its order
	prescribed []float64 // per structure of the case, the Gy that the protocol states for it, or 0
	origins    []origin  // of each of the problem's structures
	kept       *Kept     // nil unless the case may be solved again
	native     []string  // the structures that the case had before the protocol added any
	table      *dataset.Table
	sum        *weighted.Sum // nil unless the protocol is the file's own, and is loaded
	draft      *draft.Draft  // nil unless the protocol is one
}

// subject is a structure of the case with what the protocol asks of it.
type subject struct {
	index           int   // in the case
	goals, criteria []int // indices into the protocol's
	scenarios       []int // that are needed, rising from 0
}

// NewSetup matches a protocol, or the case's default one for nil, to a case. It reads no matrix,
// only the headers of those that the protocol names, which the Setup's own Case then has.
func NewSetup(in source.Input, p *protocol.Protocol) (*Setup, error) {
	if p = cmp.Or(p, in.Protocol, builtinFor(in.Case)); p == nil || p.Draft {
		return ownSetup(in)
	} else if p.WeightedSum {
		return sumSetup(in.Case, p)
	}
	c, err := in.Under(p)
	if err == nil {
		c, err = plain.Attach(context.Background(), c, p)
	}
	if err != nil {
		return nil, err
	}
	c = plain.WithPlaces(context.Background(), c, p)
	bound := p.MaxFluence
	if bound == 0 && c.Source == dataset.TROTS {
		bound = protocol.TROTSMaxFluence
	}
	s := &Setup{Case: c, native: in.StructureNames(), Protocol: p, Problem: problem.Problem{Beamlets: c.Beamlets, MaxFluence: bound, SmoothingWeight: p.Smoothing}}
	s.Warnings, s.DerivedBound = slices.Concat(c.Notes, p.Warnings()), bound == 0
	if s.Problem.LooseBound = s.DerivedBound; p == in.Protocol {
		s.Omitted = slices.Clone(c.Omitted)
	}
	if err := cmp.Or(s.matchGoals(), s.matchCriteria(), s.matchPrescriptions()); err != nil {
		return nil, err
	}
	if p.WeightLimits {
		if c.Weights == nil {
			return nil, fault.Inputf("%s has weight_limits, but %s gives none that can be read, as matRad's dij.minMU and dij.maxMU do; remove the key", p.Name, c.Name)
		}
		s.Problem.Lower, s.Problem.Upper = c.Weights.Lower, c.Weights.Upper
	}
	if p.Smoothing > 0 && c.Smoothing == nil {
		return nil, fault.Inputf("%s asks for smoothing, but %s has no smoothing matrix; name one with smoothing_matrix or beamlet_positions, or remove the smoothing key", p.Name, c.Name)
	}
	if len(s.subjects) == 0 {
		return nil, fault.Inputf("%s: %s has none of the protocol's structures; name at least one of %q", p.Name, c.Name, c.StructureNames())
	}
	return s, nil
}

func (s *Setup) warnOnce(warning string) {
	if !slices.Contains(s.Warnings, warning) {
		s.Warnings = append(s.Warnings, warning)
	}
}

// parts lists what must be read.
func (s *Setup) parts() (parts []dataset.Part) {
	for _, subject := range s.subjects {
		for _, scenario := range subject.scenarios {
			parts = append(parts, dataset.Part{Structure: subject.index, Scenario: scenario, Whole: true})
		}
	}
	return parts
}

// Size estimates the size of the problem before its matrices are read.
func (s *Setup) Size() solver.Size {
	size, shared, scenarios := solver.Size{Beamlets: s.Case.Beamlets}, 0, 0
	for _, subject := range s.subjects {
		structure := &s.Case.Structures[subject.index]
		count := len(subject.scenarios)
		if size.Voxels += count * structure.WholeVoxels(); structure.InSpace() {
			shared, scenarios = shared+count*structure.Entries, max(scenarios, count)
		} else {
			size.Entries += count * structure.Entries
		}
	}
	for i := 0; s.Protocol.WeightedSum && i < len(s.Case.Sum.Matrices); i++ {
		size.Voxels, size.Entries = size.Voxels+s.Case.Sum.Matrices[i].Rows, size.Entries+s.Case.Sum.Matrices[i].Entries
	}
	if scenarios > 0 {
		if s.needsWholePatient() {
			shared = math.MaxInt
		}
		size.Entries += min(shared, scenarios*s.Case.Space.Entries)
		size.ReadEntries = s.Case.Space.Entries
	}
	return size
}

// Load reads the matrices that the protocol needs, and no others. It completes Protocol and Problem,
// and may change the goals of a draft.
func (s *Setup) Load(ctx context.Context, threads int) (err error) {
	if s.draft != nil {
		err = s.loadDraft(ctx, threads)
	} else {
		s.table, err = s.read(ctx, s.Case, threads)
	}
	if err != nil {
		s.table = nil
		return err
	}
	if s.Protocol.WeightedSum {
		return s.loadSum(ctx, threads)
	}
	if err := s.stateProblem(ctx, threads); err != nil {
		return err
	}
	if s.DerivedBound {
		s.adoptBound(s.goalsBound())
	}
	if s.Problem.SmoothingWeight > 0 {
		s.Problem.Smoothing, err = s.Case.Smoothing(ctx)
	}
	return err
}

// plans reports whether the protocol asks anything of a structure of the case.
func (s *Setup) plans(index int) bool {
	return slices.ContainsFunc(s.subjects, func(other subject) bool { return other.index == index })
}

// adoptBound writes a derived bound into a copy of the protocol, so that the solve can be repeated.
func (s *Setup) adoptBound(bound float64) {
	if s.DerivedBound {
		repeatable := *s.Protocol
		repeatable.MaxFluence = bound
		s.Protocol, s.Problem.MaxFluence = &repeatable, bound
	}
}

// goalsBound derives a bound for the goals alone, or gives 0 without any. The passes raise it for each
// criterion in its turn, so that none has a bearing on an earlier one.
func (s *Setup) goalsBound() float64 {
	goals := *s
	goals.subjects = slices.DeleteFunc(slices.Clone(s.subjects), func(subject subject) bool { return subject.goals == nil })
	for i := range goals.subjects {
		goals.subjects[i].criteria = nil
	}
	if len(goals.subjects) == 0 {
		return 2 * floats.Norm(s.Problem.Lower, math.Inf(1))
	}
	return goals.looseBound()
}
