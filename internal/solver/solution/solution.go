// Package solution is what every method reports: its iterations and its result.
package solution

import (
	"context"
	"errors"
	"math"
	"time"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/meter"
)

// Status is the verdict of a solve.
type Status string

// The verdicts. Optimal and Infeasible are proven.
const (
	Optimal    Status = "optimal"
	Infeasible Status = "infeasible"
	Stopped    Status = "stopped"

	// Passes over criteria end with one of these in place of Optimal.
	Met   Status = "met"
	Unmet Status = "unmet"
)

// Reason says why a solve stopped short of a proof.
type Reason string

// The reasons for Stopped.
const (
	TimeLimit      Reason = "time limit"
	Interrupted    Reason = "interrupted"
	IterationLimit Reason = "iteration limit"
	Unproven       Reason = "criteria met without proof" // by the thesis's method
	Stalled        Reason = "stalled"
	Enough         Reason = "purpose served" // the caller needs no better plan
)

// Iteration describes the state after one step.
type Iteration struct {
	Stage      string // what is being solved, if a run solves more than one problem
	Number     int
	Objective  float64 // of the best plan so far; +Inf until one is inside every support
	LowerBound float64 // the best proven so far
	Gap        float64

	PrimalResidual, DualResidual float64
	Complementarity              float64 // the mean product of a slack and its multiplier
	Criterion                    float64 // CP of the thesis's method; 0 for the default one
	PrimalStep, DualStep         float64

	FactorSize int // beamlets in the Cholesky factor in use
	CGSteps    int
	Elapsed    time.Duration // since the solve began
	Work       meter.Totals  // of this iteration alone
}

// ErrEnough is the cause with which a context ends for the reason Enough.
var ErrEnough = errors.New(string(Enough))

// ReasonFor says why a context has ended.
func ReasonFor(ctx context.Context) Reason {
	if errors.Is(context.Cause(ctx), ErrEnough) {
		return Enough
	}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return TimeLimit
	}
	return Interrupted
}

// Verdict is how a method ended.
type Verdict struct {
	Status     Status
	Reason     Reason // set when Stopped
	Iterations int
	Conflict   []int // when Infeasible, indices of the structures that cannot all be satisfied
	Thesis     *Thesis
}

// Result is the end of a solve.
type Result struct {
	Status     Status
	Reason     Reason    // set when Stopped
	Fluence    []float64 // nil when Infeasible
	MaxFluence float64   // the bound that the verdict holds for
	Objective  float64
	LowerBound float64
	Gap        float64
	HardExcess float64 // the farthest that a dose is beyond a hard limit, in Gy; at most its fuzzy.Allowance
	Iterations int
	Conflict   []int // when Infeasible, indices of the structures that cannot all be satisfied
	LeftOut    []int // per structure, the unreachable voxels left out of the objective
	Warnings   []string

	// Widening, when Infeasible, lists goals with their supports widened just enough to admit a plan.
	Widening []Widened
	// Pressure is, per structure, the rate at which the objective would fall per Gy if its goal gave way.
	Pressure []float64
	// StartDoses is each structure's mean dose at the first iterate; nil if there was none.
	StartDoses []float64
	// Thesis is what the thesis's method has of its own; nil for the default method.
	Thesis *Thesis

	Method, Centering, Start string
	Backend, ISA, Precision  string
	Tolerance                float64
	Threads                  int
	Work                     meter.Totals
}

// Widened is a structure's goal with a wider support.
type Widened struct {
	Structure int
	Goal      fuzzy.Number
}

// Thesis is the last iterate of the thesis's method, whose doses ξ are variables of their own and
// need not equal A x.
type Thesis struct {
	Criteria  [6]float64 // CP1 to CP6
	Objective float64    // the surprise of ξ
	MeanXi    []float64  // per structure
	MeanDose  []float64  // per structure, the mean of A x at the same iterate
}

// RelativeGap is the measure that the tolerance bounds.
func RelativeGap(objective, lowerBound float64) float64 {
	if math.IsInf(objective, 1) {
		return objective
	}
	return (objective - lowerBound) / (1 + math.Abs(objective))
}
