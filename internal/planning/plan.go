package planning

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"fuzzyrt/internal/dataset"
	"fuzzyrt/internal/fuzzy"
	"fuzzyrt/internal/outcome"
	"fuzzyrt/internal/protocol"
)

// Plan is the solver's result with the doses that it gives. It holds on to no matrix.
type Plan struct {
	outcome.Result // its Conflict indexes Structures, and its Warnings are all of the run's

	CaseName   string
	Protocol   *protocol.Protocol // nil if the run stopped before the case was open
	MaxFluence float64
	Structures []Structure

	LoadTime, SolveTime, TotalTime time.Duration
}

// Structure is what a plan gives a structure that has a goal.
type Structure struct {
	Name            string
	Goal            fuzzy.Number
	Voxels, LeftOut int
	Dose            []float64 // A x + b for every voxel; nil without a fluence or a matrix
	Min, Mean, Max  float64   // of Dose; NaN without it
}

// describe adds to a result what it means for the case.
func (p *Plan) describe(s *Setup) {
	p.CaseName, p.Protocol, p.MaxFluence = s.Case.Name, s.Protocol, s.Problem.MaxFluence
	p.Warnings = slices.Concat(s.Warnings, p.Warnings)
	for i, stated := range s.Problem.Structures {
		structure := Structure{
			Name: stated.Name, Goal: stated.Goal, Voxels: s.Case.Structures[s.Indices[i]].Voxels,
			Min: math.NaN(), Mean: math.NaN(), Max: math.NaN(),
		}
		if p.Fluence != nil && stated.Matrix != nil {
			dose := dataset.Dose{Matrix: stated.Matrix, Offset: stated.Offset}.Of(p.Fluence)
			structure.Dose, structure.Min, structure.Mean, structure.Max = dose, slices.Min(dose), stat.Mean(dose, nil), slices.Max(dose)
		}
		if p.LeftOut != nil && p.LeftOut[i] > 0 {
			structure.LeftOut = p.LeftOut[i]
			p.Warnings = append(p.Warnings, fmt.Sprintf("%s: no beamlet reaches %d of its %d voxels, which are left out of the objective",
				structure.Name, structure.LeftOut, structure.Voxels))
		}
		p.Structures = append(p.Structures, structure)
	}
	if p.Status == outcome.Stopped && math.IsInf(p.Objective, 1) {
		p.Warnings = append(p.Warnings, "the plan gives some voxels a dose that their goal does not allow, so its objective is infinite")
	}
}

// ConflictNames lists the structures whose goals cannot all be met, and is nil if a plan may exist.
func (p *Plan) ConflictNames() []string {
	var names []string
	for _, i := range p.Conflict {
		names = append(names, p.Structures[i].Name)
	}
	return names
}
