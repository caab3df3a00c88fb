package dataset

import "context"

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
func (c *Case) Measure(ctx context.Context) ([]Size, error) {
	all := make([]int, len(c.Structures))
	for i := range all {
		all[i] = i
	}
	sizes := make([]Size, len(all))
	err := c.PassingOverNonDoses().LoadEach(ctx, all, 0, func(i int, dose Dose) {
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

// Total returns the size of matrices set one above the other.
func Total(sizes []Size) Size {
	var total Size
	for _, s := range sizes {
		total.Beamlets = max(total.Beamlets, s.Beamlets)
		total.Voxels += s.Voxels
		total.NonZeros += s.NonZeros
		total.Unreachable += s.Unreachable
	}
	return total
}
