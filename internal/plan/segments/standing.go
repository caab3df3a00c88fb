package segments

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/quality"
)

// standing says how far a plan falls short, rank by rank. A lower rank counts only where the higher ones are equal.
type standing []lapse

// lapse is how far a plan falls short in one rank. Each field outranks those after it.
type lapse struct {
	maxima   float64 // that are missed; less dose always holds those
	misses   float64 // of firm limits
	ceilings float64 // the steps by which those safeguards are passed, which no miss may cause
	distance float64 // the steps by which the limits are missed
}

func (s standing) compare(other standing) int {
	return slices.CompareFunc(s, other, func(a, b lapse) int {
		return slices.Compare([]float64{a.maxima, a.misses, a.ceilings, a.distance}, []float64{b.maxima, b.misses, b.ceilings, b.distance})
	})
}

// firstMissed is the highest rank with a miss, or −1.
func (s standing) firstMissed() int {
	return slices.IndexFunc(s, func(l lapse) bool { return l.misses > 0 })
}

// standing is that of the present doses.
func (b *brief) standing() standing {
	s, ceilings := make(standing, b.ranks), 0.0
	for _, l := range b.limits {
		if !l.firm && !l.conceded || l.holds(b.merit) {
			continue
		}
		own, steps := &s[l.rank], l.excess(b.merit)/(missStep*b.scale)
		if !l.firm {
			own.distance += max(0, steps-concededSteps)
			continue
		}
		own.misses, own.distance = own.misses+1, own.distance+steps
		if l.isMaximum() {
			own.maxima++
		}
		if l.rank == b.ranks-1 && !l.AtLeast {
			ceilings += steps
		}
	}
	for rank := range s {
		if s[rank].distance = math.Floor(s[rank].distance); s[rank].misses > 0 {
			s[rank].ceilings = math.Floor(ceilings)
		}
	}
	return s
}

// isMaximum is false for a mean, which is stated as the Max of one row.
func (l *limit) isMaximum() bool { return !l.mean && quality.IsMaximum(l.Requirement, l.region) }

// excess is the Gy by which the present doses miss a limit.
func (l *limit) excess(m *merit) float64 {
	if l.Kind != dvh.Volume {
		return l.Excess(l.value(m))
	}
	doses := l.doses(m)
	bound := sparse.Gather(doses, l.Bound(doses, l.region.Volumes, 1))
	switch {
	case len(bound) == 0:
		return 0
	case l.AtLeast:
		return l.Level() - slices.Min(bound)
	}
	return slices.Max(bound) - l.Level()
}

// normalised scales all weights alike, where that meets a limit and betters the plan's standing. So an unfinished
// search or planning leaves no limit missed for the sake of a lower one. The merit has the plan's doses, and keeps them.
func (b *brief) normalised(s sequence) (sequence, standing) {
	best, factor := b.standing(), 1.0
	if best.firstMissed() < 0 {
		return s, best
	}
	given := floats.SubTo(make([]float64, len(b.doses)), b.doses, b.offsets)
	defer copy(b.doses, slices.Clone(b.doses))
	scale := func(by float64) { floats.AddScaledTo(b.doses, b.offsets, by, given) }
	for _, l := range b.limits {
		// A limit below the first rank that is missed could only cost that rank more.
		if first := best.firstMissed(); !l.firm || l.rank == b.ranks-1 && l.AtLeast || l.rank > first && (l.AtLeast || l.rank < b.ranks-1) {
			continue
		}
		if by, found := b.factorFor(l, factor, scale); found {
			if trial := b.standing(); trial.compare(best) < 0 {
				best, factor = trial, by
			}
		}
	}
	weights := s.weights()
	floats.Scale(factor, weights)
	return s.weighed(weights), best
}

// factorFor scales the doses until a limit that is missed at one factor just holds. Its secants are exact at once,
// unless there is an earlier dose.
func (b *brief) factorFor(l *limit, from float64, scale func(by float64)) (by float64, found bool) {
	if scale(from); l.holds(b.merit) {
		return from, false
	}
	lacking := func() float64 { return l.excess(b.merit) + justInside*b.scale }
	before, by := lacking(), 0.99*from
	for range secants {
		scale(by)
		now := lacking()
		if math.Abs(now) < justInside*b.scale/2 {
			return by, true
		}
		if from, before, by = by, now, by-now*(by-from)/(now-before); !(leastFactor < by && by < mostFactor) {
			break
		}
	}
	return by, false
}
