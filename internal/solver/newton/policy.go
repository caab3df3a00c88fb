package newton

import (
	"context"
	"math"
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
	diagonal level = iota
	coarse
	reduced
	whole
)

var recipes = [...]recipe{
	diagonal: {true, math.Inf(1), 0},
	coarse:   {true, 0.05, 1e-2},
	reduced:  {false, 0.1, 1e-3},
	whole:    {false, 0, 0},
}

const (
	// firstLift is what a factor's diagonal is raised by at first, in units of its roundoff.
	firstLift = 8.0

	// Costs are counted in bytes streamed and not in seconds, so that a solve is repeatable.
	// These are the flops that take as long as one byte.
	assemblyFlopsPerByte = 2.5
	factorFlopsPerByte   = 6.0
	bytesPerUpdate       = 15.0

	// A factor of the right level serves about lifetime systems, at freshSteps steps each.
	lifetime, freshSteps = 3.0, 12.0
	// From one system to the next the steps grow by about these ratios: on a new factor below
	// the reduced level, and on an old one.
	growth, staleGrowth = 1.3, 3.0
	// hopelessSteps on a new factor are a reason to look for a better one in mid-solve.
	hopelessSteps = 60
)

// policy decides when to factor, and what, by weighing a factor's cost against the steps it saves.
type policy struct {
	level     level
	stale     bool    // the factor is of an earlier system
	stepsNow  int     // on the current system with the current factor
	lastFresh int     // the steps of the last system that had its own factor
	reviewAt  int     // the value of stepsNow at which another factor is considered
	nextPrice float64 // the least that a system is thought to cost on the next level
}

func (c Cost) toMake() float64 {
	return c.AssemblyFlops/assemblyFlopsPerByte + c.AssemblyUpdates*bytesPerUpdate + c.FactorFlops/factorFlopsPerByte + 6*c.Bytes
}

// toSolve is the bytes that the two triangular solves read.
func (c Cost) toSolve() float64 {
	return 2 * c.Entries * c.EntryBytes
}

func (s *System) stepCost(factor Cost) float64 {
	return s.backend.ProductWork().Cost + factor.toSolve()
}

// prepare chooses the preconditioner for a new system.
func (s *System) prepare(ctx context.Context) error {
	p := &s.factor
	steps, stepCost := float64(p.stepsNow), s.stepCost(p.cost)
	if !p.stale {
		p.lastFresh = p.stepsNow
	}
	expected := float64(p.lastFresh)
	if p.level < reduced {
		expected *= growth
	}
	renew, keep := p.cost.toMake()+expected*stepCost, staleGrowth*steps*stepCost
	if p.level == diagonal || p.level == whole {
		keep = math.Inf(1)
	}
	if p.level < reduced && (p.level == diagonal || expected > 2*freshSteps) && min(renew, keep) > p.nextPrice {
		cost := s.planLevel(p.level + 1)
		p.nextPrice = cost.toMake()/lifetime + freshSteps*s.stepCost(cost)
		if p.nextPrice < min(renew, keep) && s.fits(cost) {
			return s.adopt(ctx, p.level+1, cost)
		}
		p.nextPrice *= 0.8 // factors shrink as the method converges
	}
	if keep < renew {
		p.stale, p.stepsNow, p.reviewAt = true, 0, int(1.5*renew/stepCost)
		return nil
	}
	return s.adopt(ctx, p.level, s.planLevel(p.level))
}

// planLevel plans a level's factor. The coarse one, and one that is in use, are cut down to the
// memory allowed; for a better one that would defeat the purpose.
func (s *System) planLevel(l level) Cost {
	switch l {
	case diagonal:
		s.factor.planned.Columns = nil
		return Cost{}
	case coarse, s.factor.level:
		return s.planWithinMemory(recipes[l])
	}
	return s.plan(recipes[l])
}

func (s *System) fits(cost Cost) bool { return cost.Bytes <= s.config.FactorBytes }

func (s *System) adopt(ctx context.Context, l level, cost Cost) error {
	p := &s.factor
	if l != p.level {
		p.nextPrice = 0
	}
	p.level, p.stale, p.stepsNow, p.reviewAt = l, false, 0, hopelessSteps
	return s.factorPlanned(ctx, cost)
}

// reconsider makes another factor in mid-solve, once the steps have cost what that would.
func (s *System) reconsider(ctx context.Context) error {
	p := &s.factor
	if err := ctx.Err(); err != nil || p.stepsNow < p.reviewAt {
		return err
	}
	p.reviewAt += hopelessSteps
	if p.stale {
		return s.adopt(ctx, p.level, s.planLevel(p.level))
	}
	if p.level == whole {
		if switched, err := s.switchBackend(); !switched {
			return err
		}
		return s.adopt(ctx, whole, s.planLevel(whole))
	}
	if cost := s.planLevel(p.level + 1); s.fits(cost) && cost.toMake() < float64(p.stepsNow)*s.stepCost(p.cost) {
		return s.adopt(ctx, p.level+1, cost)
	}
	return nil
}

// Sharpen makes the coming solves more exact, and reports whether there was a way left to do so.
func (s *System) Sharpen() (bool, error) {
	if s.focus.tighten() {
		return true, nil
	}
	if s.factor.level < whole && s.fits(s.planLevel(whole)) {
		s.factor.level = whole
		return true, nil
	}
	return s.switchBackend()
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
