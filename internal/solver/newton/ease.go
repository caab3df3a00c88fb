package newton

import (
	"context"

	"fuzzyrt/internal/solver/meter"
)

// CanEase reports whether an eased system promises to be quick: the true ones are large, and a coarse factor serves them.
func (s *System) CanEase() bool { return s.IsRough() && s.factor.level == coarse }

// Ease is Update for a system whose weights are a matter of choice, and which has no terms of rank one. It keeps only the
// rows of a coarse factor, which makes its products cheap, and caps their weights in d. A solution's A x is 0 where d is.
func (s *System) Ease(ctx context.Context, d, shift []float64) error {
	p, keep := &s.factor, s.tuning.Coarse
	s.Matrix, s.krylov.kept, p.eased, p.usable = Matrix{Weights: d, Shift: shift}, 0, true, false
	s.findDiagonal()
	s.selectPart(coarse, keep)
	for i, norm := range p.norms {
		if p.planned.RowScale[i] == 0 {
			d[i] = 0
		}
		d[i] = min(d[i], s.tuning.PolishNorm/norm)
	}
	previous := s.config.Meter.Enter(meter.Setup)
	s.backend.Confine(s.inner(d))
	s.config.Meter.Enter(previous)
	s.findDiagonal()
	s.config.Border.weigh(d)
	keep.RowNorm = 0
	return s.factorPlanned(ctx, s.planWithinMemory(coarse, keep))
}
