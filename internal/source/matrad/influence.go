package matrad

import (
	"context"
	"math"
	"strings"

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
	if scenarios.Kind == matfile.Cell && scenarios.Len() > 1 {
		r.notef("dij.physicalDose has several scenarios, and only the nominal one is optimised, so the plan is not robust")
	}
	pln := r.variable("pln")
	return &influence{stored: nominal, scale: r.readFractions(pln) * r.readRBE(dij, pln)}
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

// readRBE returns the constant RBE, or 1, and notes what kind of dose that leaves.
func (r *reader) readRBE(dij, pln *matfile.Value) float64 {
	mode := ""
	if v := r.Field(pln, 0, "radiationMode"); v != nil && v.Kind == matfile.Char {
		mode = strings.ToLower(r.text(v))
	}
	biological := dij.HasField("mAlphaDose") || mode == "carbon"
	if v := r.Field(dij, 0, "RBE"); v != nil && v.Len() > 1 {
		biological = true
	} else if rbe := r.Number(v, math.NaN()); !math.IsNaN(rbe) && mode != "carbon" {
		if rbe <= 0 || rbe > maxRBE {
			r.Fail(v.Errorf("is %v; give a constant above 0 and up to %d, such as 1.1", rbe, maxRBE))
		}
		r.notef("doses are physical dose times the constant RBE of %v", rbe)
		return rbe
	}
	switch {
	case biological:
		r.notef("only physical dose is optimised: a variable RBE, as for carbon, is not linear and is left out, though the file's prescriptions may be meant as RBE-weighted dose")
	case mode == "protons", mode == "helium":
		r.notef("only physical dose is optimised, since the file has no constant dij.RBE for its %s", mode)
	}
	return 1
}

// matrix returns the dose in Gy over the whole course.
func (f *influence) matrix(ctx context.Context) (*sparse.Matrix, error) {
	whole, err := f.stored.Matrix(ctx)
	if err != nil {
		return nil, err
	}
	if err := dataset.CheckDose(whole); err != nil {
		// Not wrapped: this fault is the whole file's, so no structure may be passed over for it.
		return nil, f.stored.Errorf("is %s; compute it again", err.Error())
	}
	for k := range whole.Values {
		if whole.Values[k] *= f.scale; whole.Values[k] == 0 || math.IsInf(whole.Values[k], 0) {
			return nil, f.stored.Errorf("has an entry that is out of range over the whole course; compute it again")
		}
	}
	return whole, nil
}
