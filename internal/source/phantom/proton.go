package phantom

import (
	"context"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/thesistables"
)

// A long, slim target, so that most pairs of spots share no voxel. The larynx overlaps it, and
// the cord and the brainstem lie against it.
var (
	longTarget    = shape{{at(0, 0, 170), at(0, 0, -170), 22}}
	longCord      = shape{{at(0, 29, 130), at(0, 29, -190), 6}}
	longBrainstem = shape{{at(0, 33, 140), at(0, 30, 185), 12}}
	longLarynx    = shape{{at(0, -32, 20), at(0, -32, -20), 18}}
)

// Proton returns a case of scanned protons whose normal matrix AᵀA is sparse: 15,000 spots in two
// opposed beams, and 40,000 voxels. More spots are also narrower, so they make it sparser still.
func Proton(ctx context.Context, o Options) (*dataset.Case, error) { return protons(ctx, o, nil) }

// RobustProton is Proton in nine scenarios: the nominal one, and set-up errors of 1.5 mm along every axis at once.
func RobustProton(ctx context.Context, o Options) (*dataset.Case, error) {
	const mm = 1.5
	return protons(ctx, o, r3.Box{Min: at(-mm, -mm, -mm), Max: at(mm, mm, mm)}.Vertices())
}

func protons(ctx context.Context, o Options, shifts []point) (*dataset.Case, error) {
	const (
		spots                                                   = 15000
		targetVoxels, cordVoxels, brainstemVoxels, larynxVoxels = 30000, 3000, 3000, 4000
		percent                                                 = 0.5 // roughly, for the check on size
	)
	size, err := o.size(spots, thesistables.Matrix{Voxels: targetVoxels + cordVoxels + brainstemVoxels + larynxVoxels, Percent: percent})
	if err != nil {
		return nil, err
	}
	d := protonBeams(longTarget, size.Beamlets)
	cutoff := spotCutoff * d.pitch
	organs := []organ{
		{targetName, longTarget, 0, o.voxels(targetVoxels), cutoff},
		{cordName, longCord, 0, o.voxels(cordVoxels), cutoff},
		{brainstemName, longBrainstem, 0, o.voxels(brainstemVoxels), cutoff},
		{larynxName, longLarynx, 0, o.voxels(larynxVoxels), cutoff},
	}
	c, err := assemble(ctx, "proton", o.Seed, d, organs)
	for i := 0; err == nil && i < len(organs); i++ {
		for _, shift := range shifts {
			c.Structures[i].Scenarios = append(c.Structures[i].Scenarios, organs[i].loader(d, o.Seed, shift))
		}
	}
	return c, err
}

// A spot's standard deviations across and along the beam, and its cut-off, in pitches.
const spotWidth, peakWidth, spotCutoff = 0.55, 0.7, 1.5

// protonBeams covers the target from left and right with Bragg peaks on a cubic grid.
func protonBeams(target shape, spots int) *delivery {
	d := aim(target, spots, 3, func(pitch float64) []field {
		var layers []field
		for _, angle := range [...]float64{math.Pi / 2, -math.Pi / 2} {
			b := beamAt(angle, math.Inf(1))
			centre, reach := b.depth(point{}), target.bounds(2*pitch).Max.X
			for peak := centre - reach; peak <= centre+reach; peak += pitch {
				layers = append(layers, energyLayer(b, target, peak, peakWidth*pitch))
			}
		}
		return layers
	})
	sigma := spotWidth * d.pitch
	d.core = func(offset float64) float64 { return math.Exp(-offset * offset / (2 * sigma * sigma)) }
	return d
}

// energyLayer returns the spots of a parallel beam whose Bragg peaks lie at one depth.
func energyLayer(b beam, target shape, peak, width float64) field {
	return field{
		beam:      b,
		depthDose: func(depth float64) float64 { return braggCurve(depth-peak, width) },
		clearance: func(u, v float64) float64 {
			onPlane := at(u*b.dy, -u*b.dx, v)
			return target.distance(r3.Add(onPlane, r3.Scale(peak-b.depth(onPlane), at(b.dx, b.dy, 0))))
		},
	}
}

// braggCurve is the dose at a distance past the peak: a plateau that rises to the peak, then a
// Gaussian fall to nothing.
func braggCurve(past, width float64) float64 {
	const plateau, fallOff = 0.25, 3
	z := past / width
	switch {
	case z > fallOff:
		return 0
	case z > 0:
		return math.Exp(-z * z / 2)
	default:
		return plateau + (1-plateau)/(1+z*z/2)
	}
}
