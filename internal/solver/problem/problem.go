// Package problem states what is minimised, with no reference to files or solvers.
package problem

import (
	"math"
	"slices"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
)

// Problem asks for the fluence 0 ≤ x ≤ MaxFluence that minimises
//
//	Σ over structures (Weight·Σ surprise + cost of the mean dose) + ½ SmoothingWeight·xᵀ Smoothing x
//
// and the costs of the couplings, within their budgets and the quadratic limits.
type Problem struct {
	Beamlets   int
	MaxFluence float64
	LooseBound bool // MaxFluence is no wish of the user's, and is raised if it would decide the answer
	// Lower and Upper bound each beamlet on its own. Either may be nil, and MaxFluence holds as well.
	Lower, Upper []float64
	Structures   []Structure

	Smoothing       *sparse.Matrix // symmetric; nil for none
	SmoothingWeight float64
	Quadratics      []QuadraticLimit

	Guess []float64     // a fluence that is thought to be near the optimum; may be nil
	Start *LeastSquares // the file's recipe for a first fluence; nil if there is none or it was not read
}

// BoundsOf returns a beamlet's own bounds.
func (p *Problem) BoundsOf(beamlet int) (lower, upper float64) {
	if upper = math.Inf(1); p.Upper != nil {
		upper = p.Upper[beamlet]
	}
	if p.Lower != nil {
		lower = p.Lower[beamlet]
	}
	return lower, upper
}

// Structure is a goal for some of the doses Matrix·x + Offset. Structures may have one and the same
// Matrix, and then the same Offset: it is held and multiplied only once.
type Structure struct {
	Name       string
	Matrix     *sparse.Matrix
	Offset     []float64 // one per row of Matrix; nil means zero
	Rows       []int32   // its voxels, rising; nil for every row
	Goal       fuzzy.Number
	Shifts     []float64 // per voxel, the Gy by which the goal moves; nil for none
	Weight     float64   // per voxel; at 0 the goal, support included, is ignored
	Linear     bool      // a ramp with no outer corner costs Weight per Gy, and not per Gy²
	MeanWeight float64   // per Gy of the mean dose
	MeanFrom   float64   // if above 0, MeanWeight is per Gy between the mean dose and this
	Coupling   *Coupling // nil if each voxel counts on its own
}

// Voxels counts the structure's rows.
func (s *Structure) Voxels() int {
	if s.Rows == nil {
		return s.Matrix.Rows
	}
	return len(s.Rows)
}

// Shift is the Gy by which a voxel's goal moves.
func (s *Structure) Shift(voxel int) float64 {
	if s.Shifts == nil {
		return 0
	}
	return s.Shifts[voxel]
}

// Surprise is what a voxel's dose less its Shift costs, before its Weight.
func (s *Structure) Surprise(dose float64) float64 {
	if g := s.Goal; s.Linear && (dose < g.B && math.IsInf(g.A, -1) || dose > g.C && math.IsInf(g.D, 1)) {
		return max(g.B-dose, dose-g.C)
	}
	return s.Goal.Surprise(dose)
}

// Row returns the row of Matrix that holds a voxel.
func (s *Structure) Row(voxel int) int {
	if s.Rows == nil {
		return voxel
	}
	return int(s.Rows[voxel])
}

// Blocks returns the distinct matrices, and each structure's index in them. They are in the order of
// their first use, but for dense rows, which go last: the others then keep their rows whatever means are added.
func (p *Problem) Blocks() (blocks []*sparse.Matrix, blockOf []int) {
	for _, dense := range [...]bool{false, true} {
		for _, s := range p.Structures {
			if s.Matrix.IsDenseRow() == dense && !slices.Contains(blocks, s.Matrix) {
				blocks = append(blocks, s.Matrix)
			}
		}
	}
	for _, s := range p.Structures {
		blockOf = append(blockOf, slices.Index(blocks, s.Matrix))
	}
	return blocks, blockOf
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
