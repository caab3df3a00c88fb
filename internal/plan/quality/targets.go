package quality

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// target is a structure that is to get dose. Its doses are in Gy.
type target struct {
	*Structure
	index             int
	dose              float64 // that it is drawn to, evenly
	coldest, covering float64 // the least and the most that is asked for most of it; coldest is 0 if nothing is
	peak              float64 // the most that is asked or allowed for a part of it, less the usual room for a hot spot
	capped            bool    // a requirement limits its hottest part
	peaked            bool    // a part of it is to get clearly more than its edge
}

// targets lists those of the goals, the prescription and the criteria, from the highest dose down.
func (a *Anatomy) targets(stage Stage) (targets []target) {
	for index := range a.Structures {
		if t := a.targetAt(index, stage); t.dose > 0 && t.Matrix != nil {
			targets = append(targets, t)
		}
	}
	slices.SortStableFunc(targets, func(a, b target) int { return cmp.Compare(b.dose, a.dose) })
	return targets
}

// targetAt infers a prescription from the criteria for coverage, and from the others only if there are none.
func (a *Anatomy) targetAt(index int, stage Stage) target {
	s := &a.Structures[index]
	t := target{Structure: s, index: index, coldest: math.Inf(1)}
	var within, bulk float64 // the most that is asked for a part or for the mean, and for the latter alone
	lowestCap, cc := math.Inf(1), floats.Sum(s.Measured.Volumes)
	for _, c := range stage.Criteria {
		switch wanted, percent := c.WantedDose(), c.Aimed().Percent(cc); {
		case c.Index != index:
		case c.Aimed().Covers(cc):
			t.dose = max(t.dose, wanted/(1-(1-coverage)*min((percent-50)/48, 1)))
			t.coldest, t.covering = min(t.coldest, cmp.Or(c.Level(), wanted)), max(t.covering, wanted)
		case c.AtLeast:
			if within = max(within, wanted); percent == 50 {
				bulk = max(bulk, wanted)
			}
		case !c.Averages() && !c.Aimed().AsksNothing():
			t.capped = t.capped || c.binds()
			lowestCap, t.peak = min(lowestCap, c.Aimed().Level()), max(t.peak, c.Aimed().Level()/hotSpot/hotSpot)
		}
	}
	stated := max(s.Prescription, s.Goal.B)
	if t.dose+within+s.Goal.B == 0 && !stage.Complete {
		return target{}
	}
	t.dose = cmp.Or(max(stated, t.dose), within)
	t.coldest = min(t.coldest, coverage*cmp.Or(stated, t.covering/coverage, bulk))
	t.covering, t.peak = max(t.covering, coverage*cmp.Or(stated, t.dose)), max(t.peak, within)
	if s.Goal.WantsDose() && s.Goal.HasUpper() {
		t.peak, t.capped = max(t.peak, coverage*s.Goal.C), t.capped || !math.IsInf(s.Goal.D, 1)
	}
	t.dose = min(t.dose, max(t.covering, (t.covering+lowestCap)/2))
	if t.peaked = within > hotSpot*t.dose; t.peaked {
		t.dose = t.covering
	}
	return t
}
