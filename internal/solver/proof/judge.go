// Package proof judges a method's iterates: the true objective of a fluence, and the bounds and
// conflicts that multipliers prove.
package proof

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/presolve"
	"fuzzyrt/internal/solver/solution"
)

// Judge keeps the best plan and the best bound among the points it is shown. It works in float64
// from the unaltered matrices, so its verdicts hold however roughly the points were computed.
type Judge struct {
	Best       []float64
	Objective  float64
	LowerBound float64
	HardExcess float64   // the farthest that Best is beyond a hard limit, in Gy, if its objective is finite
	Beyond     bool      // whether the last point examined breaks a limit
	Lagrangian float64   // at that point
	Lag        float64   // how far its objective, if finite, is above that; on the central path, the ramps' complementarity
	FirstDoses []float64 // each structure's mean dose at the first point examined

	// The products of the last point examined: A x, Aᵀ Spread(t) with the quadratic limits' gradients, and Quadratic·x.
	AX, ATY, QX []float64

	model       *presolve.Model
	exact       *sparse.Exact
	meter       *meter.Meter
	repair      repair
	certificate certificate
	x, t, y     []float64 // the point last examined, and room for a Spread
	excess      float64   // of Best
	best, blend point     // Best if its objective is finite, and else the last point; and room for another
	inside      point     // the first point examined that keeps every limit; it has no x until there is one
}

// NewJudge starts from the plan with no fluence.
func NewJudge(m *presolve.Model, workers int, clock *meter.Meter) *Judge {
	rows, cols := m.Matrix.Rows, m.Matrix.Cols()
	j := &Judge{
		Best: make([]float64, cols), LowerBound: m.Floor,
		AX: make([]float64, rows), ATY: make([]float64, cols), QX: make([]float64, cols),
		model: m, exact: sparse.NewExact(m.Matrix, workers), meter: clock, y: make([]float64, rows), repair: newRepair(m),
	}
	j.Objective, j.HardExcess = m.Objective(j.Best, j.AX, j.QX)
	j.excess = m.Excess(j.Best, j.AX)
	j.best.set(point{j.Best, j.AX, j.QX})
	return j
}

// TryFirst judges the model's Fit, which it returns, and then the problem's guess if it has one. That gives
// a run which is stopped before its first iteration a plan to show. It comes before all other points.
func (j *Judge) TryFirst() (level float64) {
	x, guess := slices.Clone(j.model.Even), j.model.Problem.Guess
	if j.model.EvenDose() == nil || guess == nil {
		j.multiplyFirst(x)
		j.model.KeepEvenDose(j.AX)
	}
	level = j.model.Fit()
	floats.Scale(level, x)
	floats.ScaleTo(j.AX, level, j.model.EvenDose())
	j.model.MulQuadratic(x, j.QX)
	j.consider(x)
	if guess != nil {
		x = j.model.Reduce(guess)
		j.multiplyFirst(x)
		j.consider(x)
	}
	return level
}

// multiplyFirst has no multipliers to judge, and finds the repair's gradient in their place.
func (j *Judge) multiplyFirst(x []float64) {
	j.x = append(j.x[:0], x...)
	j.multiply(x, j.repair.direction)
	copy(j.repair.gradient, j.ATY)
}

// Multiplied returns A x until the next point is examined. The problem's guess takes no further product, if it comes first.
func (j *Judge) Multiplied(x []float64) []float64 {
	if j.t != nil || !slices.Equal(x, j.x) {
		j.multiplyFirst(x)
	}
	return j.AX
}

// Examine judges a fluence and multipliers. A fluence beyond its bounds is no plan, and a negative multiplier proves nothing.
func (j *Judge) Examine(x, t []float64) {
	j.x, j.t = append(j.x[:0], x...), append(j.t[:0], t...)
	j.model.Project(j.t)
	j.multiply(x, j.t)
	if j.FirstDoses == nil {
		j.FirstDoses = j.model.MeanDoses(j.AX)
	}
	objective := j.consider(x)
	if j.Beyond = math.IsInf(objective, 1); !j.Beyond && j.inside.x == nil {
		j.inside.set(point{x, j.AX, j.QX})
	}
	bound := j.boundAt(x)
	if j.Lag = 0; !j.Beyond {
		j.Lag = objective - j.Lagrangian
	}
	if j.model.Borrowed > 0 { // the quadratic's tangent lies below it only with that much of the gap
		bound -= j.model.Borrowed * (objective - bound)
	}
	j.keepBound(bound)
}

// ExamineBound judges only multipliers, with the quadratic's tangent at any x. The model must have borrowed nothing.
func (j *Judge) ExamineBound(x, t []float64) {
	j.t = append(j.t[:0], t...)
	j.model.Project(j.t)
	j.multiply(x, j.t)
	j.keepBound(j.boundAt(x))
}

// boundAt returns the bound of the multipliers last multiplied, or of their repair if that is higher.
func (j *Judge) boundAt(x []float64) (bound float64) {
	bound, j.Lagrangian = lowerBound(j.model, j.t, j.ATY, x, j.QX)
	if !areMultipliers(j.t) {
		return math.Inf(-1)
	}
	if t, aty := j.repair.apply(j.model, j.t, j.ATY, j.AX, j.QX); t != nil {
		repaired, _ := lowerBound(j.model, t, aty, x, j.QX)
		bound = max(bound, repaired)
	}
	return bound
}

// areMultipliers reports whether all are finite, and none is negative.
func areMultipliers(t []float64) bool {
	return !slices.ContainsFunc(t, func(v float64) bool { return !(v >= 0 && v <= math.MaxFloat64) })
}

func (j *Judge) keepBound(bound float64) {
	if bound > j.LowerBound && bound < math.Inf(1) { // which one that is not a number never is
		j.LowerBound = bound
	}
	if j.HardExcess > 0 { // such a plan can be better than the optimum
		j.LowerBound = min(j.LowerBound, j.Objective)
	}
}

// consider keeps the fluence last multiplied if it is the best, and returns its objective.
func (j *Judge) consider(x []float64) float64 {
	if !slices.EqualFunc(x, j.model.Upper, func(x, upper float64) bool { return x >= 0 && x <= upper }) {
		return math.Inf(1)
	}
	found := point{x, j.AX, j.QX}
	objective := j.keepIfBetter(found)
	if math.IsInf(objective, 1) {
		j.blendToward(found)
	}
	if math.IsInf(j.Objective, 1) {
		j.best.set(found)
		if excess := j.model.Excess(x, j.AX); excess < j.excess {
			j.excess = excess
			copy(j.Best, x)
		}
	}
	return objective
}

func (j *Judge) keepIfBetter(p point) float64 {
	objective, hardExcess := j.model.Objective(p.x, p.ax, p.qx)
	if objective < j.Objective {
		j.keep(p, objective, hardExcess)
	}
	return objective
}

func (j *Judge) keep(p point, objective, hardExcess float64) {
	j.Objective, j.HardExcess = objective, hardExcess
	copy(j.Best, p.x)
	j.best.set(p)
}

func (j *Judge) multiply(x, t []float64) {
	j.products(x, t, j.AX, j.ATY)
	j.model.MulQuadratic(x, j.QX)
}

func (j *Judge) products(x, t, ax, aty []float64) {
	defer j.meter.Enter(j.meter.Enter(meter.Products))
	j.model.Spread(t, j.y)
	j.exact.Products(x, j.y, ax, aty)
	for _, q := range j.model.Quadratics {
		_, gradient := q.At(x)
		floats.AddScaled(aty, t[len(j.model.Ramps)+q.Index]/q.Scale, gradient)
	}
	entries := float64(j.model.Matrix.NonZeros())
	j.meter.Count(4*entries, 12*entries)
}

// BestDoses returns those of the best plan by matrix, if its objective is finite.
func (j *Judge) BestDoses() map[*sparse.Matrix][]float64 {
	all, doses := floats.AddTo(make([]float64, len(j.best.ax)), j.best.ax, j.model.Offset), map[*sparse.Matrix][]float64{}
	for b, block := range j.model.Matrix.Blocks {
		doses[block] = all[j.model.Matrix.Start(b):][:block.Rows]
	}
	return doses
}

// Gap is the proven relative gap of the best plan.
func (j *Judge) Gap() float64 { return solution.RelativeGap(j.Objective, j.LowerBound) }

// Scale is what the tolerance is a share of, near an objective. It is never above the divisor of the
// relative gap, and shrinks with the weights.
func (j *Judge) Scale(objective float64) float64 { return min(1, j.model.Unit) + math.Abs(objective) }

// Proven reports whether the best plan is optimal to within a tolerance.
func (j *Judge) Proven(tolerance float64) bool { return j.proves(j.Objective, tolerance) }

func (j *Judge) proves(objective, tolerance float64) bool {
	return !math.IsInf(objective, 1) && objective-j.LowerBound <= tolerance*j.Scale(objective)
}

// Pressure returns each structure's sum of the last multipliers, per Gy.
func (j *Judge) Pressure() []float64 {
	pressure := make([]float64, len(j.model.Problem.Structures))
	for b := range pressure {
		from, to := j.model.RampsOf(b)
		for r := from; r < min(to, len(j.t)); r++ {
			pressure[b] += j.t[r] * math.Abs(j.model.Ramps[r].Slope)
		}
	}
	return pressure
}
