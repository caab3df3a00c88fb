// Package pooled states for the solver the metrics that pool many voxels: the EUD, the LTCP and the mean of a tail.
package pooled

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// Sum is a weighted sum of surprises on the rows of one matrix, plus a constant.
type Sum struct {
	Structures []problem.Structure
	Constant   float64
}

// At returns the sum, given the dose in each row of the matrix.
func (s Sum) At(everywhere []float64) float64 {
	total := s.Constant
	for _, part := range s.Structures {
		for voxel := range part.Voxels() {
			total += part.Weight * part.Surprise(everywhere[part.Row(voxel)]-part.Shift(voxel))
		}
	}
	return total
}

// Couple makes one function of the structures, and returns them.
func (s Sum) Couple(c *problem.Coupling) []problem.Structure {
	for i := range s.Structures {
		s.Structures[i].Coupling = c
	}
	return s.Structures
}

// Surprise is the goal whose mean surprise is 1 just when an EUD or a LogLTCP is at a dose. There it changes by the rate per Gy.
func Surprise(m dvh.Metric, dose float64) (goal fuzzy.Number, rate float64) {
	if m.Kind == dvh.EUD {
		return fuzzy.Power(dose, m.Exponent), math.Abs(m.Exponent) / dose
	}
	return fuzzy.Logistic(dose, m.Exponent), math.Abs(m.Exponent)
}

// Mean is exactly the mean surprise of a region on the dose grid.
func Mean(r dataset.Region, goal fuzzy.Number) Sum {
	return gather(r, goal, r.Spread(r.Shares()), nil)
}

// MeanNear is Mean for any region. For CT voxels it is a sum on the dose grid that agrees in value and slope with theirs at a known dose.
func MeanNear(r dataset.Region, goal fuzzy.Number, everywhere []float64) Sum {
	if r.Drawn == nil {
		return Mean(r, goal)
	}
	shares := slices.Clone(r.From(everywhere))
	for i, dose := range shares {
		shares[i] = goal.Smooth.Slope * (dose - goal.Smooth.Origin)
	}
	return fit(r, goal, r.Shares(), shares, everywhere)
}

// gather gives the rows of equal weight a structure. The heaviest goes first, since the solver starts a budget by that. Shifts may be nil.
func gather(r dataset.Region, goal fuzzy.Number, weights, shifts []float64) (s Sum) {
	rows := map[float64][]int32{}
	for row, weight := range weights {
		if weight > 0 {
			rows[weight] = append(rows[weight], int32(row))
		}
	}
	for _, weight := range slices.Backward(slices.Sorted(maps.Keys(rows))) {
		s.Structures = append(s.Structures, problem.Structure{
			Matrix: r.Matrix, Offset: r.Offset, Rows: rows[weight], Goal: goal, Weight: weight, Shifts: sparse.Gather(shifts, rows[weight]),
		})
	}
	return s
}

// fit states Σ weight·φ(share) over a region's voxels, for a smooth goal's curve φ and the shares at a known dose. The rows get
// weights of a few sizes, and shifts that give each its right slope there.
func fit(r dataset.Region, goal fuzzy.Number, weights, shares, everywhere []float64) Sum {
	const sizesPerDoubling, lightest = 2, 1e-6
	smooth, value, slopes := goal.Smooth, 0.0, make([]float64, len(shares))
	for i, share := range shares {
		if surprise := smooth.Curve.Surprise(share); surprise > 0 && !math.IsInf(surprise, 1) {
			slope, _ := smooth.Curve.Rates(share)
			value, slopes[i] = value+weights[i]*surprise, weights[i]*slope
		}
	}
	slopes = r.Spread(slopes)
	idle, shifts := r.Spread(floats.MulTo(make([]float64, len(shares)), weights, shares)), make([]float64, len(slopes))
	weights = slices.Clone(r.Spread(weights))
	heaviest := slices.Max(weights)
	for row, weight := range weights {
		if weight == 0 {
			continue
		}
		weights[row] = heaviest * math.Exp2(math.Ceil(sizesPerDoubling*math.Log2(max(lightest, weight/heaviest)))/sizesPerDoubling)
		share := idle[row] / weight
		if slopes[row] > 0 {
			share, _ = smooth.Curve.ShareAt(slopes[row] / weights[row])
		}
		shifts[row] = everywhere[row] - smooth.Origin - share/smooth.Slope
	}
	s := gather(r, goal, weights, shifts)
	s.Constant = value - s.At(everywhere)
	return s
}

// Tangent returns a row and a level that it keeps to, on the requirement's side, in every plan that meets the requirement.
// It is sharpest near the given doses of the region's voxels.
func Tangent(r dataset.Region, req dvh.Requirement, doses []float64, workers int) (row dataset.Dose, level float64) {
	h, weights := dvh.New(doses, r.Volumes), r.Shares()
	value := req.Of(h)
	if req.IsTail() {
		edge, share := req.Tail(h)
		var beyond, onEdge float64
		for i, dose := range doses {
			if dose == edge {
				onEdge += weights[i]
			} else if (dose < edge) == req.AtLeast {
				beyond += weights[i]
			} else {
				weights[i] = 0
			}
		}
		for i, dose := range doses {
			if weights[i] /= share; dose == edge {
				weights[i] *= (share - beyond) / onEdge
			}
		}
		return r.Weighted(weights, workers), req.Limit
	}
	for i, dose := range doses {
		if req.Kind != dvh.EUD {
			weights[i] *= math.Exp(req.Exponent * (value - dose))
		} else if value > 0 { // else the mean serves, which lies on the right side of any EUD
			weights[i] *= math.Pow(max(0, dose)/value, req.Exponent-1)
		}
	}
	if level = req.Limit; req.Kind != dvh.EUD {
		level += floats.Dot(weights, doses) - value
	}
	return r.Weighted(weights, workers), level
}
