package newton

import "context"

// hopelessSteps on a new factor are a reason to look for a better one in mid-solve.
const hopelessSteps = 60

// reconsider makes another factor in mid-solve, once the steps have cost what that would, or promise to.
func (s *System) reconsider(ctx context.Context, pace *pace) error {
	p := &s.factor
	steps := p.stepsNow
	if p.level < whole && (p.stale || !p.reviewed) {
		steps = max(steps, int(pace.stepsLeft()))
	}
	if err := ctx.Err(); err != nil || p.eased || steps < p.reviewAt {
		return err
	}
	p.reviewAt, p.reviewed, pace.logs = p.reviewAt+hopelessSteps, true, nil
	if p.stale {
		return s.adopt(ctx, p.level, s.planLevel(p.level))
	}
	spent := float64(steps) * s.stepCost(p.cost)
	// What holds back a new factor with the tails in it is most likely its precision.
	if p.level == whole || p.level == reduced && s.config.Upgrade != nil {
		if p.level == reduced && growth*growth*growth*spent < s.priceInDouble() { // the coming systems will be worse
			return nil
		}
		if s.focus.blind { // the products are more likely to blame, and the next system's will be better
			return nil
		}
		if switched, err := s.switchBackend(); !switched {
			return err
		}
		s.findDiagonal()
		return s.adopt(ctx, p.level, s.planLevel(p.level))
	}
	if p.next, p.nextAge = s.planLevel(p.level+1), 0; !s.fits(p.next) {
		return nil
	}
	if p.next.toMake() < spent {
		return s.adopt(ctx, p.level+1, p.next)
	}
	p.reviewAt = int(p.next.toMake()/s.stepCost(p.cost)) + 1
	return nil
}

// Sharpen makes the coming solves more exact, and reports whether there was a way left to do so.
func (s *System) Sharpen() (bool, error) {
	if s.focus.tighten() {
		return true, nil
	}
	if s.factor.level == whole {
		return s.switchBackend()
	}
	if !s.fits(s.planLevel(whole)) {
		return false, nil
	}
	s.factor.level = whole
	return true, nil
}

func (s *System) switchBackend() (bool, error) {
	upgrade := s.config.Upgrade
	if upgrade == nil {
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
