package dosestats

import (
	"cmp"
	"slices"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/resultfile"
)

// MeasureConformity gives each target its conformity and gradient indices, if the case's body was measured.
func (a *Appraisal) MeasureConformity(body int) {
	at := slices.IndexFunc(a.Structures, func(s Structure) bool { return s.Index == body })
	if at < 0 {
		return
	}
	for i := range a.Structures {
		s := &a.Structures[i]
		for k := range s.Doses {
			d, all, dose := &s.Doses[k], a.Structures[at].Doses[k].Histogram, float64(s.Prescribed)
			if !s.Prescribed.Finite() || !s.inSpace || d.Histogram == nil || all == nil {
				continue
			}
			receiving := func(h *dvh.Histogram, of *Structure, dose float64) float64 {
				return h.V(dose) / 100 * cmp.Or(h.CC(), float64(of.CTVoxels), float64(of.Voxels))
			}
			covered := receiving(d.Histogram, s, dose)
			isodose := max(covered, receiving(all, &a.Structures[at], dose))
			if d.Conformity = 0; isodose > 0 {
				d.Conformity = resultfile.Number(d.Histogram.V(dose) / 100 * covered / isodose)
				d.Gradient = resultfile.Number(max(isodose, receiving(all, &a.Structures[at], dose/2)) / isodose)
			}
		}
	}
}
