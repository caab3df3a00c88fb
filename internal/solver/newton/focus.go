package newton

import (
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/solver/meter"
)

const (
	// The squared error that rough rows may leave in a direction, as a share of its energy. The next
	// iteration starts from exact residuals, and so mends it. Once solves are held to a small error in
	// stationarity, the share decides how fast that error falls.
	roughness, strictRoughness = 2.5e-2, 3e-3
	// Sharpen divides these by tightening, until they are under leastRoughness and no row is rough.
	tightening, leastRoughness = 30, 1e-5
	// smallMatrix is the entries under which rough rows would save too little.
	smallMatrix = 1 << 20
)

// focus decides how rough the backend's products may be.
type focus struct {
	allowed   float64   // 0 once no row may be rough
	exact     bool      // no row of any weight is rough now
	blind     bool      // no direction was known when the rough rows were chosen
	variances []float64 // per column, in a typical direction of unit energy
}

func (s *System) initFocus() {
	a := s.config.Matrix
	s.focus = focus{allowed: roughness, variances: make([]float64, a.Cols())}
	if s.config.Exact || s.config.Faithful || a.NonZeros() < smallMatrix {
		s.focus.allowed, s.focus.exact = 0, s.backend.Focus(nil, nil, 0)
	}
}

// refocus suits the products to a new system, judging by the directions of the one before it.
func (s *System) refocus() {
	f := &s.focus
	if f.allowed == 0 && f.exact {
		return
	}
	if f.blind = s.krylov.kept == 0; f.blind {
		s.findDiagonal()
	}
	defer s.config.Meter.Enter(s.config.Meter.Enter(meter.Setup))
	s.findVariances()
	f.exact = s.backend.Focus(s.inner(s.d), f.variances, f.allowed)
}

// findVariances takes them from the last system.
func (s *System) findVariances() {
	const unexplored = 0.1 // the weight of a random direction beside those taken
	directions, variances := s.krylov.directions[:s.krylov.kept], s.focus.variances
	for j, d := range s.factor.diagonal {
		variances[j] = unexplored / d / float64(len(variances))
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

// beStrict notes a solve that is held to a small error in stationarity.
func (f *focus) beStrict() { f.allowed = min(f.allowed, strictRoughness) }

// tighten allows less roughness from the next system on, and reports whether there was any.
func (f *focus) tighten() bool {
	if f.exact {
		return false
	}
	if f.allowed /= tightening; f.allowed < leastRoughness {
		f.allowed = 0
	}
	return true
}
