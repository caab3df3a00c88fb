package dataset

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"fuzzyrt/internal/base/sparse"
)

// Cost is a function of the values d = Matrix·x + Offset.
type Cost string

// The costs of a weighted sum.
const (
	Linear     Cost = "linear"    // the highest value, or the lowest if it is maximised
	Quadratic  Cost = "quadratic" // ½ xᵀ Matrix x + Offset·x + Constant
	EUD        Cost = "gEUD"      // (mean of dᵃ)^(1/a), with the parameter a
	LTCP       Cost = "LTCP"      // mean of exp(−α(d − p)), with the parameters p and α
	DoseVolume Cost = "dose-volume"
)

// Sum is the problem that a file itself states: the weighted sum of its objectives, within its constraints, for x ≥ 0.
type Sum struct {
	Entries  []SumEntry
	Matrices []SumMatrix
	Defect   error // set if an entry cannot be read, or stated
}

// SumEntry is an objective or a constraint.
type SumEntry struct {
	Name                 string
	Cost                 Cost
	Matrix               int // an index into the sum's
	Minimise, Constraint bool
	LimitsFluence        bool    // it is a convex constraint on no structure's dose, and one of the case's WeightLimits
	Weight, Bound        float64 // of an objective, and of a constraint
	Parameters           [2]float64
}

// SumMatrix has all the rows of one of the file's matrices, and so all its scenarios.
type SumMatrix struct {
	Load          Loader
	Constant      float64
	Rows, Entries int
	IsDose        bool
	Square        bool
}

// Sign is +1 if less of the cost is better, and otherwise −1.
func (e SumEntry) Sign() float64 {
	if e.Minimise {
		return 1
	}
	return -1
}

// Of returns the cost of a fluence, given the entry's matrix. It is not for a dose-volume entry.
func (e SumEntry) Of(d Dose, constant float64, fluence []float64) float64 {
	if e.Cost == Quadratic {
		value := floats.Dot(fluence, d.Matrix.Affine(fluence, nil))/2 + constant
		if d.Offset != nil {
			value += floats.Dot(d.Offset, fluence)
		}
		return value
	}
	values, first := d.Of(fluence), e.Parameters[0]
	if e.Cost == Linear {
		floats.Scale(e.Sign(), values)
		return e.Sign() * slices.Max(values)
	}
	for i, value := range values {
		if values[i] = math.Exp(-e.Parameters[1] * (value - first)); e.Cost == EUD {
			values[i] = math.Pow(value, first)
		}
	}
	if e.Cost == EUD {
		return math.Pow(stat.Mean(values, nil), 1/first)
	}
	return stat.Mean(values, nil)
}

func (kept Columns) ofSum(whole *Sum) *Sum {
	if whole == nil {
		return nil
	}
	sum := *whole
	sum.Matrices = slices.Clone(sum.Matrices)
	for i, m := range whole.Matrices {
		if sum.Matrices[i].Load = kept.ofDose(m.Load); m.Square {
			sum.Matrices[i].Load = func(ctx context.Context) (Dose, error) {
				d, err := m.Load(ctx)
				if err != nil {
					return d, err
				}
				return Dose{kept.ofSquare(d.Matrix), sparse.Gather(d.Offset, kept.asRows())}, nil
			}
		}
	}
	return &sum
}
