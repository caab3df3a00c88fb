package passes_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/plan/resultfile"
)

// overlapping draws a target with a lower one beside it, organs that may reach into both, and ranked criteria for them.
func overlapping(seed uint64) (slice, []string) {
	random := rand.New(rand.NewPCG(seed, 19))
	between := func(low, high float64) float64 { return math.Round(low + (high-low)*random.Float64()) }
	beside := func(name string, distance, radius float64) disc {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		return disc{name, distance * cos, distance * sin, radius}
	}
	s := newSlice(6, 5+2*random.IntN(2), disc{"PTV70", 0, 0, between(15, 22)}, beside("PTV56", 22, between(11, 15)),
		beside("Cord", between(20, 36), 8), beside("Gland", between(18, 34), between(10, 16)), beside("Bowel", between(22, 38), between(12, 18)))
	lines := []string{
		fmt.Sprintf("%d | PTV70 | D%v%% >= 66.5 Gy", 1+random.IntN(2), between(94, 99)),
		fmt.Sprintf("%d | PTV56 | V53.2Gy >= 95 %%", 1+random.IntN(3)),
		fmt.Sprintf("%d | Cord | Max <= %v Gy", 1+random.IntN(3), between(30, 60)),
		fmt.Sprintf("%d | Gland | Mean <= %v Gy", 2+random.IntN(3), between(12, 50)),
		fmt.Sprintf("%d | Bowel | V30Gy <= %v %%", 2+random.IntN(3), between(10, 60)),
	}
	return s, lines
}

func seeds() uint64 {
	if testing.Short() {
		return 4
	}
	return 40
}

func priority(line string) byte { return line[0] }

func TestALowerPriorityNeverCostsAHigherItsVerdict(t *testing.T) {
	t.Parallel()
	for seed := range seeds() {
		s, lines := overlapping(seed)
		all := s.plan(t, lines...)
		cut := byte('2' + seed%3)
		higher := slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return priority(line) >= cut })
		if len(higher) == 0 {
			continue
		}
		for k, c := range s.plan(t, higher...).Criteria {
			if later := all.Criteria[slices.Index(lines, higher[k])]; later.Failed() && !c.Failed() {
				t.Errorf("seed %d: %s is lost to a priority from %c on: %s", seed, higher[k], cut, all)
			}
		}
	}
}

func TestASafeguardGivesWayOnlyToARequirementThatIsMet(t *testing.T) {
	t.Parallel()
	gaveWay, missed := 0, 0
	for seed := range seeds() {
		s, lines := overlapping(seed)
		p := s.plan(t, lines...)
		var met, metLines []string
		for k, c := range p.Criteria {
			if !c.Failed() {
				met, metLines = append(met, c.Structure+" "+c.Require), append(metLines, lines[k])
			}
		}
		if len(met) < len(lines) {
			missed++
		}
		for _, g := range p.Safeguards {
			if value := measure(p, g); math.Abs(value-g.Value) > 1e-9 && g.Structure != "the patient" || g.Kept != (value >= g.Limit == strings.Contains(g.Require, ">")) && g.Structure != "the patient" {
				t.Errorf("seed %d: %+v has %v Gy", seed, g, value)
			}
			if g.Kept {
				continue
			}
			if gaveWay++; len(g.GaveWayTo) == 0 || slices.ContainsFunc(g.GaveWayTo, func(name string) bool { return !slices.Contains(met, name) }) {
				t.Errorf("seed %d: %+v gave way to nothing that is met: %s", seed, g, p)
			}
		}
		// Were the safeguards all requirements, behind those that are met, one would be missed.
		if p.breaches() != nil {
			for _, g := range p.Safeguards {
				metLines = append(metLines, fmt.Sprintf("9 | %s | %s", strings.Replace(g.Structure, "the patient", "BODY", 1), g.Require))
			}
			if both := s.plan(t, append([]string{"safeguards = false"}, metLines...)...); both.Status == "met" {
				t.Errorf("seed %d: nothing had to give way in %s", seed, p)
			}
		}
		// An aim moves no safeguard and no verdict.
		aiming := s.plan(t, append(lines, "5 | Gland | Mean <= inf Gy | 0", "5 | Cord | Max <= inf Gy | 0")...)
		for k, g := range aiming.Safeguards {
			if !g.Kept && p.Safeguards[k].Kept && p.breaches() == nil {
				t.Errorf("seed %d: %+v gave way to an aim", seed, g)
			}
		}
		if got, want := resultfile.Scorecard(aiming.Criteria).Tally().Met, len(met); got < want {
			t.Errorf("seed %d: %d criteria are met beside aims, and %d without", seed, got, want)
		}
	}
	if !testing.Short() && (gaveWay < 5 || missed < 5) {
		t.Errorf("%d safeguards gave way and %d protocols are unmet, so one kind is hardly tested", gaveWay, missed)
	}
}

func TestSafeguardsNeverMakeAPlanUnmet(t *testing.T) {
	t.Parallel()
	for seed := range seeds() {
		s, lines := overlapping(seed)
		if without := s.plan(t, append([]string{"safeguards = false"}, lines...)...); without.Status == "met" {
			if p := s.plan(t, lines...); p.Status != "met" {
				t.Errorf("seed %d: %s", seed, p)
			}
		}
	}
}

// measure works out a safeguard of a target from its definition.
func measure(p planned, g resultfile.Safeguard) float64 {
	doses := p.doses(strings.Replace(g.Structure, "the patient", "BODY", 1))
	switch g.Require[:3] {
	case "Min":
		return doses[0]
	case "D2%":
		return doses[len(doses)-(2*len(doses)+99)/100]
	}
	return doses[len(doses)-1]
}
