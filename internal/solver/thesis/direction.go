package thesis

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/presolve"
)

// findDirection solves (4.26) for dx, and (4.24) for the rest.
func (a *algorithm) findDirection(ctx context.Context) error {
	u, d, r := a.point, a.direction, &a.r
	copy(a.dBar, a.curvature)
	inner := a.voxelScratch // r₂ + r_w₁ + r_w₂
	copy(inner, r[2])
	for k, s := range a.lower {
		a.dBar[s.Row] += u.t1[k] / u.z1[k]
		inner[s.Row] += r[4][k] + (r[12][k]+u.t1[k]*(r[7][k]+r[9][s.Row]))/u.z1[k]
	}
	for k, s := range a.upper {
		a.dBar[s.Row] += u.t2[k] / u.z2[k]
		inner[s.Row] += r[5][k] - (r[13][k]-u.t2[k]*(r[8][k]+r[9][s.Row]))/u.z2[k]
	}
	a.system.MulT(inner, a.rx)
	for j := range a.rx {
		a.dX[j] = u.p[j]/u.x[j] + u.s[j]/u.v[j]
		a.rx[j] += r[1][j] + r[3][j] + (u.s[j]*r[6][j]-r[11][j])/u.v[j] + r[10][j]/u.x[j]
	}
	if err := a.system.Update(ctx, newton.Matrix{Weights: a.dBar, Shift: a.dX}, 0); err != nil {
		return err
	}
	err := newton.ErrRefocused
	for errors.Is(err, newton.ErrRefocused) {
		err = a.system.Solve(ctx, a.rx, d.x, d.xi, newton.Accuracy{Reduction: 1e-18})
	}
	if err != nil {
		return err
	}
	if sum := floats.Sum(d.x); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return newton.ErrBreakdown
	}
	a.substitute()
	return nil
}

// substitute is (4.24b) to (4.24m), with ds depending on dv. It finds A dx in dξ.
func (a *algorithm) substitute() {
	u, d, r := a.point, a.direction, &a.r
	floats.Sub(d.xi, r[9])
	for j, dx := range d.x {
		d.v[j] = r[6][j] - dx
		d.p[j] = (r[10][j] - u.p[j]*dx) / u.x[j]
		d.s[j] = (r[11][j] - u.s[j]*d.v[j]) / u.v[j]
		d.y[j] = r[3][j] - d.s[j]
	}
	copy(d.q, r[2])
	for k, s := range a.lower {
		d.z1[k] = d.xi[s.Row] - r[7][k]
		d.t1[k] = (r[12][k] - u.t1[k]*d.z1[k]) / u.z1[k]
		d.w1[k] = r[4][k] + d.t1[k]
		d.q[s.Row] += d.w1[k]
	}
	for k, s := range a.upper {
		d.z2[k] = r[8][k] - d.xi[s.Row]
		d.t2[k] = (r[13][k] - u.t2[k]*d.z2[k]) / u.z2[k]
		d.w2[k] = r[5][k] - d.t2[k]
		d.q[s.Row] += d.w2[k]
	}
}

// stepLength is the longest step, up to 1, that goes the share tau of the way to a zero.
func stepLength(values, changes [][]float64) float64 {
	length := 1.0
	for k, change := range changes {
		for i, dv := range change {
			if dv < 0 {
				length = min(length, -tau*values[k][i]/dv)
			}
		}
	}
	return length
}

// beta is (4.27): no voxel on a ramp may reach the peak.
func (a *algorithm) beta() float64 {
	length := 1.0
	for _, ramp := range a.model.Ramps {
		if e, de := ramp.Share(a.point.xi), ramp.Slope*a.direction.xi[ramp.Row]; e > 0 && de < 0 && ramp.Kind != presolve.Hard {
			length = min(length, -tau*e/de)
		}
	}
	return length
}

// step takes the steps (4.28) and (4.29).
func (a *algorithm) step() (primal, dual float64) {
	u, d := a.point, a.direction
	primal, dual = min(stepLength(u.slacks(), d.slacks()), a.beta()), stepLength(u.signs(), d.signs())
	move := func(values, changes [][]float64, length float64) {
		for k, change := range changes {
			floats.AddScaled(values[k], length, change)
		}
	}
	move(u.primal(), d.primal(), primal)
	move(u.dual(), d.dual(), dual)
	for j, x := range u.x {
		u.x[j] = min(x, a.model.MaxFluence) // against rounding
	}
	return primal, dual
}
