package presolve

import (
	"cmp"
	"math"
	"slices"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

// typicalDose is the highest dose that a goal asks for, or failing that the lowest limit above zero.
func typicalDose(p *problem.Problem) float64 {
	wanted, limit := 0.0, math.Inf(1)
	for i := range p.Structures {
		goal := p.Structures[i].Goal
		if p.Structures[i].Weight == 0 {
			goal = fuzzy.Any()
		}
		wanted = max(wanted, goal.B, p.Structures[i].MeanFrom)
		for _, dose := range [...]float64{goal.C, goal.D} {
			if dose > 0 {
				limit = min(limit, dose)
			}
		}
	}
	if math.IsInf(limit, 1) {
		limit = 1
	}
	return cmp.Or(wanted, limit)
}

// slight is the share of the typical dose that stands for a small miss, where a cost has no ramp to measure it by.
const slight = 1.0 / 60

// findUnit returns what a small miss costs under the lightest of the objective's terms, given the
// size of a fluence. It scales with the weights, and so does a test for stopping that is built on it.
func (m *Model) findUnit(level float64) float64 {
	var costs []float64
	miss := slight * m.Dose
	for b, s := range m.Problem.Structures {
		from, to := m.RampsOf(b)
		for _, r := range m.Ramps[from:min(to, from+4)] { // one voxel has at most four
			switch share := math.Abs(r.Slope) * miss; {
			case r.Coupling != nil:
				costs = append(costs, math.Abs(r.Coupling.price)*share)
			case r.Kind == Hinge:
				costs = append(costs, r.Weight*share)
			case r.Ends:
				costs = append(costs, r.Weight)
			case r.Kind == Curved:
				costs = append(costs, r.Weight*r.Curve.Surprise(r.Onset+share))
			}
		}
		costs = append(costs, math.Abs(s.MeanWeight)*miss)
	}
	if q := m.Quadratic; q != nil && len(q.Values) > 0 {
		costs = append(costs, slices.Max(q.Values)*level*level)
	}
	if costs = slices.DeleteFunc(costs, func(cost float64) bool { return cost == 0 }); len(costs) == 0 {
		return 1
	}
	const resolution = 1e-10 // of one term beside another, in float64 and with room for a tolerance
	return max(slices.Min(costs), resolution*slices.Max(costs))
}

// evenFluence gives every beamlet 1, but less to one whose entries are far above the others'.
func evenFluence(peaks []float64) []float64 {
	const far = 4
	even := slices.Sorted(slices.Values(peaks))
	if len(even) == 0 {
		return even
	}
	high := far * even[(len(even)-1)*3/4]
	for j, peak := range peaks {
		if even[j] = 1; peak > high && high > 0 {
			even[j] = high / peak
		}
	}
	return even
}
