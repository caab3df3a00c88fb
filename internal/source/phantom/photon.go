package phantom

import "math"

// photonBeams aims equispaced, divergent 6 MV beams at the target.
func photonBeams(target shape, beams, beamlets int) *delivery {
	const (
		source   = 1000.0 // mm from the isocentre
		penumbra = 2.3    // the standard deviation that blurs a beamlet's edge, in mm
		scatter  = 0.028  // per mm² of beamlet; about a quarter of the dose within 30 mm
	)
	fields := make([]field, beams)
	for n := range fields {
		b := beamAt(2*math.Pi*float64(n)/float64(beams), source)
		outline := b.outline(target)
		fields[n] = field{beam: b, depthDose: photonDepthDose, clearance: func(u, v float64) float64 {
			return outline.distance(at(u, v, 0))
		}}
	}
	d := aim(target, beamlets, 2, func(float64) []field { return fields })
	half := d.pitch / 2
	d.scatter = scatter * d.pitch * d.pitch
	d.core = func(offset float64) float64 {
		const sharpness = 1 / (penumbra * math.Sqrt2)
		if math.Abs(offset) > half+6*penumbra {
			return 0 // far below the scatter, and most offsets are here
		}
		return (math.Erf((offset+half)*sharpness) - math.Erf((offset-half)*sharpness)) / 2
	}
	return d
}

// photonDepthDose builds up over the first 15 mm and then decays.
func photonDepthDose(depth float64) float64 {
	const skin, buildUp, attenuation = 0.4, 4.0, 0.0036 // a share, mm, per mm
	depth = max(depth, 0)
	return (1 - (1-skin)*math.Exp(-depth/buildUp)) * math.Exp(-attenuation*depth)
}
