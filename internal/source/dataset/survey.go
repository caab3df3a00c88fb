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
	sizes := make([]Size, len(c.Structures))
	var exposure *Exposure // the last of the Space, which serves all its structures
	for i := range sizes {
		part := Part{Structure: i, Whole: true}
		found := exposure
		if inSpace := c.Structures[i].InSpace(); found == nil || !inSpace {
			table, err := c.PassingOverNonDoses().Load(ctx, []Part{part}, true, 0)
			if err != nil {
				return nil, err
			}
			if found = table.Expose(nil, 0); inSpace {
				exposure = found
			}
		}
		entries := found.Sample(part).Entries
		sizes[i] = Size{Voxels: len(entries), Beamlets: c.Beamlets, NotDose: entries == nil}
		for _, count := range entries {
			if sizes[i].NonZeros += int(count); count == 0 {
				sizes[i].Unreachable++
			}
		}
	}
	return sizes, nil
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
