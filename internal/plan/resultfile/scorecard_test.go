package resultfile

import "testing"

func atMost(limit, value Number, priority int) Criterion {
	return Criterion{Structure: "Cord", Require: "Max <= 45 Gy", Metric: "Max", Unit: "Gy", Limit: limit, Value: value, Priority: priority, Met: new(value <= limit)}
}

func TestRoundingHidesNoMiss(t *testing.T) {
	for _, test := range []struct {
		limit, value Number
		want         string
	}{{45, 44.999, "45.00 Gy"}, {45, 45.0004, "45.0004 Gy"}, {44.996, 44.9959, "44.996 Gy"}, {45, Unknown(), "-"}} {
		if got := atMost(test.limit, test.value, 1).Measured(); got != test.want {
			t.Errorf("%v against %v reads %s, want %s", test.value, test.limit, got, test.want)
		}
	}
}

func TestAShortfallSaysWhetherItIsProven(t *testing.T) {
	for want, obstacle := range map[string]*Obstacle{
		"":                                     nil,
		" It is proven that no plan meets it.": {Proven: true},
		" It is proven that no plan meets it together with a and b.":             {Proven: true, Against: []string{"a", "b"}},
		" No plan was found that meets it together with a; one may still exist.": {Against: []string{"a"}},
	} {
		c := atMost(45, 47.5, 1)
		if c.Obstacle = obstacle; c.Shortfall() != "Cord Max <= 45 Gy is missed by 2.5 Gy."+want {
			t.Errorf("got %q", c.Shortfall())
		}
	}
}

func TestScorecardsRankByPriority(t *testing.T) {
	card := func(values ...Number) Scorecard {
		s := Scorecard{atMost(45, values[0], 2), atMost(45, values[1], 2), atMost(45, values[2], 1)}
		s[0].Aim = new(40.0)
		return s
	}
	bestFirst := []Scorecard{card(39, 45, 45), card(41, 1, 1), card(46, 1, 1), card(50, 1, 1), card(46, 46, 1), card(1, 1, 45.1)}
	for i := range bestFirst[1:] {
		if a, b := bestFirst[i], bestFirst[i+1]; a.Compare(b) >= 0 || b.Compare(a) <= 0 || a.Compare(a) != 0 {
			t.Errorf("scorecard %d does not beat the next", i)
		}
	}
}
