// Package outcome is what every method reports: its iterations and its result.
package outcome

import (
	"context"
	"errors"
	"math"
	"time"

	"fuzzyrt/internal/meter"
)

// Status is the verdict of a solve.
type Status string

// The verdicts. Optimal and Infeasible are proven.
const (
	Optimal    Status = "optimal"
	Infeasible Status = "infeasible"
	Stopped    Status = "stopped"
)

// Reason says why a solve stopped short of a proof.
type Reason string

// The reasons for Stopped.
const (
	TimeLimit      Reason = "time limit"
	Interrupted    Reason = "interrupted"
	IterationLimit Reason = "iteration limit"
	Stalled        Reason = "stalled"
)

// Iteration describes the state after one step.
type Iteration struct {
	Number     int
	Objective  float64 // of the best plan so far; +Inf until one is inside every support
	LowerBound float64 // the best proven so far
	Gap        float64

	PrimalResidual, DualResidual float64
	Complementarity              float64 // the mean product of a slack and its multiplier
	PrimalStep, DualStep         float64

	FactorSize int // beamlets in the Cholesky factor in use
	CGSteps    int
	Elapsed    time.Duration // since the solve began
	Work       meter.Totals  // of this iteration alone
}

// ReasonFor says why a context has ended.
func ReasonFor(ctx context.Context) Reason {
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
}

// Result is the end of a solve.
type Result struct {
	Status     Status
	Reason     Reason    // set when Stopped
	Fluence    []float64 // nil when Infeasible
	Objective  float64
	LowerBound float64
	Gap        float64
	Iterations int
	Conflict   []int // when Infeasible, indices of the structures that cannot all be satisfied
	LeftOut    []int // per structure, the unreachable voxels left out of the objective
	Warnings   []string

	Backend, ISA, Precision string
	Threads                 int
	Work                    meter.Totals
}

// RelativeGap is the measure that the tolerance bounds.
func RelativeGap(objective, lowerBound float64) float64 {
	if math.IsInf(objective, 1) {
		return objective
	}
	return (objective - lowerBound) / (1 + math.Abs(objective))
}
