package dosestats

import (
	"math"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
)

// SurpriseMap has, for each row of a case, the largest surprise that a goal or a criterion finds in
// its nominal dose. That of too little dose is negative.
type SurpriseMap []float32

// MapSurprise adds a structure to the map of a plan, given the plan's dose in every row and the rows
// of the structure's whole contour and of its goals.
func (a *Appraisal) MapSurprise(m SurpriseMap, s *Structure, plan int, doses []float64, whole, own []int32) {
	for _, goal := range s.Goals {
		if goal.OfMean {
			m.raiseAll(own, goal.Dose, s.Doses[plan].averages[goal.Average()])
		} else {
			m.raiseEach(own, goal.Dose, doses)
		}
	}
	for _, i := range s.Criteria {
		if c, h := a.Criteria[i].OnDose(), s.Doses[plan].Histogram; c.Averages() && h != nil {
			m.raiseAll(whole, ramp(c), c.Of(h))
		} else if c.AtLeast || h == nil || !c.Exceeds(h) {
			m.raiseEach(whole, ramp(c), doses)
		}
	}
}

// ramp has no outer corner, and begins at the dose of a criterion's aim, or else of its limit.
func ramp(c protocol.Criterion) fuzzy.Number {
	knee := c.Aimed().Limit
	if c.Kind == dvh.Volume {
		knee = c.At
	}
	switch {
	case c.Aimed().AsksNothing():
		return fuzzy.Any()
	case c.AtLeast:
		return fuzzy.AtLeast(math.Inf(-1), knee)
	}
	return fuzzy.AtMost(knee, math.Inf(1))
}

func (m SurpriseMap) raiseAll(rows []int32, goal fuzzy.Number, mean float64) {
	for _, row := range rows {
		m.raise(row, goal, mean)
	}
}

func (m SurpriseMap) raiseEach(rows []int32, goal fuzzy.Number, doses []float64) {
	for _, row := range rows {
		m.raise(row, goal, doses[row])
	}
}

func (m SurpriseMap) raise(row int32, goal fuzzy.Number, dose float64) {
	surprise := float32(goal.Surprise(goal.Forgive(dose)))
	if surprise <= max(m[row], -m[row]) || goal.LeavesOut(dose) || math.IsNaN(dose) {
		return
	}
	if m[row] = surprise; dose < goal.B {
		m[row] = -surprise
	}
}
