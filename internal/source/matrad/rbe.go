package matrad

import (
	"cmp"
	"math"
	"strings"

	"fuzzyrt/internal/format/matfile"
)

// The quantities that matRad optimises, and the models that are linear, in lower case.
const (
	physicalDose = "physicaldose"
	weightedDose = "rbexdose"

	noModel       = "none"
	constantModel = "constrbe"
)

// protonRBE is what matRad takes where dij has none.
const protonRBE = 1.1

// setting reads a word in lower case, and gives "" for anything else.
func (r *reader) setting(v *matfile.Value) string {
	if v == nil || v.Kind != matfile.Char {
		return ""
	}
	return strings.ToLower(r.text(v))
}

// readBiology returns the quantity and the model that pln names. Either is "" if it does not say.
func (r *reader) readBiology(pln *matfile.Value) (quantity, model string) {
	options, bio := r.Field(pln, 0, "propOpt"), cmp.Or(r.Field(pln, 0, "bioModel"), r.Field(pln, 0, "bioParam"))
	model = cmp.Or(r.setting(bio), r.setting(r.Field(bio, 0, "model")))
	if bio != nil && bio.Kind == matfile.Other { // an object shows only its class
		model = map[string]string{"matRad_ConstantRBE": constantModel, "matRad_EmptyBiologicalModel": noModel}[bio.Class]
	}
	quantity = cmp.Or(r.setting(r.Field(options, 0, "quantityOpt")), r.setting(r.Field(bio, 0, "quantityOpt")))
	switch older := r.setting(r.Field(options, 0, "bioOptimization")); { // matRad 2 names both in one word
	case model != "":
	case strings.HasPrefix(older, "const_"):
		model = constantModel
	default:
		model = older
	}
	switch {
	case quantity == "" && model == noModel:
		quantity = physicalDose
	case quantity == "" && model != "", quantity == "rbexd":
		quantity = weightedDose
	}
	return quantity, model
}

// readRBE returns the constant RBE that matRad would apply, or 1, and notes what kind of dose that leaves.
func (r *reader) readRBE(dij, pln *matfile.Value) float64 {
	mode, stored := r.setting(r.Field(pln, 0, "radiationMode")), r.Field(dij, 0, "RBE")
	quantity, model := r.readBiology(pln)
	if quantity == physicalDose {
		if stored != nil {
			r.notef("doses are physical, as pln asks, so dij.RBE is not applied")
		}
		return 1
	}
	rbe, varies := math.NaN(), stored != nil && stored.Len() > 1
	if !varies {
		rbe = r.Number(stored, rbe)
	}
	if model == "" || model == noModel {
		varies = varies || mode == "carbon" || dij.HasField("mAlphaDose") && math.IsNaN(rbe)
	} else {
		varies = varies || model != constantModel
	}
	if math.IsNaN(rbe) && (model == constantModel || quantity == weightedDose && mode == "protons") {
		rbe = protonRBE
	}
	switch {
	case quantity != "" && quantity != weightedDose:
		r.notef("only physical dose is optimised: pln asks for the %s, which is not linear in the fluence", quantity)
	case varies:
		r.notef("only physical dose is optimised: a variable RBE, as for carbon, is not linear and is left out, though the file's prescriptions may be meant as RBE-weighted dose")
	case rbe <= 0 || rbe > maxRBE:
		r.Fail(stored.Errorf("is %v; give a constant above 0 and up to %d, such as 1.1", rbe, maxRBE))
	case !math.IsNaN(rbe):
		r.notef("doses are physical dose times the constant RBE of %v", rbe)
		return rbe
	case mode == "protons", mode == "helium":
		r.notef("only physical dose is optimised, since the file has no constant dij.RBE for its %s", mode)
	}
	return 1
}
