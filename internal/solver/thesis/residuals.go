package thesis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/presolve"
)

// differentiate finds f(ξ), and the vectors (4.14) and (4.15) behind its gradient and Hessian.
// At a peak the curvature is the greater of the two sides', and not 0 as (4.15) has it.
func (a *algorithm) differentiate() {
	u := a.point
	clear(a.slope)
	clear(a.curvature)
	atPeak := a.voxelScratch
	clear(atPeak)
	a.objective = a.model.Constant
	for _, ramp := range a.model.Ramps {
		if e := min(ramp.Share(u.xi), 1-0x1p-53); e >= 0 && ramp.Kind != presolve.Hard {
			slope, curvature := ramp.Rates(e)
			a.objective += ramp.Weight * ramp.Curve.Surprise(e)
			a.slope[ramp.Row] += slope * ramp.Slope
			if curvature = curvature * ramp.Slope * ramp.Slope; e > 0 {
				a.curvature[ramp.Row] += curvature
			} else {
				atPeak[ramp.Row] = max(atPeak[ramp.Row], curvature)
			}
		}
	}
	floats.Add(a.curvature, atPeak)
}

// examine shows the point to the judge, with the multipliers that it implies for the ramps.
func (a *algorithm) examine() {
	u := a.point
	imply := func(sides []side, t []float64) {
		for k, s := range sides {
			a.multipliers[s.index] = t[k] / math.Abs(s.Slope)
			if e := s.Share(u.xi); e > 0 && e < 1 && s.Kind != presolve.Hard {
				slope, _ := s.Rates(e)
				a.multipliers[s.index] += slope
			}
		}
	}
	imply(a.lower, u.t1)
	imply(a.upper, u.t2)
	a.judge.Examine(u.x, a.multipliers)
}

func (a *algorithm) gap() float64 {
	sum, signs := 0.0, a.point.signs()
	for k, slack := range a.point.slacks() {
		sum += floats.Dot(slack, signs[k])
	}
	return sum
}

// findResiduals sets r₁ to r₁₃ of Algorithm 4, after examine.
func (a *algorithm) findResiduals() {
	u, r, judge := a.point, &a.r, a.judge
	a.differentiate()
	a.system.MulT(a.slope, a.gradient) // (4.16)
	a.system.MulT(u.q, r[1])
	for j, x := range u.x {
		a.objective += (a.model.Linear[j] + judge.QX[j]/2) * x
		a.gradient[j] += a.model.Linear[j] + judge.QX[j]
		r[1][j] += u.p[j] + u.y[j] - a.gradient[j]
		r[3][j] = -u.y[j] - u.s[j]
		r[6][j] = a.model.MaxFluence - x - u.v[j]
	}
	floats.ScaleTo(r[2], -1, u.q)
	for k, s := range a.lower {
		r[2][s.Row] += u.w1[k]
		r[4][k] = u.t1[k] - u.w1[k]
		r[7][k] = s.bound + u.z1[k] - u.xi[s.Row]
	}
	for k, s := range a.upper {
		r[2][s.Row] += u.w2[k]
		r[5][k] = -u.t2[k] - u.w2[k]
		r[8][k] = s.bound - u.z2[k] - u.xi[s.Row]
	}
	floats.SubTo(r[9], u.xi, judge.AX)
	gamma, signs := a.sigma*a.gap()/a.pairs, u.signs() // (4.32)
	for k, slack := range u.slacks() {
		for i := range slack {
			r[10+k][i] = gamma - slack[i]*signs[k][i]
		}
	}
}

// criteria returns CP₁ to CP₆ of (4.30).
func (a *algorithm) criteria() [6]float64 {
	u, r := a.point, &a.r
	norm := func(v []float64) float64 { return floats.Norm(v, 2) }
	boundsNorm := func(sides []side) (length float64) {
		for _, s := range sides {
			length = math.Hypot(length, s.bound)
		}
		return length
	}
	return [6]float64{
		norm(r[6]) / (a.model.MaxFluence*math.Sqrt(float64(len(u.x))) + 1),
		norm(r[9]) / (norm(u.x) + norm(u.xi) + 1),
		norm(r[7]) / (boundsNorm(a.lower) + 1),
		norm(r[8]) / (boundsNorm(a.upper) + 1),
		norm(r[1]) / (norm(a.gradient) + 1),
		a.gap() / (2*math.Abs(a.objective) + 1),
	}
}

// worst is CP of (4.31).
func worst(criteria [6]float64) float64 { return slices.Max(criteria[:]) }
