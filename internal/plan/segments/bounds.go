package segments

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

// boundsAsGoals states the bounds that a user has put on the beamlets, which bind sums of weights. grayPerFluence brings them to the size of doses.
func boundsAsGoals(p *problem.Problem, grayPerFluence float64) (goals []problem.Structure) {
	ceiling := problem.Structure{Name: "the upper bounds of the fluence", Goal: fuzzy.AtMost(0, 0), Weight: 1}
	floor := problem.Structure{Name: "the lower bounds of the fluence", Goal: fuzzy.AtLeast(0, 0), Weight: 1}
	var diagonal sparse.Triplets
	for j := range p.Beamlets {
		diagonal.Add(j, j, grayPerFluence)
		if upper := upperBound(p, j); !math.IsInf(upper, 1) {
			ceiling.Rows, ceiling.Shifts = append(ceiling.Rows, int32(j)), append(ceiling.Shifts, grayPerFluence*upper*(1-boundRoom))
		}
		if lower, _ := p.BoundsOf(j); lower > 0 {
			floor.Rows, floor.Shifts = append(floor.Rows, int32(j)), append(floor.Shifts, grayPerFluence*lower*(1+boundRoom))
		}
	}
	ceiling.Matrix = diagonal.Matrix(p.Beamlets, p.Beamlets)
	floor.Matrix = ceiling.Matrix
	return slices.DeleteFunc([]problem.Structure{ceiling, floor}, func(s problem.Structure) bool { return s.Rows == nil })
}

func upperBound(p *problem.Problem, beamlet int) float64 {
	_, upper := p.BoundsOf(beamlet)
	if p.LooseBound {
		return upper
	}
	return min(upper, p.MaxFluence)
}

func breaksBounds(p *problem.Problem, fluence []float64) bool {
	for j, x := range fluence {
		if lower, _ := p.BoundsOf(j); x < lower || x > upperBound(p, j) {
			return true
		}
	}
	return false
}

// within scales down each aperture that takes part in passing an upper bound.
func (m *Collimator) within(p *problem.Problem, s sequence) sequence {
	fluence, weights := m.fluence(s), s.weights()
	for k, a := range s {
		for _, j := range m.open(a) {
			if upper := upperBound(p, j); fluence[j] > upper {
				weights[k] = min(weights[k], a.weight*upper/fluence[j]*(1-2*boundRoom))
			}
		}
	}
	return slices.DeleteFunc(s.weighed(weights), func(a aperture) bool { return a.weight == 0 })
}
