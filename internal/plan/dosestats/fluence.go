package dosestats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/plan/resultfile"
)

// nearness is how close to a bound a beamlet counts as on it, since an interior-point plan never
// touches one. Off is measured against the plan's largest weight, as the bound may be loose.
const nearness = 1e-3

// Assess judges each plan as a whole, once the protocol's structures are in. smoothing may be nil.
func (a *Appraisal) Assess(smoothing *sparse.Matrix, weight float64) {
	for i := range a.Plans {
		plan := &a.Plans[i]
		objective := plan.Sum
		if !a.HasGoals() {
			objective = math.NaN() // criteria alone have none
		}
		for _, s := range a.Structures {
			if len(s.Goals) > 0 {
				objective += s.Doses[i].cost
			}
		}
		plan.Criteria = a.score(i)
		if plan.Weights == nil {
			plan.Assessment = resultfile.Assessment{
				Objective: resultfile.Number(objective), Fluence: resultfile.Fluence{Max: resultfile.Unknown(), Roughness: resultfile.Unknown()},
			}
			continue
		}
		if smoothing != nil && weight > 0 {
			product := make([]float64, len(plan.Weights))
			smoothing.AddMul(plan.Weights, product)
			objective += weight / 2 * floats.Dot(plan.Weights, product)
		}
		plan.Assessment = resultfile.Assessment{Objective: resultfile.Number(objective), Fluence: describe(plan.Weights, a.MaxFluence, smoothing)}
	}
}

// HasGoals reports whether the protocol has more than criteria, and so an objective.
func (a *Appraisal) HasGoals() bool {
	return a.Protocol.WeightedSum || slices.ContainsFunc(a.Structures, func(s Structure) bool { return len(s.Goals) > 0 })
}

func describe(weights []float64, bound float64, smoothing *sparse.Matrix) resultfile.Fluence {
	largest := slices.Max(weights)
	f := resultfile.Fluence{Max: resultfile.Number(largest), Roughness: resultfile.Unknown()}
	for _, x := range weights {
		if x <= nearness*largest {
			f.Off++
		} else if bound > 0 && x >= (1-nearness)*bound {
			f.AtBound++
		}
	}
	if smoothing != nil {
		f.Roughness = resultfile.Number(roughness(weights, smoothing))
	}
	return f
}

// roughness is √(Σ (xᵢ − xⱼ)² / Σ (xᵢ² + xⱼ²)) over the neighbours, which are the pairs with a
// negative entry. It is 0 for a flat fluence, and 1 if no two neighbours are both on.
func roughness(x []float64, smoothing *sparse.Matrix) float64 {
	var differences, sizes float64
	for j := range smoothing.Cols {
		rows, values := smoothing.Column(j)
		for k, i := range rows {
			if int(i) < j && values[k] < 0 {
				differences += (x[i] - x[j]) * (x[i] - x[j])
				sizes += x[i]*x[i] + x[j]*x[j]
			}
		}
	}
	return math.Sqrt(differences / sizes)
}
