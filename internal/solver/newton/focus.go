package newton

import (
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/solver/meter"
)

// focus decides how rough the backend's products may be. The next iteration starts from exact residuals,
// and so mends their error. Once the dual residual is bounded, the roughness decides how fast that falls.
type focus struct {
	forcing   float64
	final     bool      // a solve has bounded its residual
	variances []float64 // per column, in a typical direction of unit energy
}

// IsRough reports whether the products may have blurred rows.
func (s *System) IsRough() bool {
	return !s.config.Exact && !s.config.Faithful && s.config.Matrix.NonZeros() >= s.tuning.RoughEntries
}

// refocus suits the products to a new system.
func (s *System) refocus() {
	f, tune := &s.focus, s.tuning
	if !s.IsRough() {
		return
	}
	defer s.config.Meter.Enter(s.config.Meter.Enter(meter.Setup))
	allowed := tune.Roughness
	if f.final {
		allowed = tune.FinalRoughness
	}
	// Sharper rows take a pass over the matrix, and more tails in a factor cost more still. So they come last.
	s.backend.Focus(s.inner(s.Weights), f.variances, allowed*min(1, 3*f.forcing), tune.FactorRoughness*min(1, 30*f.forcing))
}

// findVariances takes them from the kept directions.
func (s *System) findVariances() {
	directions, variances := s.krylov.directions[:s.krylov.kept], s.focus.variances
	for j, d := range s.factor.diagonal {
		variances[j] = s.tuning.Unexplored / d / float64(len(variances))
	}
	share := 1 / float64(len(directions))
	parallel.Ranges(parallel.Worth(s.config.Workers, len(directions)*len(variances)), len(variances), func(_, from, to int) {
		for _, d := range directions {
			for j, p := range d.p[from:to] {
				variances[from+j] += share * p * p
			}
		}
	})
}
