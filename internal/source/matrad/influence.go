package matrad

import (
	"context"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// influence is the one matrix that holds the doses of every structure.
type influence struct {
	stored *matfile.Value
	scale  float64 // to Gy over the whole course
}

func (r *reader) readInfluence(dij *matfile.Value) *influence {
	scenarios := r.Need(dij, 0, "physicalDose")
	nominal := r.Cell(scenarios, 0)
	switch {
	case r.Err != nil:
	case nominal == nil:
		r.Fail(dij.Errorf("has an empty physicalDose; compute it with matRad_calcDoseInfluence"))
	case !nominal.IsMatrix():
		r.Fail(nominal.Expected("a real matrix"))
	case nominal.Dims[0] > maxDoseVoxels || nominal.Dims[1] > dataset.MaxBeamlets:
		r.Fail(nominal.Errorf("is a %s, beyond the limit of %d×%d; if the file is not damaged, use a coarser dose grid", nominal, maxDoseVoxels, dataset.MaxBeamlets))
	}
	if r.Err != nil {
		return nil
	}
	r.Beamlets, r.Width = nominal.Dims[1], nominal.Dims[1]
	if r.phases = 1; scenarios.Kind == matfile.Cell {
		r.phases = scenarios.Dims[0]
	}
	pln := r.variable("pln")
	r.fractions = r.readFractions(pln)
	return &influence{stored: nominal, scale: r.fractions * r.readRBE(dij, pln)}
}

func (r *reader) readFractions(pln *matfile.Value) float64 {
	v := r.Field(pln, 0, "numOfFractions")
	if v == nil {
		r.notef("the file has no pln.numOfFractions, so the whole course is taken to be one fraction; if it has more, divide the fluence by their number")
	}
	fractions := r.Number(v, 1)
	if r.Err == nil && !isIndex(fractions, maxFractions) {
		r.Fail(v.Errorf("is %v; give a whole number from 1 to %d", fractions, maxFractions))
	}
	return fractions
}

// matrix returns the dose in Gy over the whole course.
func (f *influence) matrix(ctx context.Context) (*sparse.Matrix, error) {
	whole, negative, err := f.stored.ScaledMatrix(ctx, f.scale)
	if negative {
		// Not wrapped: this fault is the whole file's, so no structure may be passed over for it.
		return nil, f.stored.Errorf("is %s; compute it again", dataset.CheckDose(whole).Error())
	}
	return whole, err
}
