package passes

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
)

// coverage is the share of its prescription that the coldest part of a target usually gets.
const coverage = 0.95

// target is a structure that a criterion in play asks dose for.
type target struct {
	structure int
	dose      float64 // its prescription
}

// targets lists them from the highest prescription down.
func (p *planner) targets() (targets []target) {
	for index := range p.Anatomy.Structures {
		wanted, prescription, ceiling := 0.0, 0.0, math.Inf(1)
		for _, i := range p.inPlay {
			switch c := &p.Criteria[i]; {
			case c.Index != index:
			case c.AtLeast:
				wanted, prescription = max(wanted, c.WantedDose()), max(prescription, c.prescription())
			case c.Kind != dvh.Mean:
				ceiling = min(ceiling, c.Aimed().Level())
			}
		}
		if wanted > 0 {
			targets = append(targets, target{index, min(prescription, max(wanted, (wanted+ceiling)/2))})
		}
	}
	slices.SortStableFunc(targets, func(a, b target) int { return cmp.Compare(b.dose, a.dose) })
	return targets
}

// prescription is the even dose that suits a lower limit. It is higher the more volume is to be covered.
func (c *Criterion) prescription() float64 {
	percent := 100.0
	switch c.Kind {
	case dvh.Mean:
		percent = 50
	case dvh.Dose:
		percent = c.At
	case dvh.Volume:
		percent = c.Aimed().Limit
	}
	if c.InCC {
		percent *= 100 / floats.Sum(c.Regions[0].Volumes)
	}
	return c.WantedDose() / (1 - (1-coverage)*min(max(percent-50, 0)/48, 1))
}
