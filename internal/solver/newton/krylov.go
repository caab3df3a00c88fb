package newton

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/parallel"
)

// MaxDirections bounds the directions that are kept, and so the memory of a solve.
const MaxDirections = 64

// direction is a search direction p for the matrix H, with H p and a multiple of A p.
type direction struct {
	p, hp, ap []float64
	apScale   float64 // what makes ap A p
	length    float64 // how much of it the solution has, but does not yet show in x and ax
}

// krylov holds the search directions of the current matrix, with pᵢᵀ H pⱼ = δᵢⱼ. Keeping them
// costs little beside a product with A. It makes up for float32's rounding, lets the
// preconditioner change in mid-solve, and gives each further right-hand side a head start.
type krylov struct {
	directions []direction
	kept       int
	residual   []float64
	workers    int
}

// Accuracy says when a solution is good enough: both bounds must hold.
type Accuracy struct {
	// Energy bounds an estimate of eᵀ H e, for the error e.
	Energy float64
	// Reduction, in its place, bounds that estimate as a share of its first value.
	Reduction float64
	// Residual bounds the norm of the residual times Weights, if there are any.
	Residual float64
	Weights  []float64
}

// Solve sets x to an approximate solution for a right-hand side, and ax to A x. The latter is
// summed from the very products that gave the residual, so the two agree despite rounding.
func (s *System) Solve(ctx context.Context, rhs, x, ax []float64, want Accuracy) error {
	k := &s.krylov
	s.focus.final = s.focus.final || want.Weights != nil && !s.factor.eased
	clear(x)
	clear(ax)
	defer s.gather(x, ax)
	copy(k.residual, rhs)
	k.project()
	limit := s.tuning.MostSteps
	if want.Reduction > 0 && s.config.Exact && s.FactorSize() == len(x) {
		limit = s.tuning.MostRefinementSteps
	} else if s.factor.eased {
		limit = s.tuning.PolishSteps
	}
	for step := range limit {
		if err := s.reconsider(ctx); err != nil {
			return err
		}
		if !s.config.Border.upToDate { // the system or its factor is new
			s.deflate(x, ax)
		}
		if step%4 == 3 { // rounding leaves parts along the kept directions, which no new one can remove
			k.project()
		}
		if k.kept == 0 || k.kept == MaxDirections { // a direction that is in use may be overwritten
			s.gather(x, ax)
		}
		d := k.next(len(ax))
		s.precondition(k.residual, d.p)
		estimate := floats.Dot(k.residual, d.p)
		if step == 0 && want.Reduction > 0 {
			want.Energy = want.Reduction * estimate
		}
		if k.kept > len(s.softened) && estimate <= want.Energy && weightedNorm(k.residual, want.Weights) <= want.Residual {
			break
		}
		if k.kept >= len(x) {
			k.kept = 0 // they span everything, so what is left is rounding
			break
		}
		if !s.conjugate(d) {
			break
		}
		k.advance(d)
	}
	return nil
}

// gather moves the directions' lengths into x and ax.
func (s *System) gather(x, ax []float64) {
	directions, workers := s.krylov.directions, parallel.Worth(s.krylov.workers, (len(x)+len(ax))*s.krylov.kept)
	parallel.Run(workers, func(w int) {
		part := func(v []float64) []float64 { return v[len(v)*w/workers : len(v)*(w+1)/workers] }
		for _, d := range directions {
			if d.length != 0 {
				floats.AddScaled(part(x), d.length, part(d.p))
				floats.AddScaled(part(ax), d.length*d.apScale, part(d.ap))
			}
		}
	})
	for i := range directions {
		directions[i].length = 0
	}
}

// conjugate completes a new direction and keeps it, unless nothing is left of it.
func (s *System) conjugate(d *direction) bool {
	k := &s.krylov
	k.orthogonalise(d)
	s.apply(d.p, d.ap, d.hp)
	s.steps++
	s.factor.steps++
	energy := floats.Dot(d.p, d.hp)
	if !(energy > 0) {
		return false
	}
	d.apScale = 1 / math.Sqrt(energy)
	floats.Scale(d.apScale, d.p)
	floats.Scale(d.apScale, d.hp)
	k.kept++
	return true
}

func (k *krylov) orthogonalise(d *direction) {
	parallel.RemoveParts(k.workers, d.p, k.kept, func(i int) (_, _ []float64) { return k.directions[i].hp, k.directions[i].p })
}

// next returns room for one more direction. When there is none, the newest takes the place of
// the one before it, which is all that plain conjugate gradients remember.
func (k *krylov) next(rows int) *direction {
	if k.kept == MaxDirections {
		k.kept--
		k.directions[k.kept-1], k.directions[k.kept] = k.directions[k.kept], k.directions[k.kept-1]
	}
	const atOnce = MaxDirections / 4 // so that few iterations allocate
	for cols := len(k.residual); len(k.directions) <= k.kept || len(k.directions)%atOnce != 0; {
		k.directions = append(k.directions, direction{p: make([]float64, cols), hp: make([]float64, cols), ap: make([]float64, rows)})
	}
	return &k.directions[k.kept]
}

// project minimises the error over the kept directions.
func (k *krylov) project() {
	steps := parallel.RemoveParts(k.workers, k.residual, k.kept, func(i int) (_, _ []float64) { return k.directions[i].p, k.directions[i].hp })
	for i, step := range steps {
		k.directions[i].length += step
	}
}

// advance minimises the error along a direction.
func (k *krylov) advance(d *direction) {
	step := floats.Dot(d.p, k.residual)
	d.length += step
	floats.AddScaled(k.residual, -step, d.hp)
}

func weightedNorm(v, weights []float64) float64 {
	sum := 0.0
	for j, weight := range weights {
		sum += v[j] * weight * v[j] * weight
	}
	return math.Sqrt(sum)
}
