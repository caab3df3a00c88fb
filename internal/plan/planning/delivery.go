package planning

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/plan/segments"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/source/dataset"
)

// appraiseWithDelivery is appraise, with each plan's delivery time if leaves can deliver the case.
func appraiseWithDelivery(ctx context.Context, s *Setup, plans []dosestats.Plan, o solver.Options, skipOthers bool) (*dosestats.Appraisal, []string) {
	collimator, err := segments.NewCollimator(s.Case)
	if err != nil || s.table == nil || len(plans) == 0 {
		return appraise(ctx, s, plans, o, skipOthers)
	}
	// No fluence at all gives the dose that a structure has beforehand.
	even := s.table.Expose([][]float64{make([]float64, s.Case.Beamlets), slices.Repeat([]float64{1}, s.Case.Beamlets)}, o.Threads)
	a, warnings := appraise(ctx, s, plans, o, skipOthers)
	target := highestTarget(a.Structures[:len(s.subjects)])
	for k := range a.Plans {
		plan, open := &a.Plans[k], math.NaN()
		if plan.Weights == nil {
			continue
		}
		if target != nil {
			sample := even.Sample(dataset.Part{Structure: target.Index, Whole: true})
			before, after := stat.Mean(sample.Doses[0], sample.Volumes), stat.Mean(sample.Doses[1], sample.Volumes)
			open = float64(collimator.Beams()) * (float64(target.Doses[k].Mean) - before) / (after - before)
		}
		rises := collimator.Time(plan.Weights)
		plan.Fluence.Delivery = &resultfile.Delivery{Rises: resultfile.Number(rises), OpenField: resultfile.Number(open), Time: resultfile.Number(rises / open)}
	}
	return a, warnings
}

// highestTarget is the one that is to get most, or nil if none has a known dose.
func highestTarget(structures []dosestats.Structure) (highest *dosestats.Structure) {
	for i := range structures {
		s := &structures[i]
		if s.Target && s.Doses[0].Histogram != nil && (highest == nil || s.Prescribed > highest.Prescribed || !highest.Prescribed.Finite() && s.Prescribed.Finite()) {
			highest = s
		}
	}
	return highest
}
