// Package dvh answers dose-volume questions about a structure whose voxels all count the same.
package dvh

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Histogram is a structure's doses in rising order. It has at least one.
type Histogram []float64

// New sorts doses in place.
func New(doses []float64) Histogram {
	slices.Sort(doses)
	return doses
}

// Min returns the dose of the coldest voxel.
func (h Histogram) Min() float64 { return h[0] }

// Max returns the dose of the hottest voxel.
func (h Histogram) Max() float64 { return h[len(h)-1] }

// Mean returns the mean dose.
func (h Histogram) Mean() float64 { return stat.Mean(h, nil) }

// D returns the highest dose that at least percent of the voxels receive, for 1 ≤ percent ≤ 100.
// It is always one voxel's dose. The rank is found in integers, where 95% of 20 is exactly 19.
func (h Histogram) D(percent int) float64 {
	hottest := (percent*len(h) + 99) / 100
	return h[len(h)-hottest]
}

// V returns the percentage of voxels that receive the dose or more.
func (h Histogram) V(dose float64) float64 {
	colder, _ := slices.BinarySearch(h, dose)
	return 100 * float64(len(h)-colder) / float64(len(h))
}

// Homogeneity returns (D2 − D98)/D50, which is 0 for a uniform dose.
func (h Histogram) Homogeneity() float64 { return (h.D(2) - h.D(98)) / h.D(50) }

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
