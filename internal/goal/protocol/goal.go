package protocol

import (
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/goal/fuzzy"
)

// goalTable reads a [[structure]].
type goalTable struct{ Goal }

func (t *goalTable) set(e entry, folder string) (err error) {
	switch e.key {
	case keyName:
		t.Structure, err = e.name()
	case keyWeight:
		t.Weight, err = e.weight()
	case keyMeanWeight:
		t.MeanWeight, err = e.weight()
	case keyMeanFrom:
		t.MeanFrom, err = e.weight()
	case keyOfMean:
		t.OfMean, err = e.flag()
	case keyOfEUD:
		if t.Exponent, err = e.number(e.value); err == nil && (t.Exponent == 0 || !t.Average().IsSound()) {
			err = e.refuse("is %v", "give an exponent "+exponentRange, t.Exponent)
		}
	case keyScenarios:
		t.AllScenarios, err = e.allScenarios()
	case keyPhases:
		t.Phases, err = e.phases()
	case keyOptional:
		t.Optional, err = e.flag()
	case keyMatrix:
		t.Matrix, err = e.path(folder)
	default:
		if t.Dose != fuzzy.Any() {
			return e.errorf("%s is this table's second shape; keep one (a trapezoid has both a lower and an upper side), or start another [[structure]]", e.key)
		}
		t.Dose, err = e.dose(shapes[slices.Index(shapeKeys(), e.key)])
	}
	return err
}

func (t *goalTable) close(p *Protocol, given keyLines) error {
	switch at, shapeless := (place{p.Name, t.Line}), t.Dose == fuzzy.Any(); {
	case t.Structure == "":
		return at.errorf(`this structure has no name; add one: name = "Larynx"`)
	case given[keyMeanFrom] != 0 && given[keyMeanWeight] == 0:
		return at.errorf("%q has mean_from but no cost that starts there; add mean_weight", t.Structure)
	case shapeless && given[keyMeanWeight] == 0:
		return at.errorf("%q has no goal; add one of %s or mean_weight", t.Structure, strings.Join(shapeKeys(), ", "))
	case shapeless && given[keyWeight] != 0:
		return at.errorf("%q has a weight but no shape for it to weigh; add a shape, or keep only mean_weight", t.Structure)
	case given[keyOfEUD] != 0 && given[keyOfMean] != 0:
		return at.errorf("%q has both of_mean and of_eud; keep one", t.Structure)
	case given[keyOfEUD] != 0 && !t.suitsEUD():
		return at.errorf("%q has of_eud, which takes a hard limit or an open ramp: at_most = [55, 55] or [55, inf], or for a negative exponent at_least = [60, 60] or [-inf, 60]", t.Structure)
	case shapeless && t.OfMean:
		return at.errorf("%q has of_mean but no shape to put on the mean; add one, such as at_most = [20, 26]", t.Structure)
	}
	if t.OfMean = t.OfMean || t.Exponent != 0; t.Exponent == 1 {
		t.Exponent = 0
	}
	p.Goals = append(p.Goals, t.Goal)
	return nil
}

func (g Goal) suitsEUD() bool {
	n := g.Dose
	if g.Exponent < 0 {
		return n.B > 0 && (n == fuzzy.AtLeast(n.B, n.B) || n == fuzzy.AtLeast(math.Inf(-1), n.B))
	}
	return n.HasUpper() && n.C >= 0 && (n == fuzzy.AtMost(n.C, n.C) || n == fuzzy.AtMost(n.C, math.Inf(1)))
}
