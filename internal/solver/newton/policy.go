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
	// barrierShare adds to that norm this much of the one at a unit shift. Where active limits make the
	// diagonal huge, the directions that they leave free are decided by rows that are small beside it.
	barrierShare float64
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
	diagonal: {true, math.Inf(1), 0, 0},
	coarse:   {true, 0.1, 2e-3, 0},
	reduced:  {false, 0.5, 1e-3, 1e-3},
	whole:    {false, 0, 0, 0},
}

const (
	// firstLift is what a factor's diagonal is raised by at first, in units of its roundoff.
	firstLift = 8.0

	// A factor of the right level takes freshSteps steps on a system.
	freshSteps = 12.0
	// From one system to the next the steps grow by about these ratios: on a new factor below
	// the reduced level, and on an old one. The cost of a factor shrinks, as beamlets are switched off.
	growth, staleGrowth, shrink = 1.3, 2.2, 0.9
)

// policy decides when to factor, and what, by weighing a factor's cost against the steps it saves.
type policy struct {
	level         level
	stale         bool    // the factor is of an earlier system
	eased         bool    // it is of an eased one, and serves no other
	stepsNow      int     // on the current system with the current factor
	lastFresh     int     // the steps of the last system that had its own factor
	reviewAt      int     // the value of stepsNow at which another factor is considered
	reviewed      bool    // whether one has been
	lifetime      float64 // the systems that a new factor is thought to serve
	spent, served float64 // the cost of the current factor with its steps, and the systems that they were for
	next          Cost    // of the next level's factor, when it was last planned
	nextAge       int     // in systems
}

// prepare chooses the preconditioner for a new system. The steps of a blind one before it, which has
// a start's errors to mend, are no reason for a dearer factor.
func (s *System) prepare(ctx context.Context, afterBlind bool) error {
	p := &s.factor
	if p.eased {
		p.eased = false
		return s.adopt(ctx, p.level, s.planLevel(p.level))
	}
	steps, stepCost := float64(p.stepsNow), s.stepCost(p.cost)
	if !p.stale {
		p.lastFresh = p.stepsNow
	}
	expected := float64(p.lastFresh)
	if p.level < reduced {
		expected *= growth
	}
	renew, keep := p.cost.toMake()+expected*stepCost, staleGrowth*steps*stepCost
	// A factor is worn out once a system costs more than its average one, if there is time for another to pay.
	worn := renew
	if p.spent, p.served = p.spent+steps*stepCost, p.served+1; p.lifetime > 1.5 {
		worn = min(renew, p.spent/p.served)
	}
	if p.level == diagonal || p.level == whole {
		keep = math.Inf(1)
	}
	p.nextAge++
	price := func() float64 {
		return math.Pow(shrink, float64(p.nextAge))*p.next.toMake()/p.lifetime + freshSteps*s.stepCost(p.next)
	}
	if p.level < reduced && (p.level == diagonal || expected > 2*freshSteps && !afterBlind) && price() < min(renew, keep) {
		if p.next, p.nextAge = s.planLevel(p.level+1), 0; price() < min(renew, keep) && s.fits(p.next) {
			return s.adopt(ctx, p.level+1, p.next)
		}
	}
	if keep < worn {
		p.stale, p.stepsNow, p.reviewAt = true, 0, int(worn/stepCost)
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
		p.next = Cost{}
	}
	p.level, p.stale, p.stepsNow, p.reviewAt, p.reviewed = l, false, 0, hopelessSteps, false
	p.spent, p.served = cost.toMake(), 0
	if due := int(p.next.toMake() / s.stepCost(cost)); l == diagonal {
		p.reviewAt = max(paceSteps, due)
	} else if l == coarse {
		p.reviewAt = max(hopelessSteps, due)
	}
	return s.factorPlanned(ctx, cost)
}
