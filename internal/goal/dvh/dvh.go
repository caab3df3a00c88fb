// Package dvh answers dose-volume questions about a structure, and states what criteria require of it.
package dvh

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
)

// slack is the share of a voxel by which a volume may fall short, so that 95% of 20 is 19 voxels.
const slack = 1e-9

// Histogram is a structure's doses. It has at least one.
type Histogram struct {
	doses   []float64 // rising
	volumes []float64 // of those voxels, in units of unit; nil if all are 1
	above   []float64 // the sums of volumes from each voxel up
	unit    float64   // in cc; 0 if unknown
}

// New takes each voxel's dose and volume in cc. Nil volumes are equal and unknown.
func New(doses, volumes []float64) *Histogram {
	h := &Histogram{}
	if volumes != nil {
		h.unit = slices.Max(volumes)
	}
	if volumes == nil || slices.Min(volumes) == h.unit {
		h.doses = slices.Clone(doses)
		slices.Sort(h.doses)
		return h
	}
	order := coldestFirst(doses)
	h.doses, h.volumes, h.above = make([]float64, len(doses)), make([]float64, len(doses)), make([]float64, len(doses)+1)
	for k, i := range slices.Backward(order) {
		h.doses[k], h.volumes[k] = doses[i], volumes[i]/h.unit
		h.above[k] = h.above[k+1] + h.volumes[k]
	}
	return h
}

func coldestFirst(doses []float64) []int {
	order := make([]int, len(doses))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(doses[a], doses[b]), a-b) })
	return order
}

// from returns the volume of voxel k and those hotter.
func (h *Histogram) from(k int) float64 {
	if h.above == nil {
		return float64(len(h.doses) - k)
	}
	return h.above[k]
}

// coldestOf returns the coldest of the fewest hottest voxels that fill a volume, or else the coldest of all.
func (h *Histogram) coldestOf(volume float64) int {
	return max(0, sort.Search(len(h.doses), func(k int) bool { return h.from(k) < volume-slack })-1)
}

// Min returns the dose of the coldest voxel.
func (h *Histogram) Min() float64 { return h.doses[0] }

// Max returns the dose of the hottest voxel.
func (h *Histogram) Max() float64 { return h.doses[len(h.doses)-1] }

// Mean returns the mean dose over the volume.
func (h *Histogram) Mean() float64 { return stat.Mean(h.doses, h.volumes) }

// D returns the highest dose that at least percent of the volume receives. It is always one voxel's dose.
func (h *Histogram) D(percent float64) float64 { return h.doses[h.coldestOf(percent*h.from(0)/100)] }

// V returns the percentage of the volume that receives the dose or more.
func (h *Histogram) V(dose float64) float64 { return 100 * h.receiving(dose) / h.from(0) }

func (h *Histogram) receiving(dose float64) float64 {
	colder, _ := slices.BinarySearch(h.doses, dose)
	return h.from(colder)
}

// CC returns the whole volume, or 0 if it is unknown.
func (h *Histogram) CC() float64 { return h.from(0) * h.unit }

// Homogeneity returns (D2 − D98)/D50, which is 0 for a uniform dose.
func (h *Histogram) Homogeneity() float64 { return (h.D(2) - h.D(98)) / h.D(50) }

// RoundStep returns the least of …, 0.1, 0.2, 0.5, 1, 2, … that covers a positive span in at most
// the given number of steps.
func RoundStep(span float64, steps int) float64 {
	least := span / float64(steps)
	decade := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*decade >= least {
			return factor * decade
		}
	}
	return 10 * decade
}
