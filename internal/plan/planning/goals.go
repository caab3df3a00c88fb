package planning

import (
	"context"
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/dataset"
)

// origin says where a structure of the problem comes from.
type origin struct{ subject, goal int }

// stateProblem completes the problem, once the table is read.
func (s *Setup) stateProblem(_ context.Context, threads int) error {
	s.stateGoals(parallel.Workers(threads))
	return nil
}

// solveGoals solves the problem of a protocol that has no criteria.
func (s *Setup) solveGoals(ctx context.Context, session *solver.Session, o solver.Options) (*solution.Result, error) {
	return session.Solve(ctx, &s.Problem, o)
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
				for _, stated := range state(goal, r, workers) {
					stated.Name = s.Case.Structures[subject.index].Name
					s.Problem.Structures, s.origins = append(s.Problem.Structures, stated), append(s.origins, origin{k, i})
				}
			}
		}
	}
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
