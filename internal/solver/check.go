package solver

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/thesis"
)

// checkProblem refuses what would make a proof unsound. The matrices' form is their readers' concern.
func checkProblem(p *problem.Problem, o Options) error {
	if !(p.MaxFluence > 0) || math.IsInf(p.MaxFluence, 1) {
		return fault.Inputf("max_fluence is %v: give a positive number", p.MaxFluence)
	}
	for j := 0; (p.Lower != nil || p.Upper != nil) && j < p.Beamlets; j++ {
		if lower, upper := p.BoundsOf(j); !(lower >= 0 && lower <= min(upper, p.MaxFluence)) || p.Quadratics != nil {
			return fault.Inputf("beamlet %d is to have at least %g and at most %g: raise max_fluence, or do without the limits on each weight", j+1, lower, min(upper, p.MaxFluence))
		}
	}
	for _, s := range p.Structures {
		if s.Matrix.Cols != p.Beamlets {
			return fault.Inputf("the matrix of %q has %d columns, but there are %d beamlets", s.Name, s.Matrix.Cols, p.Beamlets)
		}
		if !slices.IsSorted(s.Rows) {
			return fault.Inputf("the rows of %q are not in rising order", s.Name)
		}
		if s.Linear && s.Goal.Smooth.Curve != nil {
			return fault.Inputf("the goal of %q is smooth, so its cost cannot be linear", s.Name)
		}
		if s.MeanFrom > 0 && (s.Voxels() != 1 || s.MeanWeight < 0) {
			return fault.Inputf("the distance of the mean dose of %q from %v Gy needs one row and a weight that is not negative", s.Name, s.MeanFrom)
		}
	}
	if p.Guess != nil && (len(p.Guess) != p.Beamlets || floats.HasNaN(p.Guess)) {
		return fault.Inputf("the fluence to start from must have a number for each of the %d beamlets", p.Beamlets)
	}
	if o.Method == thesisMethod {
		return thesis.Check(p)
	}
	return nil
}
