package newton

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/solver/tuning"
)

// ErrRefocused ends a solve during which the products have changed, at most once for each Update. It is to be
// asked for again, with a right-hand side from the new products.
var ErrRefocused = errors.New("the products have changed")

// level says how much of a system a factor holds. Systems get harder as the method converges, so it only rises.
type level int

const (
	coarse  level = iota // the cores of the rows that matter
	reduced              // and the tails of the heavy ones
	whole
)

// policy decides when to factor, and what, by weighing a factor's cost against the steps it saves.
type policy struct {
	level     level
	usable    bool // the factor may serve the next system
	stale     bool // it is of an earlier one
	eased     bool // it is of an eased one
	refocused bool // the rows have been judged anew in mid-solve
	steps     int  // on the current system with the current factor
	lastFresh int  // the steps of the last system that had its own factor
	reviewAt  int  // the steps at which another factor is considered
	next      Cost // of the next level's factor, when it was last planned
	nextAge   int  // in systems
}

func (s *System) selection(l level) tuning.Selection {
	return [...]tuning.Selection{coarse: s.tuning.Coarse, reduced: s.tuning.Reduced, whole: {}}[l]
}

// costToMake is in bytes streamed, as are the other costs.
func (s *System) costToMake(c Cost) float64 {
	flops := (c.AssemblyFlops/s.tuning.AssemblyFlops + c.FactorFlops/s.tuning.FactorFlops) * max(1, c.EntryBytes/4)
	return flops + c.AssemblyUpdates*s.tuning.UpdateBytes + 6*c.Bytes
}

// toSolve is what the two triangular solves read.
func (c Cost) toSolve() float64 { return 2 * c.Entries * c.EntryBytes }

func (s *System) stepCost(factor Cost) float64 {
	return s.backend.ProductWork().Cost + factor.toSolve()
}

func (s *System) fits(cost Cost) bool { return cost.Bytes <= s.config.FactorBytes }

// prepare chooses the preconditioner for a new system: the old factor, a new one, or one of the next level.
func (s *System) prepare(ctx context.Context) error {
	p, tune := &s.factor, s.tuning
	if !p.usable || p.level == whole {
		return s.adopt(ctx, p.level, s.planLevel(p.level))
	}
	if !p.stale {
		p.lastFresh = p.steps
	}
	expected, stepCost := float64(p.lastFresh), s.stepCost(p.cost)
	if p.level == coarse {
		expected *= tune.Growth
	}
	renew, keep := s.costToMake(p.cost)+expected*stepCost, tune.StaleGrowth*float64(p.steps)*stepCost
	nextPays := func() bool {
		return math.Pow(tune.Shrinking, float64(p.nextAge))*s.costToMake(p.next)/tune.Lifetime+tune.FreshSteps*s.stepCost(p.next) < min(renew, keep)
	}
	if p.nextAge++; p.level == coarse && expected > 2*tune.FreshSteps && nextPays() {
		if p.next, p.nextAge = s.planLevel(reduced), 0; nextPays() && s.fits(p.next) {
			return s.adopt(ctx, reduced, p.next)
		}
	}
	if keep < renew {
		p.stale, p.steps, p.reviewAt = true, 0, int(renew/stepCost)
		return nil
	}
	return s.adopt(ctx, p.level, s.planLevel(p.level))
}

// reconsider makes another factor in mid-solve, once the steps have cost what that would.
func (s *System) reconsider(ctx context.Context) error {
	p := &s.factor
	if err := ctx.Err(); err != nil || p.eased || p.steps < p.reviewAt {
		return err
	}
	p.reviewAt += s.tuning.HopelessSteps
	if p.stale {
		return s.adopt(ctx, p.level, s.planLevel(p.level))
	}
	if p.level > coarse && !p.refocused { // the directions so far show which rows were misjudged
		p.refocused = true
		if err := s.suitBackend(); err != nil {
			return err
		}
		return cmp.Or(s.adopt(ctx, p.level, s.planLevel(p.level)), ErrRefocused)
	}
	if p.level == whole {
		return nil
	}
	if p.next, p.nextAge = s.planLevel(p.level+1), 0; !s.fits(p.next) {
		return nil
	}
	due := int(s.costToMake(p.next) / s.stepCost(p.cost))
	if due < p.steps {
		return s.adopt(ctx, p.level+1, p.next)
	}
	p.reviewAt = due + 1
	return nil
}

// outgrowsFloat32 reports a system that a new factor with tails found hard, and whose diagonal
// exceeds its curvature in a typical direction by so much that rounding is the likely cause.
func (s *System) outgrowsFloat32() bool {
	p := &s.factor
	return p.level > coarse && !p.stale && p.steps >= s.tuning.HardSteps && floats.Dot(s.focus.variances, p.diagonal) > s.tuning.Condition
}

// Escalate makes the coming factors better, in float64 or else whole, and reports whether there was a way left to do so.
func (s *System) Escalate() (bool, error) {
	p := &s.factor
	promoted, err := s.promote()
	next := whole
	if promoted {
		next = max(p.level, reduced)
	}
	if err != nil || next == p.level || !s.fits(s.planLevel(next)) {
		return promoted, err
	}
	p.level, p.usable = next, false
	return true, nil
}

func (s *System) promote() (bool, error) {
	promote := s.config.Promote
	if promote == nil {
		return false, nil
	}
	s.config.Promote = nil
	backend, factorBytes, err := promote(2 * s.factor.cost.Bytes)
	if backend == nil {
		return false, err
	}
	s.config.FactorBytes = factorBytes
	s.use(backend)
	return true, nil
}

// planLevel plans a level's factor. One that is in use is cut down to the memory allowed; for a better one that would defeat the purpose.
func (s *System) planLevel(l level) Cost {
	if l == s.factor.level {
		return s.planWithinMemory(l, s.selection(l))
	}
	return s.plan(l, s.selection(l))
}

func (s *System) adopt(ctx context.Context, l level, cost Cost) error {
	p := &s.factor
	if l != p.level {
		p.next = Cost{}
	}
	p.level, p.usable, p.stale, p.eased, p.steps = l, true, false, false, 0
	p.reviewAt = s.tuning.HopelessSteps
	if l == coarse {
		p.reviewAt = max(p.reviewAt, int(s.costToMake(p.next)/s.stepCost(cost)))
	}
	return s.factorPlanned(ctx, cost)
}
