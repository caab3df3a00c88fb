package passes

import (
	"cmp"
	"context"
	"math"
	"slices"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/solution"
)

// Front asks for the plans between which one quantity can gain only at the cost of another.
type Front struct {
	// Axes are two Free criteria of the request. Their AtLeast says which way is better.
	Axes   [2]int
	Points int
}

// point is a plan on a front.
type point struct {
	*candidate
	outcome *Outcome
	barren  bool // nothing new was found between it and the next
}

// tracer finds a front by holding one axis and pushing the other.
type tracer struct {
	*planner
	pushed, pinned *Criterion
	points         []point // from the best on the pushed axis to the best on the pinned one
}

// Trace returns the plans of a front, from the best on its first axis to the best on its second. Each end is as far as
// a missed requirement would go. The other criteria and the safeguards are held on the same voxels in all plans, so they hold in any
// blend too. If there is no front, because the goals conflict or ctx ends early, it returns Run's one outcome.
// The reason is empty unless the search was cut short.
func Trace(ctx context.Context, session *solver.Session, r Request, f Front) ([]*Outcome, solution.Reason, error) {
	t := &tracer{planner: newPlanner(ctx, session, r)}
	if t.outcome.Status == solution.Infeasible {
		return []*Outcome{&t.outcome}, "", nil
	}
	// A push is exact on a mean, and dearest on a volume.
	t.pushed, t.pinned = &t.Criteria[f.Axes[0]], &t.Criteria[f.Axes[1]]
	ease := []dvh.Kind{dvh.Volume, dvh.Dose, dvh.Min, dvh.Max, dvh.Mean}
	swapped := slices.Index(ease, t.pinned.Kind) > slices.Index(ease, t.pushed.Kind)
	if swapped {
		t.pushed, t.pinned = t.pinned, t.pushed
	}
	t.takeTurns()
	t.findEnds()
	for tries := 0; len(t.points) < f.Points && tries < f.Points && !t.stopped(); tries++ {
		if gap := t.widestGap(); gap >= 0 {
			t.fill(gap)
		}
	}
	var outcomes []*Outcome
	for _, found := range t.points {
		outcomes = append(outcomes, found.outcome)
	}
	if swapped {
		slices.Reverse(outcomes)
	}
	return outcomes, t.stop, t.err
}

func (t *tracer) findEnds() {
	t.approach([]demand{t.ideal(t.pushed)}, missPrice)
	frozen := map[*Criterion][]term{}
	for _, limit := range t.limits(t.guarded()) {
		frozen[limit.of] = append(frozen[limit.of], limit)
	}
	t.frozen = frozen
	t.add()
	t.approach([]demand{t.ideal(t.pinned)}, missPrice)
	// The very last of one quantity costs the other dearly, and is worth nothing.
	far, first := t.best.value(t.pinned), t.points[0]
	t.pinAndPush(far+endSlack*(first.value(t.pinned)-far), first)
}

// pinAndPush holds one axis at a value that the best plan has, and pushes the other toward a point's.
func (t *tracer) pinAndPush(value float64, toward point) {
	others, pin := t.held, t.pinned.at(value)
	if !t.best.meets(pin) {
		return
	}
	t.held = append(slices.Clone(others), pin)
	at := betweenPrice
	if t.pushed.Kind == dvh.Volume || t.pushed.Pooled() { // whose first pass is only a rough one
		at = missPrice
	}
	t.approach([]demand{t.pushed.at(toward.value(t.pushed))}, at)
	if t.held = others; !t.stopped() && t.best.meets(t.guarded()...) {
		t.add()
	}
}

func (t *tracer) ideal(axis *Criterion) demand {
	switch {
	case !axis.AtLeast:
		return axis.at(0)
	case axis.Kind == dvh.Volume:
		return axis.at(t.scaleOf(axis.own()))
	}
	return axis.at(farAbove * max(t.objective.Dose, t.best.value(axis)))
}

// fill starts from the blend of two neighbours, pins one axis there, and pushes the other.
func (t *tracer) fill(gap int) {
	from, before := t.points[gap], slices.Clone(t.points)
	t.best = from.toward(t.points[gap+1].candidate, 0.5)
	t.guide = t.best
	if t.pinAndPush(t.best.value(t.pinned), from); slices.Equal(t.points, before) {
		t.points[gap].barren = true
	}
}

// add puts the best plan on the front, unless another is as good on both axes, and drops those that it beats.
func (t *tracer) add() {
	outcome, _ := t.finish() // Trace returns the error
	found := point{candidate: t.best, outcome: outcome}
	t.outcome = Outcome{Result: solution.Result{MaxFluence: t.outcome.MaxFluence}}
	covers := func(a, b point, slack float64) bool {
		return !slices.ContainsFunc([]*Criterion{t.pushed, t.pinned}, func(axis *Criterion) bool {
			d := axis.at(b.value(axis))
			return a.excess(d) > slack*t.scaleOf(d)
		})
	}
	if slices.ContainsFunc(t.points, func(other point) bool { return covers(other, found, hairline) }) {
		return
	}
	t.points = append(slices.DeleteFunc(t.points, func(other point) bool { return covers(found, other, 0) }), found)
	slices.SortFunc(t.points, func(a, b point) int { return cmp.Compare(a.excess(t.pushed.at(b.value(t.pushed))), 0) })
}

// widestGap returns the neighbours between which the curve may stray farthest from a straight line:
// long gaps, and those with sharp bends at their ends. It is −1 if none is left to try.
func (t *tracer) widestGap() int {
	last := len(t.points) - 1
	lengths, angles := make([]float64, last), make([]float64, last)
	for gap := range last {
		step := func(axis *Criterion) float64 {
			return (t.points[gap+1].value(axis) - t.points[gap].value(axis)) / (t.points[last].value(axis) - t.points[0].value(axis))
		}
		lengths[gap], angles[gap] = math.Hypot(step(t.pushed), step(t.pinned)), math.Atan2(step(t.pushed), step(t.pinned))
	}
	widest, most := -1, 0.0
	for gap, length := range lengths {
		bend := math.Abs(angles[gap]-angles[max(gap-1, 0)]) + math.Abs(angles[min(gap+1, last-1)]-angles[gap])
		if stray := length * (leastBend + bend); stray > most && !t.points[gap].barren {
			widest, most = gap, stray
		}
	}
	return widest
}
