package matrad

import (
	"cmp"
	"context"
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/smoothing"
)

// numbering reads a number for each bixel. matRad counts from 1, and pyRadPlan from 0.
func (r *reader) numbering(v *matfile.Value) []float64 {
	numbers := r.perBeamlet(v)
	if len(numbers) > 0 && slices.Min(numbers) == 0 {
		for j := range numbers {
			numbers[j]++
		}
	}
	return numbers
}

// readBeams finds each bixel's beam, and the beams' angles.
func (r *reader) readBeams(dij *matfile.Value) {
	v := r.Field(dij, 0, "beamNum")
	numbers := r.numbering(v)
	if i := slices.IndexFunc(numbers, func(x float64) bool { return !isIndex(x, dataset.MaxBeamlets) }); i >= 0 {
		r.Fail(v.Errorf("has %v as element %d, which is no beam's number; compute dij again", numbers[i], i+1))
	}
	if r.Err != nil || numbers == nil {
		return
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(numbers)))
	for _, number := range distinct {
		r.Beams = append(r.Beams, dataset.Beam{Number: int(number), Gantry: math.NaN(), Couch: math.NaN()})
	}
	counts := make([]int, len(distinct))
	for _, number := range numbers {
		beam, _ := slices.BinarySearch(distinct, number)
		counts[beam]++
		r.Places = append(r.Places, dataset.Beamlet{Beam: beam, Number: counts[beam], X: math.NaN(), Y: math.NaN()})
	}
}

// readAngles takes them from stf, which dij was computed from, or else from pln.
func (r *reader) readAngles() {
	stf, planned := r.variable("stf"), r.Field(r.variable("pln"), 0, "propStf")
	read := func(field string, number int) float64 {
		if stf != nil && stf.Kind != matfile.Other && number <= stf.Len() {
			beam, element := r.Record(stf, number-1)
			if angle := r.Finite(r.Field(beam, element, field), 1); angle != nil {
				return angle[0]
			}
		}
		if angles := r.Finite(r.Field(planned, 0, field+"s"), dataset.MaxStructures); len(angles) == len(r.Beams) && number <= len(angles) {
			return angles[number-1]
		}
		return math.NaN()
	}
	for i := range r.Beams {
		beam := &r.Beams[i]
		beam.Gantry, beam.Couch = read("gantryAngle", beam.Number), read("couchAngle", beam.Number)
	}
}

// readPositions finds each bixel's ray in stf, and offers the smoothing matrix of those places.
func (r *reader) readPositions(dij *matfile.Value) {
	stf := r.variable("stf")
	if stf == nil {
		return
	}
	rays, bixels := r.numbering(r.Need(dij, 0, "rayNum")), r.numbering(r.Need(dij, 0, "bixelNum"))
	if r.Places == nil || rays == nil || bixels == nil {
		r.Fail(dij.Errorf("lacks beamNum, rayNum or bixelNum; compute it again"))
		return
	}
	positions := make([]smoothing.Position, r.Beamlets)
	errs := make([]error, parallel.Workers(0))
	parallel.Ranges(len(errs), len(positions), func(w, from, to int) {
		own := *r // with a cursor of its own
		own.placeBixels(stf, rays, bixels, positions, from, to)
		errs[w] = own.Err
	})
	r.Fail(cmp.Or(errs...))
	if r.Err != nil {
		return
	}
	for j, p := range positions {
		r.Places[j].X, r.Places[j].Y, r.Places[j].Energy = p.X, p.Y, p.Energy
	}
	r.Smoothing = func(context.Context) (*sparse.Matrix, error) { return smoothing.FromPositions(positions), nil }
}

// placeBixels fills a range of the positions.
func (r *reader) placeBixels(stf *matfile.Value, rays, bixels []float64, positions []smoothing.Position, from, to int) {
	var beamRays *matfile.Value
	var place, energies []float64
	for j := from; j < to; j++ {
		number := r.Beams[r.Places[j].Beam].Number
		newBeam := j == from || r.Places[j].Beam != r.Places[j-1].Beam
		if newBeam {
			if beamRays = nil; number <= stf.Len() {
				beam, element := r.Record(stf, number-1)
				beamRays = r.Need(beam, element, "ray")
			}
		}
		if newBeam || rays[j] != rays[j-1] {
			place, energies = r.readRay(beamRays, rays[j])
		}
		if len(place) != 3 || len(energies) > 1 && !isIndex(bixels[j], len(energies)) {
			r.Fail(stf.Errorf("has no position for bixel %v of ray %v of beam %v; save the stf that dij was computed from", bixels[j], rays[j], number))
			return
		}
		// In the beam's eye view the beam runs along y.
		positions[j] = smoothing.Position{Beam: float64(number), X: place[0], Y: place[2]}
		if len(energies) > 0 {
			positions[j].Energy = energies[min(max(int(bixels[j]), 1), len(energies))-1]
		}
	}
}

func (r *reader) readRay(rays *matfile.Value, number float64) (place, energies []float64) {
	if rays == nil || !isIndex(number, rays.Len()) {
		return nil, nil
	}
	ray, element := r.Record(rays, int(number)-1)
	return r.Finite(r.Need(ray, element, "rayPos_bev"), 3), r.Finite(r.Field(ray, element, "energy"), r.Beamlets)
}
