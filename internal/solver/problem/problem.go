// Package problem states what is minimised, with no reference to files or solvers.
package problem

import (
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
)

// Problem asks for the fluence 0 ≤ x ≤ MaxFluence that minimises
//
//	Σ over structures (Weight·Σ surprise + MeanWeight·mean dose) + ½ SmoothingWeight·xᵀ Smoothing x.
type Problem struct {
	Beamlets   int
	MaxFluence float64
	Structures []Structure

	Smoothing       *sparse.Matrix // symmetric; nil for none
	SmoothingWeight float64

	Start *LeastSquares // the file's recipe for a first fluence; nil if there is none or it was not read
}

// Structure is a goal for the doses Matrix·x + Offset.
type Structure struct {
	Name       string
	Matrix     *sparse.Matrix
	Offset     []float64 // one per voxel; nil means zero
	Goal       fuzzy.Number
	Weight     float64 // per voxel; at 0 the goal, support included, is ignored
	MeanWeight float64 // per Gy of the mean dose
}

// LeastSquares asks for the fluence whose products with the stacked Blocks come nearest to Wanted.
type LeastSquares struct {
	Blocks []*sparse.Matrix
	Wanted []float64
}

// Add asks for matrix·x + offset to be near one value in every row.
func (l *LeastSquares) Add(matrix *sparse.Matrix, offset []float64, wanted float64) {
	l.Blocks = append(l.Blocks, matrix)
	for i := range matrix.Rows {
		l.Wanted = append(l.Wanted, wanted)
		if offset != nil {
			l.Wanted[len(l.Wanted)-1] -= offset[i]
		}
	}
}
