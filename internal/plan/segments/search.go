package segments

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"time"

	"fuzzyrt/internal/solver/solution"
)

const manyEntries = 10 << 20

// search improves shapes and their weights in turn.
type search struct {
	*brief
	collimator *Collimator
	leaves     *leafMover
	scales     *scales
	current    sequence
}

// shape returns the best apertures that it finds from some first ones, before ctx ends. progress may be nil.
func (m *Collimator) shape(ctx context.Context, b *brief, first sequence, progress func(solution.Iteration)) (best sequence) {
	s := &search{brief: b, collimator: m, leaves: newLeafMover(b.merit), scales: newScales(b.merit, len(first)), current: first.clone()}
	s.scales.reshape(m.shapes(first))
	began, objective := time.Now(), s.scales.weigh(first.weights())
	best, highest := first, s.standing()
	for round := 0; ctx.Err() == nil && (round < rounds || round < mostRounds && highest.firstMissed() >= 0); round++ {
		if s.NonZeros() > manyEntries {
			runtime.GC() // or garbage could grow as large as the matrices
		}
		s.adapt(round >= rounds)
		s.leaves.perEdge = s.edgePrice(objective)
		// A model takes a ramp to rise again past its knee, so a limit that stays missed may need bolder moves.
		if s.leaves.firstStiffness = 1; round >= rounds && round%2 == 0 {
			s.leaves.firstStiffness = boldest
		}
		s.moveLeaves(ctx, warmth*s.leaves.perEdge*max(0, 1-float64(round)/warmRounds))
		if s.fitWeights(); s.replaceIdle() {
			s.fitWeights()
		}
		found, stands := s.candidate(round >= rounds-1)
		// Of two that stand alike the later is the better, until the search pays any price for a limit.
		if order := stands.compare(highest); order < 0 || order == 0 && round < rounds {
			best, highest = found.clone(), stands
		}
		if objective = s.objective(); progress != nil {
			progress(solution.Iteration{
				Stage: "shaping the segments", Number: round + 1, Elapsed: time.Since(began),
				Objective: objective, LowerBound: math.Inf(-1), Gap: math.Inf(1), PrimalStep: 1, DualStep: 1,
			})
		}
	}
	return best
}

// candidate is the present plan. Normalising takes time, and is left out while the shapes are still settling.
func (s *search) candidate(settled bool) (sequence, standing) {
	if settled {
		return s.normalised(s.current)
	}
	return s.current, s.standing()
}

// objective is the merit without the limits.
func (s *search) objective() float64 {
	s.dropLimits()
	return s.value()
}

// edgePrice keeps shapes from falling into specks. It is a share of what segments lose anyway, so that more of
// them come nearer the ideal, or else of what the ideal fluence paid to be smooth.
func (s *search) edgePrice(objective float64) float64 {
	pairs := 0
	for _, a := range s.current {
		pairs += len(a.openings)
	}
	return outlineShare * min(max(objective-s.ideal, s.smoothness, leastLoss*s.size), mostLoss*s.size) / float64(pairs)
}

// moveLeaves visits every row once, in a random order. Each visit ends at the temperature cold.
func (s *search) moveLeaves(ctx context.Context, cold float64) {
	type visit struct {
		apertures sequence
		row       int
	}
	var visits []visit
	for rest := s.current; len(rest) > 0; {
		count := 1
		for count < len(rest) && rest[count].field == rest[0].field {
			count++
		}
		for r := range rest[0].openings {
			visits = append(visits, visit{rest[:count], r})
		}
		rest = rest[count:]
	}
	s.value()
	s.leaves.curvatures = s.curvatures(leafReach * s.scale)
	for _, k := range s.leaves.random.Perm(len(visits)) {
		if v := visits[k]; ctx.Err() == nil {
			s.leaves.move(&s.collimator.fields[v.apertures[0].field], v.apertures, v.row, cold)
		}
	}
}

// fitWeights improves them for the present shapes, and gives the merit their doses.
func (s *search) fitWeights() {
	s.scales.reshape(s.collimator.shapes(s.current))
	s.current = s.current.weighed(s.scales.step(s.current.weights(), weightReach*s.scale))
}

// replaceIdle gives the place of apertures that do nothing to the shapes that would gain most, one for a beam, as column
// generation does (Romeijn et al., 2005). It reports whether there were any.
func (s *search) replaceIdle() bool {
	busy := s.current.tidy()
	if len(busy) == len(s.current) {
		return false
	}
	fields := s.collimator.fields
	offers, gains := make(sequence, len(fields)), make([]float64, len(fields))
	for b := range fields {
		offers[b].field = b
		for _, row := range fields[b].rows {
			opening, gain := steepest(row, s.gradient)
			offers[b].openings, gains[b] = append(offers[b].openings, opening), gains[b]+gain
		}
	}
	slices.SortStableFunc(offers, func(a, b aperture) int { return cmp.Compare(gains[b.field], gains[a.field]) })
	for k := 0; len(busy) < len(s.current); k++ { // one that repeats another is idle again in the next round
		busy = append(busy, offers[k%len(offers)])
	}
	slices.SortStableFunc(busy, func(a, b aperture) int { return cmp.Compare(a.field, b.field) })
	s.current = busy.clone()
	return true
}

// steepest finds the opening of a row whose fluence lowers the merit fastest.
func steepest(row []int, gradient func(beamlet int) float64) (best opening, most float64) {
	left, gain := 0, 0.0
	for c, j := range row {
		if j != none {
			gain -= gradient(j)
		}
		if j == none || gain <= 0 {
			left, gain = c+1, 0
		} else if gain > most {
			best, most = opening{left, c + 1}, gain
		}
	}
	return best, most
}
