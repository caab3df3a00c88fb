package newton

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// MaxDirections bounds the directions that are kept, and so the memory of a solve: two vectors each.
const MaxDirections = 160

// maxSteps bounds one solve. The method around it copes with a direction that is rough.
const maxSteps = 3 * MaxDirections

// krylov holds the search directions of the current matrix H, with pᵢᵀ H pⱼ = δᵢⱼ. Keeping them
// all costs little beside a product with A. It makes up for float32's rounding, lets the
// preconditioner change in mid-solve, and gives each further right-hand side a head start.
type krylov struct {
	p, hp    [][]float64
	kept     int
	residual []float64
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

// Solve sets x to an approximate solution for a right-hand side.
func (s *System) Solve(ctx context.Context, rhs, x []float64, want Accuracy) error {
	k := &s.krylov
	clear(x)
	copy(k.residual, rhs)
	for i := range k.kept {
		k.advance(i, x)
	}
	for step := range maxSteps {
		if err := s.reconsider(ctx); err != nil {
			return err
		}
		p, hp := k.next()
		s.precondition(k.residual, p)
		estimate := floats.Dot(k.residual, p)
		if step == 0 && want.Reduction > 0 {
			want.Energy = want.Reduction * estimate
		}
		if k.kept > 0 && estimate <= want.Energy && weightedNorm(k.residual, want.Weights) <= want.Residual {
			break
		}
		if k.kept >= len(x) {
			k.kept = 0 // they span everything, so what is left is rounding
			break
		}
		for i := range k.kept {
			floats.AddScaled(p, -floats.Dot(k.hp[i], p), k.p[i])
		}
		s.apply(p, hp)
		s.steps++
		s.factor.stepsNow++
		energy := floats.Dot(p, hp)
		if !(energy > 0) {
			break
		}
		floats.Scale(1/math.Sqrt(energy), p)
		floats.Scale(1/math.Sqrt(energy), hp)
		k.advance(k.kept, x)
		k.kept++
	}
	return nil
}

// next returns room for one more direction. When there is none, the newest takes the place of
// the one before it, which is all that plain conjugate gradients remember.
func (k *krylov) next() (p, hp []float64) {
	if k.kept == MaxDirections {
		k.kept--
		last := k.kept
		k.p[last-1], k.p[last], k.hp[last-1], k.hp[last] = k.p[last], k.p[last-1], k.hp[last], k.hp[last-1]
	}
	if k.kept == len(k.p) {
		k.p, k.hp = append(k.p, make([]float64, len(k.residual))), append(k.hp, make([]float64, len(k.residual)))
	}
	return k.p[k.kept], k.hp[k.kept]
}

// advance minimises the error along direction i.
func (k *krylov) advance(i int, x []float64) {
	step := floats.Dot(k.p[i], k.residual)
	floats.AddScaled(x, step, k.p[i])
	floats.AddScaled(k.residual, -step, k.hp[i])
}

func weightedNorm(v, weights []float64) float64 {
	sum := 0.0
	for j, weight := range weights {
		sum += v[j] * weight * v[j] * weight
	}
	return math.Sqrt(sum)
}
