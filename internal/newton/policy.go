package newton

import (
	"context"
)

// recipe says which part of the system a factor holds.
type recipe struct {
	core        bool    // only the matrix's large entries
	columnRatio float64 // only columns whose diagonal is this many times its shift, or more
	rowNorm     float64 // only rows whose squared norm, at a unit diagonal, is above this
}

// level ranks the recipes. Systems get harder as the method converges, so the level only rises.
type level int

const (
	coarse level = iota
	reduced
	whole
)

var recipes = [...]recipe{
	coarse:  {true, 0.05, 1e-3},
	reduced: {false, 0.1, 1e-3},
	whole:   {false, 0, 0},
}

var (
	// firstLift is what a factor's diagonal is raised by at first, in units of its roundoff.
	firstLift = 8.0

	// Costs are counted in bytes streamed and not in seconds, so that a solve is repeatable.
	// These are the flops that take as long as one byte.
	assemblyFlopsPerByte = 3.0
	factorFlopsPerByte   = 6.0

	// freshSteps is about how many steps an iteration takes on a new factor above the coarse level.
	freshSteps = 12.0
	// growth is how many more steps a coarse factor takes with each iteration.
	growth = 1.3
	// hopelessSteps on a new factor of the whole system mean that the precision is too low.
	hopelessSteps = 60
)

// policy decides when to factor, and what.
type policy struct {
	level    level
	stepsNow int // on the current system, since its factor was made
	reviewAt int // the value of stepsNow at which a better factor is considered
}

func (c Cost) toMake() float64 {
	return c.AssemblyFlops/assemblyFlopsPerByte + c.FactorFlops/factorFlopsPerByte + 4*c.Bytes
}

func (s *System) stepCost(factor Cost) float64 { return s.backend.ProductBytes() + 2*factor.Bytes }

// prepare makes the preconditioner for a new system.
func (s *System) prepare(ctx context.Context) error {
	p := &s.factor
	if p.level == coarse && float64(p.stepsNow) > freshSteps {
		cost := s.plan(recipes[reduced])
		if cost.Bytes <= s.config.FactorBytes && s.iterationCost(cost, freshSteps) < s.iterationCost(p.cost, growth*float64(p.stepsNow)) {
			p.level = reduced
			return s.adopt(ctx, cost)
		}
	}
	return s.adopt(ctx, s.planWithinMemory(recipes[p.level]))
}

func (s *System) iterationCost(factor Cost, steps float64) float64 {
	return factor.toMake() + steps*s.stepCost(factor)
}

func (s *System) adopt(ctx context.Context, cost Cost) error {
	s.factor.stepsNow, s.factor.reviewAt = 0, hopelessSteps
	return s.factorPlanned(ctx, cost)
}

// reconsider moves to a better factor in mid-solve, once the steps have cost what that would.
func (s *System) reconsider(ctx context.Context) error {
	p := &s.factor
	if err := ctx.Err(); err != nil || p.stepsNow < p.reviewAt {
		return err
	}
	p.reviewAt += hopelessSteps
	if p.level == whole {
		return s.upgrade(ctx)
	}
	cost := s.plan(recipes[p.level+1])
	if cost.Bytes > s.config.FactorBytes || cost.toMake() > float64(p.stepsNow)*s.stepCost(p.cost) {
		return nil
	}
	p.level++
	return s.adopt(ctx, cost)
}

// Sharpen makes the coming solves more exact, if there is a way left to do so.
func (s *System) Sharpen() (bool, error) {
	if s.factor.level < whole && s.plan(recipes[whole]).Bytes <= s.config.FactorBytes {
		s.factor.level = whole
		return true, nil
	}
	return s.switchBackend()
}

func (s *System) upgrade(ctx context.Context) error {
	if switched, err := s.switchBackend(); !switched {
		return err
	}
	return s.adopt(ctx, s.planWithinMemory(recipes[whole]))
}

func (s *System) switchBackend() (bool, error) {
	upgrade := s.config.Upgrade
	if upgrade == nil || s.factor.level < whole {
		return false, nil
	}
	s.config.Upgrade = nil
	backend, factorBytes, err := upgrade(2 * s.factor.cost.Bytes)
	if backend == nil {
		return false, err
	}
	s.backend, s.config.FactorBytes, s.krylov.kept = backend, factorBytes, 0
	s.factor.lift, s.factor.columns = firstLift*backend.Epsilon(), nil
	return true, nil
}
