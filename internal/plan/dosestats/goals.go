package dosestats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/source/dataset"
)

// weigh works out one plan's cost under a structure's goals, and how well its nominal doses belong
// to them. It returns how many voxels are left out.
func (d *Dose) weigh(p *protocol.Protocol, subject Subject, plan int) (leftOut int) {
	if d.cost = 0; len(subject.Goals) > 0 {
		d.averages = map[dvh.Metric]float64{}
	}
	for _, goal := range subject.Goals {
		d.averages[goal.Average()] = averageOf(goal, subject.Own[0], plan)
		scenarios := subject.Scenarios.Select(goal.AllScenarios, goal.Phases)
		for _, scenario := range scenarios {
			sample := subject.Own[scenario]
			d.cost += costOf(p.PerVoxel(goal, len(sample.Entries)), sample, plan) / float64(len(scenarios))
		}
	}
	shapes := slices.DeleteFunc(slices.Clone(subject.Goals), func(g protocol.Goal) bool { return g.OfMean || g.Dose == fuzzy.Any() })
	if len(shapes) == 0 {
		return 0
	}
	var memberships, surprises float64
	sample := subject.Own[0]
	for i, dose := range sample.Doses[plan] {
		membership, surprise, counts := 1.0, 0.0, false
		for _, goal := range shapes {
			if !leavesOut(goal, dose, sample.Entries[i]) {
				judged := goal.Dose.Forgive(dose)
				membership, surprise, counts = min(membership, goal.Dose.Membership(judged)), surprise+goal.Dose.Surprise(judged), true
			}
		}
		if !counts {
			leftOut++
			continue
		}
		if memberships, surprises = memberships+membership, surprises+surprise; math.IsInf(surprise, 1) {
			d.Outside++
		}
	}
	counted := float64(len(sample.Entries) - leftOut)
	d.Membership, d.Surprise = resultfile.Number(memberships/counted), resultfile.Number(surprises/counted)
	return leftOut
}

func leavesOut(goal protocol.Goal, dose float64, entries int32) bool {
	return goal.Weight > 0 && entries == 0 && goal.Dose.LeavesOut(dose)
}

func averageOf(goal protocol.Goal, sample dataset.Sample, plan int) float64 {
	if goal.Exponent == 0 {
		return stat.Mean(sample.Doses[plan], sample.Volumes)
	}
	return goal.Average().Measure(sample.Doses[plan], sample.Volumes)
}

func costOf(goal protocol.Goal, sample dataset.Sample, plan int) float64 {
	mean := stat.Mean(sample.Doses[plan], sample.Volumes)
	cost := goal.MeanWeight * mean
	if goal.MeanFrom > 0 {
		cost = goal.MeanWeight * math.Abs(mean-goal.MeanFrom)
	}
	switch {
	case goal.Weight == 0:
	case goal.OfMean && !leavesOut(goal, mean, slices.Max(sample.Entries)):
		cost += goal.Weight * goal.Dose.Surprise(goal.Dose.Forgive(averageOf(goal, sample, plan)))
	case !goal.OfMean:
		for i, dose := range sample.Doses[plan] {
			if !leavesOut(goal, dose, sample.Entries[i]) {
				cost += goal.Weight * goal.Dose.Surprise(goal.Dose.Forgive(dose))
			}
		}
	}
	return cost
}
