package passes

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/source/dataset"
)

// candidate is a plan. It measures itself on demand, in float64 from the unaltered matrices.
type candidate struct {
	fluence  []float64
	workers  int
	products map[*sparse.Matrix][]float64
	values   map[*Criterion]float64

	// Of the pass that found it:
	quality  float64                // the objective, less what the pass pushed on
	pressure map[*Criterion]float64 // the rate at which the objective would fall per Gy, if its terms gave way
}

func newCandidate(fluence []float64, workers int) *candidate {
	return &candidate{fluence: fluence, workers: workers, products: map[*sparse.Matrix][]float64{}, values: map[*Criterion]float64{}}
}

// doses must not be changed.
func (c *candidate) doses(r dataset.Region) []float64 {
	return r.From(c.everywhere(r))
}

// everywhere gives the dose in each row of a region's matrix.
func (c *candidate) everywhere(r dataset.Region) []float64 {
	if c.products[r.Matrix] == nil {
		c.products[r.Matrix] = r.Matrix.AffineOn(c.workers, c.fluence, r.Offset)
	}
	return c.products[r.Matrix]
}

// where returns the part of a region whose doses pass a test.
func (c *candidate) where(r dataset.Region, passes func(dose float64) bool) dataset.Region {
	voxels := []int32{}
	for voxel, dose := range c.doses(r) {
		if passes(dose) {
			voxels = append(voxels, int32(voxel))
		}
	}
	return r.Part(voxels)
}

// value is that of a criterion's worst scenario.
func (c *candidate) value(of *Criterion) float64 {
	if _, known := c.values[of]; !known {
		for k, r := range of.Regions {
			if value := of.Measure(c.doses(r), r.Volumes); k == 0 || of.Excess(value) > of.Excess(c.values[of]) {
				c.values[of] = value
			}
		}
	}
	return c.values[of]
}

func (c *candidate) excess(d demand) float64 { return d.Excess(c.value(d.of)) }

func (c *candidate) meets(demands ...demand) bool {
	return !slices.ContainsFunc(demands, func(d demand) bool { return !c.staysUnder(d) && !d.Holds(c.value(d.of)) })
}

// staysUnder reports that no voxel at all passes an upper limit on a dose. That spares interpolating a whole body.
func (c *candidate) staysUnder(d demand) bool {
	return !d.AtLeast && d.Kind == dvh.Max && !slices.ContainsFunc(d.of.Regions, func(r dataset.Region) bool {
		return r.Drawn == nil || !(slices.Max(c.everywhere(r)) < d.Limit*(1-rounding))
	})
}

// toward returns the plan a share of the way to another.
func (c *candidate) toward(other *candidate, share float64) *candidate {
	fluence := floats.ScaleTo(make([]float64, len(c.fluence)), 1-share, c.fluence)
	floats.AddScaled(fluence, share, other.fluence)
	between := newCandidate(fluence, c.workers)
	between.quality, between.pressure = other.quality, other.pressure
	return between
}
