package newton

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/tuning"
)

// Config describes the systems to be solved.
type Config struct {
	Matrix    *sparse.Stack  // A as the backend has it
	Border    Border         // the rows that follow it
	Quadratic *sparse.Matrix // Q, whose values may change before an Update; may be nil
	Meter     *meter.Meter
	Workers   int
	Tuning    *tuning.Parameters

	// Exact factors every system whole, so that conjugate gradients only refine.
	Exact bool
	// Faithful keeps every row of the products sharp, for a method that takes its residuals from them.
	Faithful bool
	// FactorBytes bounds the memory of a factor.
	FactorBytes float64
	// Promote, if not nil, is called at most once, when the backend's precision is what holds the
	// solves back. If a factor of the given size would fit, it closes the backend and returns one
	// that factors in float64, with the new bound on a factor; if not, it returns nil.
	Promote func(factorBytes float64) (Backend, float64, error)
}

// Matrix is Aᵀ diag(Weights) A + Q + diag(Shift) with some terms of rank one, for Weights ≥ 0 and Shift > 0.
// It must be positive definite.
type Matrix struct {
	Weights, Shift []float64
	Terms          []RankOne
}

// System is the one interface between a method and its linear algebra.
type System struct {
	Matrix
	config  Config
	tuning  *tuning.Parameters
	backend Backend

	softened   [][]float64 // the v of each negative term
	rowScratch []float64
	factor     preconditioner
	krylov     krylov
	focus      focus
	steps      int
}

// New returns a system that has no matrix until Update.
func New(backend Backend, config Config) *System {
	s := &System{config: config, tuning: config.Tuning, focus: focus{variances: make([]float64, config.Matrix.Cols())}}
	s.factor.init(config)
	s.use(backend)
	s.krylov.residual, s.krylov.workers = make([]float64, config.Matrix.Cols()), config.Workers
	return s
}

// use changes the backend, which has no factor yet.
func (s *System) use(backend Backend) {
	p := &s.factor
	p.regularisation, p.columns, p.usable = s.tuning.FirstRegularisation*backend.Epsilon(), nil, false
	if s.backend = backend; !s.IsRough() {
		backend.Focus(nil, nil, 0, 0)
	}
}

// FactorSize is the number of columns in the current factor.
func (s *System) FactorSize() int { return len(s.factor.columns) }

// Steps counts the conjugate-gradient steps taken so far.
func (s *System) Steps() int { return s.steps }

// inner cuts the border off a vector with an entry per row.
func (s *System) inner(v []float64) []float64 { return v[:s.config.Matrix.Rows] }

// Mul sets ax to A x, to the backend's precision.
func (s *System) Mul(x, ax []float64) {
	defer s.config.Meter.Enter(s.enterProduct(1))
	s.backend.Mul(x, s.inner(ax))
	s.config.Border.mul(x, ax)
}

// MulT sets aty to Aᵀ y, to the backend's precision.
func (s *System) MulT(y, aty []float64) {
	defer s.config.Meter.Enter(s.enterProduct(1))
	s.backend.MulT(s.inner(y), aty)
	s.config.Border.addMulT(func(row int) float64 { return y[row] }, aty)
}

// Update sets the matrix, nothing of which may change until the next Update. The forcing term, from 0 to 1,
// scales the roughness of the products.
func (s *System) Update(ctx context.Context, matrix Matrix, forcing float64) error {
	s.Matrix, s.focus.forcing, s.factor.refocused = matrix, forcing, false
	if err := s.suitBackend(); err != nil {
		return err
	}
	return s.prepare(ctx)
}

// suitBackend brings all but the factor into line with the matrix, judging by the directions taken so far.
func (s *System) suitBackend() (err error) {
	if s.krylov.kept == 0 {
		s.findDiagonal()
	}
	if s.IsRough() || s.config.Promote != nil {
		s.findVariances()
	}
	if s.outgrowsFloat32() {
		_, err = s.promote()
	}
	if err == nil {
		s.refocus()
		s.krylov.kept = 0
		s.findDiagonal()
		s.spellOutTerms()
	}
	return err
}

func (s *System) findDiagonal() {
	defer s.config.Meter.Enter(s.enterProduct(1))
	s.backend.MulTSquares(s.inner(s.Weights), s.factor.diagonal)
	floats.Add(s.factor.diagonal, s.Shift)
	for j := 0; s.config.Quadratic != nil && j < len(s.Shift); j++ {
		s.factor.diagonal[j] += s.config.Quadratic.At(j, j)
	}
}

// apply sets ax to A x, and out to the matrix times x.
func (s *System) apply(x, ax, out []float64) {
	if len(s.Terms) > 0 {
		s.applyWithTerms(x, ax, out)
	} else {
		defer s.config.Meter.Enter(s.enterProduct(2))
		s.backend.Normal(s.inner(s.Weights), x, s.inner(ax), out)
		s.config.Border.mul(x, ax)
		s.config.Border.addMulT(func(row int) float64 { return s.Weights[row] * ax[row] }, out)
	}
	if q := s.config.Quadratic; q != nil {
		q.AddMul(x, out)
	}
	for j, v := range x {
		out[j] += s.Shift[j] * v
	}
}

// enterProduct accounts for one pass over A that multiplies by each entry a number of times.
func (s *System) enterProduct(times float64) meter.Phase {
	previous := s.config.Meter.Enter(meter.Products)
	work := s.backend.ProductWork()
	s.config.Meter.Count(2*times*work.Entries, work.Bytes)
	return previous
}
