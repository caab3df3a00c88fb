package trots

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/source/dataset"
)

// pendingLimit is a prescription on a matrix that has negative entries, and the name of a structure.
type pendingLimit struct {
	dataset.Prescription
	matrix *matrix
}

// resolveLimits reads a bound of 0 on a dose less a share of the isocentre's dose, which is how the
// liver patients seem to state their coverage. The isocentre's dose is only an aim, so the bound
// becomes a first aim too. Any other such limit stays with its structure, untranslated.
func (r *reader) resolveLimits(ctx context.Context) {
	centre := slices.IndexFunc(r.Structures, func(s dataset.Structure) bool {
		return s.Voxels == 1 && strings.HasPrefix(key(s.Name), "iso") && dataset.PrescribedDose(s.Prescriptions) > 0
	})
	for _, limit := range r.pending {
		p, s := limit.Prescription, &r.Structures[limit.matrix.namesake]
		share := math.NaN()
		if centre >= 0 && p.Dose == 0 && (p.Kind == dataset.Minimum || p.Kind == dataset.Maximum) {
			share = shareOfCentre(ctx, limit.matrix, s, &r.Structures[centre])
		}
		if share > 0 {
			point := &r.Structures[centre]
			p.Dose, p.Constraint, p.Rank = math.Round(1e4*share*dataset.PrescribedDose(point.Prescriptions))/1e4, false, 0
			r.notef("%s: matrix %d sets a %s of %.4g%% of the dose at %s, which is read as an aim of %.4g Gy", s.Name, limit.matrix.element+1, p.Kind, 100*share, point.Name, p.Dose)
		} else {
			p.Kind, p.Dose, p.Label = dataset.Other, math.NaN(), fmt.Sprintf("a limit on matrix %d, which is no dose", limit.matrix.element+1)
		}
		s.Prescriptions = append(s.Prescriptions, p)
	}
}

// shareOfCentre returns the s for which a matrix gives each voxel's dose less s times the centre's,
// or NaN if there is none. An auxiliary variable is taken to stand for the centre's dose.
func shareOfCentre(ctx context.Context, m *matrix, s, centre *dataset.Structure) float64 {
	const tolerance = 1e-4 // the matrices may be in single precision
	limit, err := m.a.Matrix(ctx)
	dose, doseErr := s.Load(ctx)
	point, pointErr := centre.Load(ctx)
	if err != nil || doseErr != nil || pointErr != nil || limit.Rows != s.Voxels {
		return math.NaN()
	}
	var shares []float64
	for _, slope := range []float64{0, 1} { // two fluences that are not in proportion
		fluence := make([]float64, m.beamlets)
		for j := range fluence {
			fluence[j] = 1 + slope*float64(j*j%7)
		}
		atCentre := point.Matrix.Affine(fluence, nil)
		doses := dose.Matrix.Affine(fluence, nil)
		for i, value := range limit.Affine(slices.Concat(fluence, slices.Repeat(atCentre, limit.Cols-m.beamlets)), nil) {
			shares = append(shares, (doses[i]-value)/atCentre[0])
		}
	}
	if len(shares) == 0 || !(slices.Max(shares)-slices.Min(shares) < tolerance) {
		return math.NaN()
	}
	return math.Round(shares[0]/tolerance) * tolerance
}
