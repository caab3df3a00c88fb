package planning

import (
	"slices"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// origin says where a structure of the problem comes from.
type origin struct{ subject, goal int }

// goalOf returns one of a subject's goals with its weight per voxel.
func (s *Setup) goalOf(subject subject, i int) protocol.Goal {
	goal := s.Protocol.Goals[i]
	if s.Protocol.PerStructure && !goal.OfMean {
		goal.Weight /= float64(s.Case.Structures[subject.index].Voxels)
	}
	return goal
}

// stateGoals gives the problem a structure for each goal and scenario.
func (s *Setup) stateGoals(workers int) {
	for k, subject := range s.subjects {
		for _, i := range subject.goals {
			goal, scenarios := s.goalOf(subject, i), 1
			if goal.AllScenarios {
				scenarios = subject.scenarios
			}
			goal.Weight, goal.MeanWeight = goal.Weight/float64(scenarios), goal.MeanWeight/float64(scenarios)
			for scenario := range scenarios {
				for _, stated := range state(goal, s.table.Region(dataset.Part{Structure: subject.index, Scenario: scenario}), workers) {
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
