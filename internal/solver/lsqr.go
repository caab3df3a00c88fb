package solver

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
)

// lsqr approaches the x that minimises ‖A x − b‖ from zero (Paige and Saunders, 1982). It stops after
// a number of steps, when the residual or its gradient has fallen by the tolerance, or when ctx ends.
func lsqr(ctx context.Context, a *sparse.Stack, b []float64, steps int, tolerance float64) []float64 {
	x, v := make([]float64, a.Cols()), make([]float64, a.Cols())
	u := append([]float64(nil), b...)
	normalise := func(w []float64) float64 {
		length := floats.Norm(w, 2)
		if length > 0 {
			floats.Scale(1/length, w)
		}
		return length
	}
	addMulT := func() {
		for k, block := range a.Blocks {
			block.AddMulT(u[a.Start(k):], v)
		}
	}
	beta := normalise(u)
	addMulT()
	alpha := normalise(v)
	w := append([]float64(nil), v...)
	residual, gradient, rhoBar := beta, alpha*beta, alpha
	smallResidual, smallGradient := tolerance*residual, tolerance*gradient
	for ; steps > 0 && residual > smallResidual && gradient > smallGradient && ctx.Err() == nil; steps-- {
		floats.Scale(-alpha, u)
		for k, block := range a.Blocks {
			block.AddMul(v, u[a.Start(k):])
		}
		beta = normalise(u)
		floats.Scale(-beta, v)
		addMulT()
		alpha = normalise(v)

		rho := math.Hypot(rhoBar, beta)
		cos, sin := rhoBar/rho, beta/rho
		floats.AddScaled(x, cos*residual/rho, w)
		floats.AddScaledTo(w, v, -sin*alpha/rho, w)
		rhoBar, residual = -cos*alpha, sin*residual
		gradient = residual * alpha * math.Abs(cos)
	}
	return x
}
