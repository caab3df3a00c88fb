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

// farAbove is how far beyond the highest prescription a dose is raised, at most, for its own sake.
const farAbove = 1.1

// endSlack is the share of its range that the pinned axis gives back at its own end.
const endSlack = 0.01

// The voxels that go free are chosen on the way to the first end, so that search takes longest. In a
// gap the push aims just past a neighbour, so a wide tolerance still leaves the quantity near its best.
var (
	toFirstEnd = effort{rounds: 2, strength: fullStrength, precision: 4 * precision, tolerance: 0.1}
	toOtherEnd = effort{rounds: 1, strength: fullStrength, precision: 4 * precision, tolerance: 0.1}
	inTheGap   = effort{rounds: 1, strength: fullStrength, precision: 4 * precision, tolerance: 0.5}
)

// point is a plan on a front.
type point struct {
	*candidate
	outcome *Outcome
	barren  bool // nothing new was found between it and the next
}

// tracer finds a front by holding one axis and pushing the other.
type tracer struct {
	*planner
	pushed, pinned int
	points         []point // from the best on the pushed axis to the best on the pinned one
}

// Trace returns the plans of a front, from the best on its first axis to the best on its second.
// The other criteria are held on the same voxels in all of them, so they hold in any blend too.
// If there is no front, because the goals conflict or ctx ends early, it returns Run's one outcome.
func Trace(ctx context.Context, session *solver.Session, r Request, f Front) ([]*Outcome, error) {
	t := &tracer{planner: newPlanner(ctx, session, r), pushed: f.Axes[0], pinned: f.Axes[1]}
	if t.begin(); t.outcome.Status == solution.Infeasible {
		return []*Outcome{&t.outcome}, nil
	}
	// A push is exact on a mean, and dearest on a volume.
	ease := func(axis int) int {
		return slices.Index([]dvh.Kind{dvh.Volume, dvh.Dose, dvh.Min, dvh.Max, dvh.Mean}, t.Criteria[axis].Kind)
	}
	if ease(t.pinned) > ease(t.pushed) {
		t.pushed, t.pinned = t.pinned, t.pushed
	}
	t.takeTurns()
	t.quality = t.objectiveInPlay(true)
	t.findEnds()
	for tries := 0; len(t.points) < f.Points && tries < f.Points && !t.stopped(); tries++ {
		gap := t.widestGap()
		if gap < 0 {
			break
		}
		t.fill(gap)
	}
	var outcomes []*Outcome
	for _, found := range t.points {
		outcomes = append(outcomes, found.outcome)
	}
	if t.pushed != f.Axes[0] {
		slices.Reverse(outcomes)
	}
	return outcomes, t.err
}

func (t *tracer) findEnds() {
	t.approach(t.ideal(t.pushed), t.suiting(t.pushed, toFirstEnd), true)
	frozen := map[int][]term{}
	for _, limit := range t.limits(t.held) {
		frozen[limit.criterion] = append(frozen[limit.criterion], limit)
	}
	t.frozen = frozen
	t.add()
	t.approach(t.ideal(t.pinned), t.suiting(t.pinned, toOtherEnd), true)
	// The very last of one quantity costs the other dearly, and is worth nothing.
	far, first := t.best.values[t.pinned], t.points[0]
	t.pinAndPush(far+endSlack*(first.values[t.pinned]-far), first)
}

// pinAndPush holds one axis at a value that the best plan has, and pushes the other toward a point's.
func (t *tracer) pinAndPush(value float64, toward point) {
	others, pin := t.held, t.at(t.pinned, value)
	if !t.best.meets(pin) {
		return
	}
	t.held = append(slices.Clone(others), pin)
	t.approach(t.at(t.pushed, toward.values[t.pushed]), t.suiting(t.pushed, inTheGap), true)
	if t.held = others; !t.stopped() && t.best.meets(others...) {
		t.add()
	}
}

// suiting gives a volume the rounds that its search by halves needs.
func (t *tracer) suiting(axis int, e effort) effort {
	if t.Criteria[axis].Kind == dvh.Volume {
		e.rounds += 2
	}
	return e
}

// at is the demand that an axis be no worse than a value.
func (t *tracer) at(axis int, value float64) demand {
	d := demand{axis, t.Criteria[axis].Requirement}
	d.Limit = value
	return d
}

func (t *tracer) ideal(axis int) demand {
	switch d := t.at(axis, 0); {
	case !d.AtLeast:
		return d
	case d.Kind == dvh.Volume:
		return t.at(axis, t.scaleOf(d))
	}
	return t.at(axis, farAbove*max(t.quality.dose, t.best.values[axis]))
}

// fill starts from the blend of two neighbours, pins one axis there, and pushes the other.
func (t *tracer) fill(gap int) {
	from, to := t.points[gap], t.points[gap+1]
	t.best = t.evaluate(blend(from.fluence, to.fluence, 0.5))
	t.guide = t.best
	before := slices.Clone(t.points)
	if t.pinAndPush(t.best.values[t.pinned], from); slices.Equal(t.points, before) {
		t.points[gap].barren = true
	}
}

// add puts the best plan on the front, unless another is as good on both axes, and drops those that it beats.
func (t *tracer) add() {
	outcome, _ := t.finish() // Trace returns the error
	found := point{candidate: t.best, outcome: new(*outcome)}
	t.outcome = Outcome{Obstacles: slices.Clone(outcome.Obstacles), Result: solution.Result{MaxFluence: outcome.MaxFluence}}
	covers := func(a, b point, slack float64) bool {
		return !slices.ContainsFunc([]int{t.pushed, t.pinned}, func(axis int) bool {
			d := t.at(axis, b.values[axis])
			return d.excess(a.candidate) > slack*t.scaleOf(d)
		})
	}
	if slices.ContainsFunc(t.points, func(other point) bool { return covers(other, found, 1e-5) }) {
		return
	}
	t.points = append(slices.DeleteFunc(t.points, func(other point) bool { return covers(found, other, 0) }), found)
	slices.SortFunc(t.points, func(a, b point) int { return cmp.Compare(t.at(t.pushed, b.values[t.pushed]).excess(a.candidate), 0) })
}

// widestGap returns the neighbours between which the curve may stray farthest from a straight line:
// long gaps, and those with sharp bends at their ends. It is −1 if none is left to try.
func (t *tracer) widestGap() int {
	const leastBend = 0.2 // radians; keeps a straight stretch from having no points at all
	last := len(t.points) - 1
	lengths, angles := make([]float64, last), make([]float64, last)
	for gap := range last {
		step := func(axis int) float64 {
			return (t.points[gap+1].values[axis] - t.points[gap].values[axis]) / (t.points[last].values[axis] - t.points[0].values[axis])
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
