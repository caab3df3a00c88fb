package matrad

import (
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// particlesPerWeight is the unit of a particle plan's weights.
const particlesPerWeight = 1e6

// readWeightLimits reads the machine's limits on each weight. A defect in them counts only if pln asks for them.
func (r *reader) readWeightLimits(dij *matfile.Value) {
	var limits dataset.WeightLimits
	defect := r.defectOf(func() {
		limits.Asked = r.Number(r.Field(r.Field(r.variable("pln"), 0, "propOpt"), 0, "boundMU"), 0) != 0
		limits.Lower, limits.Upper = r.inWeights(dij, "minMU"), r.inWeights(dij, "maxMU")
		for j, lower := range limits.Lower {
			if math.IsInf(lower, 1) || limits.Upper != nil && lower > limits.Upper[j] {
				r.Fail(dij.Errorf("has a minMU that is not finite, or is above its maxMU, for bixel %d", j+1))
			}
		}
	})
	if defect == nil && (limits.Lower != nil || limits.Upper != nil) {
		r.Weights = &limits
	} else if defect != nil && limits.Asked {
		r.Omitted = append(r.Omitted, dataset.Omission{What: "the limits on the weights", Why: defect.Error()})
	}
}

// inWeights converts a field in monitor units, and gives nil if dij lacks it.
func (r *reader) inWeights(dij *matfile.Value, field string) []float64 {
	each := func(v *matfile.Value) []float64 {
		values := r.Numbers(v, r.Beamlets)
		if values != nil && (r.Beamlets != len(values) && len(values) != 1 || slices.ContainsFunc(values, func(x float64) bool { return !(x >= 0) })) {
			r.Fail(v.Expected(fmt.Sprintf("a number of 0 or more for each of the %d bixels", r.Beamlets)))
		}
		if values == nil || r.Err != nil {
			return nil
		}
		return slices.Repeat(values, r.Beamlets/len(values))
	}
	limits := each(r.Field(dij, 0, field))
	if limits == nil {
		return nil
	}
	particles := each(r.Field(dij, 0, "numParticlesPerMU"))
	if particles == nil || slices.Min(particles) == 0 {
		r.Fail(dij.Errorf("has %s but no numParticlesPerMU to convert it by", field))
		return nil
	}
	for j := range limits {
		limits[j] *= particles[j] / particlesPerWeight
	}
	return limits
}
