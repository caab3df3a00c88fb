package dvh

import (
	"math"
	"slices"
)

// Reading is a way to read a histogram between two voxels. Ours reads none there, but other tools do.
type Reading int

const (
	// Percentile is that of NumPy, matRad and OpenKBP: the doses lie evenly from 0% to 100%. OpenKBP
	// also rounds a volume in cc to whole voxels. A V is counted.
	Percentile Reading = iota
	// Curve is PortPy's: straight lines join each voxel's dose and the volume that gets it.
	Curve
)

// curveEnd is the Gy beyond the hottest voxel at which a Curve reaches no volume.
const curveEnd = 0.01

// Interpolated is the least favourable value that a reading gives a structure.
func (r Requirement) Interpolated(h *Histogram, reading Reading) float64 {
	switch {
	case !r.isInterpolated(h, reading):
		return r.Of(h)
	case r.Kind == Volume:
		colder, exact := slices.BinarySearch(h.doses, r.At)
		if exact || colder == 0 || colder == len(h.doses) {
			return r.Of(h)
		}
		below, _ := slices.BinarySearch(h.doses, h.doses[colder-1])
		return r.volume(blend(h.from(below), h.from(colder), (r.At-h.doses[below])/(h.doses[colder]-h.doses[below])), h)
	}
	place := r.place(h, reading)
	k, next := int(place), h.Max()+curveEnd
	if k+1 < len(h.doses) {
		next = h.doses[k+1]
	}
	return blend(h.doses[k], next, place-float64(k))
}

func blend(from, to, share float64) float64 { return from + share*(to-from) }

func (r Requirement) isInterpolated(h *Histogram, reading Reading) bool {
	return r.Kind == Dose && !r.Exceeds(h) || r.Kind == Volume && reading == Curve
}

// place is where a D lies among the doses, counted from 0 at the coldest.
func (r Requirement) place(h *Histogram, reading Reading) float64 {
	volume := min(r.inVoxels(r.At, h), h.from(0))
	if reading == Curve || h.volumes != nil {
		k := h.coldestOf(volume)
		return float64(k) + min(max(0, (h.from(k)-volume)/(h.from(k)-h.from(k+1))), 1-slack)
	}
	if rounded := max(1, math.Round(volume)); r.InCC && (rounded > volume) == r.AtLeast {
		volume = rounded
	}
	return max(0, 1-volume/h.from(0)) * (h.from(0) - 1)
}

// Stricter lets so many fewer voxels go free that it holds by a reading too, given the structure's histogram under any plan.
func (r Requirement) Stricter(h *Histogram, reading Reading) Requirement {
	switch voxel := r.volume(1, h); {
	case !r.isInterpolated(h, reading):
	case r.Kind == Volume && !r.AtLeast:
		r.Limit = max(0, r.Limit-voxel)
	case r.Kind == Volume:
	case reading == Percentile && h.volumes == nil && r.AtLeast:
		r.At = max(r.At, voxel*(h.from(0)-math.Floor(r.place(h, reading)+slack)))
	case reading == Percentile && h.volumes == nil:
		r.At = min(r.At, voxel*(h.from(0)-math.Ceil(r.place(h, reading)-slack)))
	case !r.AtLeast:
		r.At = max(0, r.At-voxel)
	}
	return r
}
