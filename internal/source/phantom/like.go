package phantom

import (
	"context"
	"fmt"
	"math"

	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/thesistables"
)

// LikeSize returns the size of Like's case without making it.
func LikeSize(patient int, o Options) (Size, error) {
	p, err := thesistables.PatientNumber(patient)
	if err != nil {
		return Size{}, err
	}
	return o.size(p.Beamlets, p.Target, p.SpinalCord, p.Brainstem, p.Larynx)
}

// Like returns a photon case with the beamlets and voxels of the thesis's patient of that number,
// and densities fitted to that patient's. Scaling samples the same anatomy more finely, so the
// densities stay.
func Like(ctx context.Context, patient int, o Options) (*dataset.Case, error) {
	size, err := LikeSize(patient, o)
	if err != nil {
		return nil, err
	}
	p := thesistables.Patients()[patient-1]

	// The patients' targets have much the same number of entries in a row. So their beamlets are
	// alike, and it is the area of the target that grows with their number.
	const beams, beamletsAtFullSize = 23, 10000
	stature := math.Sqrt(float64(p.Beamlets) / beamletsAtFullSize)
	target := organ{name: targetName, shape: neckTarget.scaled(stature), voxels: o.voxels(p.Target.Voxels)}
	cord := organ{name: cordName, shape: neckCord.scaled(stature), voxels: o.voxels(p.SpinalCord.Voxels)}
	brainstem := organ{name: brainstemName, shape: neckBrainstem.scaled(stature), voxels: o.voxels(p.Brainstem.Voxels)}
	larynx := organ{name: larynxName, shape: neckLarynx.scaled(stature), voxels: o.voxels(p.Larynx.Voxels)}
	d := photonBeams(target.shape, beams, size.Beamlets)

	target.fitCutoff(d, o.Seed, p.Target.Percent/100)
	larynx.fitCutoff(d, o.Seed, p.Larynx.Percent/100)
	cord.cutoff, brainstem.cutoff = target.cutoff, target.cutoff
	cord.fitHeight(d, o.Seed, p.SpinalCord.Percent/100, 15*stature, -200)
	cord.fitCutoff(d, o.Seed, p.SpinalCord.Percent/100) // for a cord still too thin at mid-field
	brainstem.fitHeight(d, o.Seed, p.Brainstem.Percent/100, -30*stature, 100)

	name := fmt.Sprintf("like-%02d", patient)
	return assemble(ctx, name, o.Seed, d, []organ{target, cord, brainstem, larynx})
}

// fitCutoff sets the cut-off at which the organ's matrix has the density.
func (o *organ) fitCutoff(d *delivery, seed uint64, density float64) {
	const widest, narrowest = 100, 5
	probe := o.probe(seed)
	o.cutoff = bisect(widest, narrowest, func(cutoff float64) bool { return d.density(probe, cutoff) > density })
}

// fitHeight slides the organ along the patient, out of the beams, until its matrix has the
// density. At a shift of far no beamlet reaches it.
func (o *organ) fitHeight(d *delivery, seed uint64, density, near, far float64) {
	if density == 0 {
		o.shape = o.shape.raised(far)
		return
	}
	probe := o.probe(seed)
	moved := make([]point, len(probe))
	o.shape = o.shape.raised(bisect(near, far, func(shift float64) bool {
		for i, p := range probe {
			moved[i] = at(p.X, p.Y, p.Z+shift)
		}
		return d.density(moved, o.cutoff) > density
	}))
}

// bisect finds where tooDense turns false on the way from dense to thin.
func bisect(dense, thin float64, tooDense func(float64) bool) float64 {
	for range 11 {
		if middle := (dense + thin) / 2; tooDense(middle) {
			dense = middle
		} else {
			thin = middle
		}
	}
	return (dense + thin) / 2
}
