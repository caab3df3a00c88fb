package passes_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"fuzzyrt/internal/solver/solution"
)

var coarse = newSlice(8, 5, disc{"PTV", 0, 0, 22}, disc{"Organ", 33, 3, 14})

// The optimum of a weighted goal reaches some value, so a criterion can be met there, beside any that this plan meets.
func TestPooledCriteriaThatSomePlanMeetsAreMet(t *testing.T) {
	known := coarse.plan(t, "[[structure]]\nname = 'PTV'\ntriangle = [-inf, 60, inf]\n[[structure]]\nname = 'Organ'\nat_most = [0, inf]\nweight = 3")
	target, organ := known.doses("PTV"), known.doses("Organ")
	mean := func(doses []float64, f func(float64) float64) (sum float64) {
		for _, dose := range doses {
			sum += f(dose) / float64(len(doses))
		}
		return sum
	}
	eud := func(doses []float64, a float64) float64 {
		return math.Pow(mean(doses, func(dose float64) float64 { return math.Pow(dose, a) }), 1/a)
	}
	const spare = 0.05
	share := func(doses []float64) float64 { return 300 / float64(len(doses)) }
	for _, lines := range [][]string{
		{
			fmt.Sprintf("1 | PTV | LTCP(60, 0.3) <= %v", mean(target, func(dose float64) float64 { return math.Exp(-0.3 * (dose - spare - 60)) })),
			fmt.Sprintf("2 | PTV | MOH%v%% <= %v Gy", share(target), stat.Mean(target[len(target)-3:], nil)+spare),
			fmt.Sprintf("3 | Organ | EUD(2) <= %v Gy", eud(organ, 2)+spare),
		}, {
			fmt.Sprintf("1 | Organ | MOH%v%% <= %v Gy", share(organ), stat.Mean(organ[len(organ)-3:], nil)+spare),
			fmt.Sprintf("2 | PTV | EUD(-10) >= %v Gy", eud(target, -10)-spare),
			fmt.Sprintf("3 | PTV | MOC%v%% >= %v Gy", share(target), stat.Mean(target[:3], nil)-spare),
		},
	} {
		if p := coarse.plan(t, lines...); p.Status != solution.Met {
			t.Error(p)
		}
	}
}

func TestAConflictOfPooledCriteriaIsProven(t *testing.T) {
	for _, lines := range [][]string{
		{"1 | PTV | EUD(4) <= 59 Gy", "2 | PTV | LTCP(60, 0.5) <= 1"},
		{"1 | PTV | MOC20% >= 60 Gy", "2 | PTV | MOH20% <= 59 Gy"},
	} {
		if p := coarse.plan(t, lines...); p.Criteria[0].Failed() || !p.Criteria[1].Failed() || !p.Criteria[1].Obstacle.Proven {
			t.Error(p)
		}
	}
}

func TestAPooledAimIsPursuedOnTheCT(t *testing.T) {
	s, covered := onFinerCT(disc{"PTV", 0, 0, 19}, disc{"Organ", 28, 3, 8}), []string{"1 | PTV | LTCP(57, 0.5) <= 1", "1 | PTV | MOH10% <= 61 Gy"}
	unasked, p := s.plan(t, append(covered, "2 | Organ | EUD(8) <= 70 Gy")...), s.plan(t, append(covered, "2 | Organ | EUD(8) <= 70 Gy | 5")...)
	if p.Status != solution.Met || p.value(2) > unasked.value(2)-1.5 || p.breaches() != nil {
		t.Errorf("%s\nand with no aim, %s", p, unasked)
	}
	for _, pass := range p.Passes {
		if pass.Status == solution.Stopped || pass.LowerBound > pass.Objective {
			t.Errorf("%+v", pass)
		}
	}
}
