package matrad

import (
	"context"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/smoothing"
)

// readPositions finds each bixel's ray in stf, and offers the smoothing matrix of those places.
func (r *reader) readPositions(dij *matfile.Value) {
	stf := r.variable("stf")
	if stf == nil {
		return
	}
	beams, rays := r.perBeamlet(r.Need(dij, 0, "beamNum")), r.perBeamlet(r.Need(dij, 0, "rayNum"))
	bixels := r.perBeamlet(r.Need(dij, 0, "bixelNum"))
	if beams == nil || rays == nil || bixels == nil {
		r.Fail(dij.Errorf("has an empty beamNum, rayNum or bixelNum; compute it again"))
		return
	}
	positions := make([]smoothing.Position, r.Beamlets)
	var beamRays *matfile.Value
	var place, energies []float64
	for j := range positions {
		newBeam := j == 0 || beams[j] != beams[j-1]
		if newBeam {
			if beamRays = nil; isIndex(beams[j], stf.Len()) {
				beamRays = r.Need(stf, int(beams[j])-1, "ray")
			}
		}
		if newBeam || rays[j] != rays[j-1] {
			place, energies = r.readRay(beamRays, rays[j])
		}
		if len(place) != 3 || len(energies) > 1 && !isIndex(bixels[j], len(energies)) {
			r.Fail(stf.Errorf("has no position for bixel %v of ray %v of beam %v; save the stf that dij was computed from", bixels[j], rays[j], beams[j]))
			return
		}
		// In the beam's eye view the beam runs along y.
		positions[j] = smoothing.Position{Beam: beams[j], X: place[0], Y: place[2]}
		if len(energies) > 0 {
			positions[j].Energy = energies[min(max(int(bixels[j]), 1), len(energies))-1]
		}
	}
	if r.Err == nil {
		r.Smoothing = func(context.Context) (*sparse.Matrix, error) { return smoothing.FromPositions(positions), nil }
	}
}

func (r *reader) readRay(rays *matfile.Value, number float64) (place, energies []float64) {
	if rays == nil || !isIndex(number, rays.Len()) {
		return nil, nil
	}
	return r.Finite(r.Need(rays, int(number)-1, "rayPos_bev"), 3), r.Finite(r.Field(rays, int(number)-1, "energy"), r.Beamlets)
}
