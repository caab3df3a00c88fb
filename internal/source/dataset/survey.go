// Package survey measures the size and the sparsity of a case.
package survey

import (
	"context"

	"fuzzyrt/internal/dataset"
	"fuzzyrt/internal/planning"
)

// Size describes a dose matrix, or several stacked.
type Size struct {
	Voxels, Beamlets int
	NonZeros         int
	Unreachable      int  // voxels that no beamlet gives any dose
	NotDose          bool // the matrix has negative entries, and was not measured
}

// Density is the share of entries that are not zero.
func (s Size) Density() float64 {
	if s.NonZeros == 0 {
		return 0
	}
	return float64(s.NonZeros) / (float64(s.Voxels) * float64(s.Beamlets))
}

// Measure reads every structure of a case, keeping few in memory at once, and returns their sizes.
func Measure(ctx context.Context, c *dataset.Case) ([]Size, error) {
	all := make([]int, len(c.Structures))
	for i := range all {
		all[i] = i
	}
	sizes := make([]Size, len(all))
	err := planning.LoadEach(ctx, c.PassingOverNonDoses(), all, 0, func(i int, dose dataset.Dose) {
		if dose.Matrix == nil {
			sizes[i].NotDose = true
			return
		}
		sizes[i] = Size{Voxels: dose.Matrix.Rows, Beamlets: c.Beamlets, NonZeros: dose.Matrix.NonZeros()}
		for _, reached := range dose.Matrix.Reached() {
			if !reached {
				sizes[i].Unreachable++
			}
		}
	})
	return sizes, err
}

// Stack returns the size of matrices set one above the other.
func Stack(sizes []Size) Size {
	var total Size
	for _, s := range sizes {
		total.Beamlets = max(total.Beamlets, s.Beamlets)
		total.Voxels += s.Voxels
		total.NonZeros += s.NonZeros
		total.Unreachable += s.Unreachable
	}
	return total
}
