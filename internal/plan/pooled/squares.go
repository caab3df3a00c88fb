package pooled

import (
	"cmp"
	"context"
	"math"
	"slices"

	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// Squares are those of one problem. They remember where their last search ended.
type Squares []*Square

// The search.
const (
	mostSolves = 40
	firstGap   = 1e-2 // the first solve's tolerance
	sharper    = 1e-3 // times the error that is left is the gap of the next
)

// Solve minimises a problem together with the squares.
func (all Squares) Solve(ctx context.Context, session *solver.Session, p *problem.Problem, o solver.Options) (*solution.Result, error) {
	if len(all) == 0 {
		return session.Solve(ctx, p, o)
	}
	tolerance, unit := cmp.Or(o.Tolerance, solver.DefaultTolerance), 1.0
	for _, s := range all {
		unit = min(unit, s.Weight)
	}
	inner, proving := o, false
	inner.Tolerance = max(firstGap, tolerance/2)
	var best *solution.Result
	for solves := 1; ; solves++ {
		capped := !proving && slices.ContainsFunc(all, func(s *Square) bool { return s.capped })
		stated, constant := all.state(p, capped)
		inner.Progress = shifted(o.Progress, best, constant, capped)
		result, err := session.Solve(ctx, stated, inner)
		switch {
		case err == nil && capped && result.Status == solution.Infeasible:
			for _, s := range all {
				s.capped = false
			}
			continue
		case err != nil || result.Fluence == nil:
			return result, err
		}
		mismatch := all.settle(p, result, constant, capped, proving)
		best = better(best, result, tolerance)
		allowed := tolerance * (unit + math.Abs(best.Objective))
		switch gap := best.Objective - best.LowerBound; {
		case gap <= allowed && !math.IsInf(gap, 0):
			best.Status, best.Reason = solution.Optimal, ""
			return best, nil
		case result.Status != solution.Optimal && (result.Reason == solution.Enough || ctx.Err() != nil || math.IsInf(best.Objective, 1)):
			return best, nil
		case solves >= mostSolves || o.MaxIterations > 0 && best.Iterations >= o.MaxIterations:
			best.Status, best.Reason = solution.Stopped, solution.IterationLimit
			return best, nil
		}
		size := 1 + math.Abs(best.Objective) // of the objective with the prices in it
		for _, s := range all {
			size += 2 * s.Weight * s.worth * (s.Dose + s.worth)
		}
		proving = capped && mismatch < allowed/4 && inner.Tolerance*size < allowed
		if inner.Tolerance = min(firstGap, max(allowed/8, sharper*mismatch)/size); o.MaxIterations > 0 {
			inner.MaxIterations = o.MaxIterations - best.Iterations
		}
	}
}

// state gives the squares their prices, or their caps if those are asked for. With prices alone, the constant makes the objective a lower bound.
func (all Squares) state(p *problem.Problem, caps bool) (_ *problem.Problem, constant float64) {
	stated := *p
	stated.Structures = slices.Clone(p.Structures)
	for _, s := range all {
		constant += s.state(stated.Structures, caps && s.capped)
	}
	return &stated, constant
}

// settle gives a result the objective and the bound of the whole problem, and moves each square on unless the solve was for a proof alone.
// It returns the error that is due to wrong prices.
func (all Squares) settle(p *problem.Problem, r *solution.Result, constant float64, capped, proving bool) (mismatch float64) {
	if r.Objective, r.LowerBound = r.Objective+constant, r.LowerBound+constant; capped {
		r.LowerBound = math.Inf(-1)
	}
	for _, s := range all {
		excess, worth := s.measure(p.Structures, r, capped && s.capped)
		cost := s.Weight * math.Pow(max(0, excess), 2)
		beyondTangent := cost - s.Weight*worth*(2*excess-worth)
		if capped && s.capped {
			r.Objective += cost
		} else {
			r.Objective += beyondTangent
		}
		if !proving && !math.IsNaN(beyondTangent) {
			mismatch += beyondTangent
			s.move(excess, worth)
		}
	}
	return mismatch
}

// shifted reports an iteration as one of the whole search.
func shifted(progress func(solution.Iteration), before *solution.Result, constant float64, capped bool) func(solution.Iteration) {
	if progress == nil {
		return nil
	}
	return func(it solution.Iteration) {
		if it.Objective, it.LowerBound = it.Objective+constant, it.LowerBound+constant; before != nil {
			if it.Number += before.Iterations; capped {
				it.LowerBound = before.LowerBound
			}
		}
		it.Gap = solution.RelativeGap(it.Objective, it.LowerBound)
		progress(it)
	}
}

// better has the better plan and bound of two results, the work of both, and the status of the later.
func better(earlier, later *solution.Result, tolerance float64) *solution.Result {
	r := *later
	if earlier != nil {
		if !(later.Objective < earlier.Objective) && later.Reason != solution.Enough {
			r = *earlier
		}
		r.Status, r.Reason, r.Work = later.Status, later.Reason, later.Work
		r.Iterations, r.LowerBound = earlier.Iterations+later.Iterations, max(earlier.LowerBound, later.LowerBound)
		r.Work = r.Work.Plus(earlier.Work)
	}
	r.Gap, r.Tolerance = solution.RelativeGap(r.Objective, r.LowerBound), tolerance
	return &r
}
