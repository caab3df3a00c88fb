package planning

import (
	"cmp"
	"context"
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/pooled"
	"fuzzyrt/internal/plan/quality"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/dataset"
)

// origin says where a structure of the problem comes from.
type origin struct {
	subject, goal int
	square        *pooled.Square // if it is the first structure of one
}

// stateProblem completes the problem, once the table is read.
func (s *Setup) stateProblem(ctx context.Context, threads int) error {
	s.stateGoals(parallel.Workers(threads))
	return s.loadFluenceLimits(ctx, threads)
}

// solveGoals solves the problem of a protocol that has no criteria.
func (s *Setup) solveGoals(ctx context.Context, session *solver.Session, o solver.Options) (*solution.Result, error) {
	return s.squares().Solve(ctx, session, &s.Problem, s.suit(o))
}

// suit leaves out the widening where the file's own constraints take part, since no protocol could state the result.
func (s *Setup) suit(o solver.Options) solver.Options {
	o.NoWidening = o.NoWidening || s.sum != nil
	return o
}

func (s *Setup) squares() (all pooled.Squares) {
	for _, from := range s.origins {
		if from.square != nil {
			all = append(all, new(*from.square))
		}
	}
	return all
}

// stateGoals gives the problem a structure for each goal and scenario.
func (s *Setup) stateGoals(workers int) {
	for k, subject := range s.subjects {
		for _, i := range subject.goals {
			scenarios := s.Case.Scenarios(subject.index).Select(s.Protocol.Goals[i].AllScenarios, s.Protocol.Goals[i].Phases)
			for _, scenario := range scenarios {
				r := s.table.Region(dataset.Part{Structure: subject.index, Scenario: scenario})
				goal := s.Protocol.PerVoxel(s.Protocol.Goals[i], r.Voxels())
				goal.Weight, goal.MeanWeight = goal.Weight/float64(len(scenarios)), goal.MeanWeight/float64(len(scenarios))
				var structures []problem.Structure
				var square *pooled.Square
				if goal.Exponent != 0 {
					structures, square = s.stateEUD(goal, r)
					goal.Dose, goal.OfMean = fuzzy.Any(), false
				}
				for _, stated := range append(structures, state(goal, r, workers)...) {
					stated.Name = s.Case.Structures[subject.index].Name
					s.Problem.Structures, s.origins, square = append(s.Problem.Structures, stated), append(s.origins, origin{k, i, square}), nil
				}
			}
		}
	}
}

// stateEUD puts the shape of a goal on a region's EUD. A square comes with an open ramp.
func (s *Setup) stateEUD(goal protocol.Goal, r dataset.Region) ([]problem.Structure, *pooled.Square) {
	dose, hard := goal.Dose.C, goal.Dose.C == goal.Dose.D
	if goal.Exponent < 0 {
		dose, hard = goal.Dose.B, goal.Dose.A == goal.Dose.B
	}
	switch {
	case goal.Weight == 0:
		return nil, nil
	case hard && dose == 0:
		return []problem.Structure{quality.GoalOn(r, goal.Dose, 1)}, nil
	case hard:
		return pooled.Mean(r, fuzzy.Power(dose, goal.Exponent)).Couple(&problem.Coupling{Kind: problem.Budget, Value: 1}), nil
	}
	typical := dose
	for _, other := range s.Protocol.Goals {
		typical = max(typical, other.Dose.B)
	}
	square := &pooled.Square{Coupling: &problem.Coupling{Kind: problem.Norm}, Weight: goal.Weight, Dose: dose}
	return pooled.Mean(r, fuzzy.Power(cmp.Or(typical, 1), goal.Exponent)).Couple(square.Coupling), square
}

// state puts a goal on a region. Where the mean dose is more than a plain cost, it gets a row of its own.
func state(goal protocol.Goal, r dataset.Region, workers int) []problem.Structure {
	voxels := problem.Structure{Matrix: r.Matrix, Offset: r.Offset, Rows: r.Rows, Goal: goal.Dose, Weight: goal.Weight, MeanWeight: goal.MeanWeight}
	equal := r.Volumes == nil || slices.Min(r.Volumes) == slices.Max(r.Volumes)
	if !goal.OfMean && (goal.MeanWeight == 0 || goal.MeanFrom == 0 && equal) {
		return []problem.Structure{voxels}
	}
	row := r.Mean(workers)
	mean := problem.Structure{Matrix: row.Matrix, Offset: row.Offset, Goal: goal.Dose, Weight: goal.Weight, MeanWeight: goal.MeanWeight, MeanFrom: goal.MeanFrom}
	if goal.OfMean {
		return []problem.Structure{mean}
	}
	voxels.MeanWeight, mean.Goal = 0, fuzzy.Any()
	return []problem.Structure{voxels, mean}
}

// spreadEUDs turns each goal for an EUD into a cost on every voxel beyond its dose, and reports whether there was any.
func spreadEUDs(goals []protocol.Goal) (found bool) {
	for i, goal := range goals {
		if goal.Exponent != 0 {
			goals[i].OfMean, goals[i].Exponent, goals[i].Dose.A, goals[i].Dose.D, found = false, 0, math.Inf(-1), math.Inf(1), true
		}
	}
	return found
}
