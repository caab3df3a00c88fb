package phantom

import (
	"math"

	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/source/dataset"
)

var goalFields = []string{
	"dataID", "Name", "Minimise", "Type", "Parameters", "Objective", "Sufficient",
	"Weight", "Priority", "Active", "IsConstraint", "Chain",
}

// The types of an entry of problem.
const (
	linearCost = 1.0
	ltcpCost   = 4.0
)

// A prescription has only a dose. These complete a weighted sum: the α of a target's LTCP, and the weight of a Gy beside it.
const steepness, weightPerGray = 0.8, 0.02

// addGoal adds a prescription to problem, unless it needs another parameter.
func (f *trotsFile) addGoal(name string, matrixID float64, p dataset.Prescription) {
	cost, minimise, objective, priority, weight := linearCost, 1.0, p.Dose, 1.0, weightPerGray
	var parameters matwrite.Value
	switch p.Kind {
	case dataset.Maximum, dataset.MeanAtMost:
	case dataset.Minimum, dataset.MeanAtLeast:
		minimise = 0
	case dataset.Prescribed:
		cost, objective, parameters, weight = ltcpCost, math.NaN(), matwrite.Row([]float64{p.Dose, steepness}), 1
	default:
		return
	}
	if p.Constraint {
		priority = 0
	}
	f.goals.Elements = append(f.goals.Elements, []matwrite.Value{
		number(matrixID), matwrite.Text(name), number(minimise), number(cost), parameters, number(objective), number(p.Sufficient),
		number(weight), number(priority), number(1), matwrite.Scalar(p.Constraint), nil,
	})
}
