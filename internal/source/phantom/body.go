package phantom

import "math"

// section is a slice of a body of water: an ellipse, centred on the midline at y. All are in mm.
type section struct{ y, halfWidth, halfDepth float64 }

// body gives the section at each height.
type body func(z float64) section

func cylinder(halfWidth, halfDepth float64) body {
	return func(float64) section { return section{0, halfWidth, halfDepth} }
}

// station is a body's section at one height.
type station struct {
	z float64
	section
}

// lofted passes smoothly through some stations, given from the feet up, all enlarged by a factor.
func lofted(factor float64, stations ...station) body {
	return func(z float64) section {
		z, k := z/factor, 1
		for k < len(stations)-1 && stations[k].z < z {
			k++
		}
		low, high := stations[k-1], stations[k]
		t := min(max((z-low.z)/(high.z-low.z), 0), 1)
		blend := func(a, b float64) float64 { return factor * (a + (b-a)*t*t*(3-2*t)) }
		return section{blend(low.y, high.y), blend(low.halfWidth, high.halfWidth), blend(low.halfDepth, high.halfDepth)}
	}
}

func (b body) holds(p point) bool {
	s := b(p.Z)
	return math.Hypot(p.X/s.halfWidth, (p.Y-s.y)/s.halfDepth) <= 1
}
