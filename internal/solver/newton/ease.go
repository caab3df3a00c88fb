package newton

import (
	"context"

	"fuzzyrt/internal/solver/meter"
)

// An eased system has only the rows of a coarse factor, which makes its products cheap. None has a
// squared norm above easedNorm, at a unit diagonal, so that no heavy row's tail drowns a light row's core.
const easedNorm = 0.02

// easedSteps bounds a solve of an eased system, which is worth nothing unless it is quick.
const easedSteps = 48

// CanEase reports whether an eased system promises to be quick: the true ones are large, and a coarse factor serves them.
func (s *System) CanEase() bool { return s.focus.allowed > 0 && s.factor.level == coarse }

// Ease is Update for a system whose weights are a matter of choice. It lowers some in d, many of them
// to 0, and the products are exact in the other rows. A solution's A x is 0 where d is.
func (s *System) Ease(ctx context.Context, d, shift []float64) error {
	p, keep := &s.factor, recipes[coarse]
	s.d, s.shift = d, shift
	defer s.spellOutTerms() // for the border's weights, once they are lowered
	s.krylov.kept, p.eased = 0, true
	s.findDiagonal()
	s.selectPart(keep)
	for i, norm := range p.norms {
		if p.planned.RowScale[i] == 0 {
			d[i] = 0
		}
		d[i] = min(d[i], easedNorm/norm)
	}
	previous := s.config.Meter.Enter(meter.Setup)
	s.backend.Confine(s.inner(d))
	s.config.Meter.Enter(previous)
	s.findDiagonal()
	keep.rowNorm = 0
	return s.factorPlanned(ctx, s.planWithinMemory(keep))
}
