package planning

import (
	"context"
	"fmt"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/plan/passes"
	"fuzzyrt/internal/plan/quality"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/derived"
)

// hasCriteria reports whether the plan is made by passes.
func (s *Setup) hasCriteria() bool { return len(s.Protocol.Criteria) > 0 }

// shapesPlan reports whether the automatic objective applies, since no goal asks for dose.
func (s *Setup) shapesPlan() bool {
	return s.hasCriteria() && !s.Protocol.WeightedSum && !slices.ContainsFunc(s.subjects, func(subject subject) bool {
		return s.wantedByGoals(subject.index).WantsDose()
	})
}

// needsWholePatient reports whether the automatic objective or a safeguard acts outside the protocol's structures.
func (s *Setup) needsWholePatient() bool {
	return s.shapesPlan() || s.hasCriteria() && !s.Protocol.NoSafeguards
}

// wantedByGoals returns the goal that asks for most dose in a structure, or zeros.
func (s *Setup) wantedByGoals(index int) (wanted fuzzy.Number) {
	for _, subject := range s.subjects {
		for _, i := range subject.goals {
			if goal := s.Protocol.Goals[i]; subject.index == index && goal.Weight > 0 && goal.Dose.WantsDose() && goal.Dose.B > wanted.B {
				wanted = goal.Dose
			}
		}
	}
	return wanted
}

// request states the criteria for the passes, after Load. It also returns each one's index in the protocol.
func (s *Setup) request(ctx context.Context, o solver.Options, skipOthers bool) (r passes.Request, indices []int) {
	r = passes.Request{Goals: s.Problem, Squares: s.squares(), Options: s.suit(o), AtAnyCost: s.Protocol.NoSafeguards, Reading: s.Case.Reading}
	for i, c := range s.Protocol.Criteria {
		for _, subject := range s.subjects {
			if !slices.Contains(subject.criteria, i) {
				continue
			}
			placed := passes.Criterion{Placed: quality.Placed{Criterion: c, Index: subject.index}, Scenarios: s.Case.Scenarios(subject.index).Select(c.AllScenarios, c.Phases)}
			for _, scenario := range placed.Scenarios {
				placed.Regions = append(placed.Regions, s.table.Region(dataset.Part{Structure: subject.index, Scenario: scenario, Whole: true}))
			}
			r.Criteria, indices = append(r.Criteria, placed), append(indices, i)
		}
	}
	r.Anatomy = s.anatomy(ctx, o, skipOthers || !s.shapesPlan())
	return r, indices
}

// anatomy gathers all of the case that can be read, so that no part of it gets dose unheeded.
func (s *Setup) anatomy(ctx context.Context, o solver.Options, skipOthers bool) quality.Anatomy {
	c, size := s.Case, s.Size()
	a := quality.Anatomy{Structures: make([]quality.Structure, len(c.Structures)), Workers: parallel.Workers(o.Threads), Automatic: s.shapesPlan()}
	if a.Automatic {
		a.Smoothing = s.automaticSmoothing(ctx, o)
	}
	tissue, rows := s.table.Space()
	for index, structure := range c.Structures {
		found, part := &a.Structures[index], dataset.Part{Structure: index, Whole: true}
		found.Name, found.Prescription, found.Goal = structure.Name, s.prescribed[index], s.wantedByGoals(index)
		found.Target, found.Own = structure.Target, c.Source != dataset.Matrices && slices.Contains(s.native, structure.Name)
		switch {
		case c.Voxels(part) == 0, skipOthers && !structure.InSpace() && !s.plans(index):
		case s.plans(index), structure.InSpace() && rows != nil:
			found.Measured = s.table.Region(part)
		case !structure.InSpace():
			size.Voxels, size.Entries = size.Voxels+structure.Voxels, size.Entries+structure.Entries
			if o.CheckMemory(size) != nil {
				s.warnOnce("there is no memory to spare the structures that the protocol leaves out, so look at their doses")
			} else if table, err := c.Load(ctx, []dataset.Part{part}, false, o.Threads); err == nil { // else the report says why not
				found.Measured = table.Region(part)
			}
		}
		found.Region, found.Own = found.Measured.OnDoseGrid(), found.Own && (!skipOthers || structure.InSpace())
	}
	if rows != nil {
		a.Tissue = &tissue
	}
	if rows != nil && derived.HasDistances(c.Space) {
		a.Distances = cached(func(index int) []float32 {
			return sparse.Gather(derived.Distances(c.Space, derived.Mask(c.Space, c.Structures[index].Contour)), rows)
		})
	}
	return a
}

// automaticSmoothing returns the case's smoothing matrix, unless it has none that the solver would take.
func (s *Setup) automaticSmoothing(ctx context.Context, o solver.Options) *sparse.Matrix {
	if s.Case.Smoothing == nil || s.Problem.SmoothingWeight > 0 {
		return nil
	}
	smoothing, err := s.Case.Smoothing(ctx)
	if err == nil {
		probe := problem.Problem{Beamlets: s.Case.Beamlets, MaxFluence: 1, Smoothing: smoothing, SmoothingWeight: 1}
		probe.Structures = []problem.Structure{{Matrix: sparse.Zero(1, probe.Beamlets), Goal: fuzzy.Any()}}
		_, err = solver.Solve(ctx, &probe, solver.Options{Threads: o.Threads, ISA: o.ISA})
	}
	if err != nil {
		s.warnOnce(fmt.Sprintf("the fluence is not smoothed: %v", err))
		return nil
	}
	return smoothing
}

func cached(find func(int) []float32) func(int) []float32 {
	found := map[int][]float32{}
	return func(index int) []float32 {
		if found[index] == nil {
			found[index] = find(index)
		}
		return found[index]
	}
}

// adopt takes over what the passes found, given the protocol's index of each of their criteria.
func (p *Plan) adopt(outcome *passes.Outcome, indices []int, s *Setup) {
	p.Result, p.passes, p.obstacles = outcome.Result, outcome.Passes, make([]*resultfile.Obstacle, len(s.Protocol.Criteria))
	p.safeguards = outcome.Safeguards
	for k, i := range indices {
		if i < len(p.obstacles) && k < len(outcome.Obstacles) {
			p.obstacles[i] = outcome.Obstacles[k]
		}
	}
}
