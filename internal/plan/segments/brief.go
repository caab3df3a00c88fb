package segments

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/plan/quality"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/dataset"
)

// brief is what a request asks of the shapes, given what the ideal fluence achieves.
type brief struct {
	*merit
	limits      []*limit
	safeguards  []quality.Placed
	bounds      []problem.Structure // the user's on the fluence, as hard goals
	ranks       int
	unfinished  bool    // the ideal fluence was stopped, so what it misses may yet be met
	scale       float64 // a high dose
	smoothness  float64 // what the automatic smoothing cost the ideal fluence
	ideal, size float64 // the objective of the ideal fluence, and a large change of it
}

// exposure gives the ideal fluence's dose in each row of a matrix.
type exposure func(dataset.Dose) []float64

func exposureTo(fluence []float64, workers int) exposure {
	known := map[*sparse.Matrix][]float64{}
	return func(d dataset.Dose) []float64 {
		if known[d.Matrix] == nil {
			known[d.Matrix] = d.Matrix.AffineOn(workers, fluence, d.Offset)
		}
		return known[d.Matrix]
	}
}

func newBrief(r *Request) *brief {
	ideal := r.Ideal.Fluence
	workers, stage := parallel.Workers(r.Options.Threads), quality.Stage{Complete: true}
	for _, c := range r.Criteria {
		c.Criterion = c.OnDose()
		stage.Criteria = append(stage.Criteria, &c.Placed)
	}
	objective, idealIn := r.Anatomy.Objective(r.Goals.Structures, stage), exposureTo(ideal, workers)
	goals, b := slices.Concat(r.Goals.Structures, objective.Structures), &brief{unfinished: r.Ideal.Status == solution.Stopped}
	for _, s := range goals {
		b.scale = max(b.scale, floats.Norm(idealIn(dataset.Dose{Matrix: s.Matrix, Offset: s.Offset}), math.Inf(1)))
	}
	b.scale = cmp.Or(objective.Dose, b.scale, 1)
	b.bounds = boundsAsGoals(&r.Goals, b.scale/cmp.Or(floats.Max(ideal), 1))
	if len(r.Criteria) > 0 && !r.AtAnyCost {
		b.safeguards = r.Anatomy.Safeguards(&objective, stage, func(r dataset.Region) []float64 { return r.From(idealIn(r.Dose)) })
	}
	b.addLimits(slices.Concat(r.Goals.Structures, b.bounds), stage.Criteria, idealIn, workers)

	all := r.Goals
	all.Structures = slices.Clone(goals)
	for _, l := range b.limits {
		all.Structures = append(all.Structures, problem.Structure{Matrix: l.region.Matrix, Offset: l.region.Offset})
	}
	b.merit = newMerit(&all, workers)
	b.expose(ideal)
	for i := range goals {
		b.addGoal(&goals[i], b.scale)
	}
	if objective.Smoothing > 0 {
		b.smoothness = objective.Smoothing / 2 * floats.Dot(ideal, r.Anatomy.Smoothing.Affine(ideal, nil))
	}
	b.ideal = b.value()
	b.size = max(objective.Unit, math.Abs(b.ideal))
	perGray := firstPull * max(objective.Unit, b.size/100) * (100 / b.scale) * (100 / b.scale)
	for _, l := range b.limits {
		l.begin(b.merit, perGray, b.scale, heaviestFirst*math.Pow(heaviestLast/heaviestFirst, float64(l.rank)/float64(b.ranks-1)))
	}
	return b
}

// addLimits ranks what the goals allow first, then the criteria by priority, and last the safeguards.
func (b *brief) addLimits(goals []problem.Structure, criteria []*quality.Placed, idealIn exposure, workers int) {
	var priorities []int
	for _, c := range criteria {
		priorities = append(priorities, c.Priority)
	}
	priorities = slices.Compact(slices.Sorted(slices.Values(priorities)))
	b.ranks = len(priorities) + 2
	for i, s := range goals {
		if s.Coupling == nil {
			b.limits = append(b.limits, supportsOf(&s)...)
		} else if i == 0 || goals[i-1].Coupling != s.Coupling {
			b.addCriterion(eudOf(goals[i:]), 0, idealIn, workers)
		}
	}
	for _, c := range criteria {
		b.addCriterion(c, 1+slices.Index(priorities, c.Priority), idealIn, workers)
	}
	for i := range b.safeguards {
		b.addCriterion(&b.safeguards[i], b.ranks-1, idealIn, workers)
	}
}

// eudOf restates the first coupling of some goals, which is on an EUD: a budget as a requirement, and a price as a wish.
func eudOf(goals []problem.Structure) *quality.Placed {
	first, shares := goals[0], make([]float64, goals[0].Matrix.Rows)
	for _, s := range goals {
		for voxel := 0; s.Coupling == first.Coupling && voxel < s.Voxels(); voxel++ {
			shares[s.Row(voxel)] += s.Weight
		}
	}
	r := dataset.Region{Dose: dataset.Dose{Matrix: first.Matrix, Offset: first.Offset}, Rows: []int32{}}
	for row, share := range shares {
		if share > 0 {
			r.Rows, r.Volumes = append(r.Rows, int32(row)), append(r.Volumes, share)
		}
	}
	power, _ := first.Goal.Smooth.Curve.(fuzzy.Monomial)
	c := &quality.Placed{Regions: []dataset.Region{r}}
	c.Requirement = dvh.Requirement{Metric: dvh.Metric{Kind: dvh.EUD, Exponent: float64(power)}, AtLeast: power < 0, Limit: math.Abs(1 / first.Goal.Smooth.Slope)}
	if first.Coupling.Kind != problem.Budget { // which no plan meets
		c.Limit = math.Inf(-int(math.Copysign(1, float64(power))))
	}
	return c
}

// addCriterion insists on what the ideal fluence meets. What it misses, and an aim, is followed only as far as it came.
func (b *brief) addCriterion(c *quality.Placed, rank int, idealIn exposure, workers int) {
	for _, region := range c.Regions {
		l := limit{Requirement: c.Requirement, region: region, rank: rank}
		if c.Kind == dvh.Mean {
			l.region, l.mean = dataset.Region{Dose: region.Mean(workers)}, true
			l.Metric = dvh.Metric{Kind: map[bool]dvh.Kind{false: dvh.Max, true: dvh.Min}[c.AtLeast]}
		}
		l.ideal = idealIn(l.region.Dose)
		reached := l.Measure(l.region.From(l.ideal), l.region.Volumes)
		if firm := l; !math.IsInf(c.Limit, 0) && (rank == 0 || !c.AsksNothing() && (c.Holds(reached) || b.unfinished && c.Index >= 0)) {
			firm.firm = true
			b.limits = append(b.limits, &firm)
		}
		if c.Aim != nil || !c.Holds(reached) {
			l.conceded = rank > 0 && !c.Holds(reached) && !b.unfinished
			if l.Limit = reached; c.Aim != nil && l.Excess(*c.Aim) > 0 {
				l.Limit = *c.Aim
			}
			b.limits = append(b.limits, &l)
		}
	}
}

// adapt states the limits anew for the present doses. In a conflict, all give way to the highest rank that is missed.
func (b *brief) adapt(conflict bool) {
	first := -1
	if b.dropLimits(); conflict {
		first = b.standing().firstMissed()
	}
	for _, l := range b.limits {
		switch {
		case first < 0:
		case l.rank > first || !l.firm:
			l.weight /= heavier * yielding
		case !l.holds(b.merit):
			l.weight, l.heaviest = yielding*l.weight, heavier*yielding*l.heaviest
		}
		l.adapt(b.merit, b.scale)
	}
}
