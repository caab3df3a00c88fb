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

// addGoal adds a prescription to problem. A case keeps no weights and no cost function's
// parameters but the dose, so the weight is 1 and a goal that needs one is left out.
func (f *trotsFile) addGoal(name string, matrixID float64, p dataset.Prescription) {
	cost, minimise, objective, priority := linearCost, 1.0, p.Dose, 1.0
	var parameters matwrite.Value
	switch p.Kind {
	case dataset.Maximum, dataset.MeanAtMost:
	case dataset.Minimum, dataset.MeanAtLeast:
		minimise = 0
	case dataset.Prescribed:
		cost, objective, parameters = ltcpCost, math.NaN(), number(p.Dose)
	default:
		return
	}
	if p.Constraint {
		priority = 0
	}
	f.goals.Elements = append(f.goals.Elements, []matwrite.Value{
		number(matrixID), matwrite.Text(name), number(minimise), number(cost), parameters, number(objective), number(p.Sufficient),
		number(1), number(priority), number(1), matwrite.Scalar(p.Constraint), nil,
	})
}
