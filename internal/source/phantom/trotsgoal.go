package phantom

import (
	"context"
	"math"

	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/source/dataset"
)

var goalFields = []string{
	"dataID", "Name", "Minimise", "Type", "Parameters", "Objective", "Sufficient",
	"Weight", "Priority", "Active", "IsConstraint", "Chain",
}

// The type of each cost in problem, and how many parameters it has.
var (
	costTypes      = map[dataset.Cost]float64{dataset.Linear: 1, dataset.Quadratic: 2, dataset.EUD: 3, dataset.LTCP: 4}
	costParameters = map[dataset.Cost]int{dataset.EUD: 1, dataset.LTCP: 2}
)

func (f *trotsFile) addGoal(e dataset.SumEntry, matrixID, sufficient float64) {
	var parameters matwrite.Value
	if count := costParameters[e.Cost]; count > 0 {
		parameters = matwrite.Row(e.Parameters[:count])
	}
	priority := 1.0
	if e.Constraint {
		priority = 0
	}
	f.goals.Elements = append(f.goals.Elements, []matwrite.Value{
		number(matrixID), matwrite.Text(e.Name), number(max(0, e.Sign())), number(costTypes[e.Cost]), parameters, number(e.Bound), number(sufficient),
		number(e.Weight), number(priority), number(1), matwrite.Scalar(e.Constraint), nil,
	})
}

// addFluenceLimits adds those of a sum, which may be nil. Each has a matrix of its own.
func (f *trotsFile) addFluenceLimits(ctx context.Context, sum *dataset.Sum) error {
	for k := 0; sum != nil && k < len(sum.Entries); k++ {
		e, kind := sum.Entries[k], fluenceMatrix
		if !e.LimitsFluence {
			continue
		}
		d, err := sum.Matrices[e.Matrix].Load(ctx)
		if err != nil {
			return err
		}
		if e.Cost == dataset.Quadratic {
			kind = quadraticMatrix
		}
		id, err := f.addMatrix(e.Name, kind, d.Matrix, d.Offset)
		if err != nil {
			return err
		}
		f.addGoal(e, id, math.NaN())
	}
	return nil
}
