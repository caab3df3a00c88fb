package portpy

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/protocol"
)

// coverage is the percentage of the target that must get that percentage of the prescription.
const coverage = 95

// stateCriteria makes each limit a requirement, and each goal an aim.
func (t *translation) stateCriteria(entries []entry) error {
	if err := t.define(nil, entries); err != nil {
		return err
	}
	for _, e := range entries {
		if err := e.checkKeys(); err != nil {
			return err
		}
		if c := t.find(e.Parameters.Structure, e.Type); c != nil {
			t.addCriterion(e, floats.Sum(c.Volumes))
		}
	}
	if t.leftOut != nil {
		t.notes = append(t.notes, "these criteria are not translated: "+strings.Join(t.leftOut, ", "))
	}
	if !slices.ContainsFunc(t.Criteria, func(c protocol.Criterion) bool { return c.WantedDose() > 0 }) && t.find(aimedAt, "the coverage") != nil {
		covered := dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Dose, At: coverage}, AtLeast: true, Limit: tidy(t.prescribed * coverage / 100)}
		t.Criteria = append(t.Criteria, protocol.Criterion{Structure: aimedAt, Requirement: covered, Aim: new(tidy(t.prescribed)), Priority: 2})
		t.notes = append(t.notes, fmt.Sprintf("the criteria ask for no dose, so %s %v is added after them, with the prescription as its aim", aimedAt, covered))
	}
	return nil
}

// tidy takes the rounding out of a product such as 1.1 × 60.
func tidy(x float64) float64 { return math.Round(x*1e9) / 1e9 }

func (t *translation) addCriterion(e entry, wholeCC float64) {
	c := protocol.Criterion{Structure: e.Parameters.Structure, Priority: 1}
	c.AtLeast = e.Bounds["bound_type"].side == "lower" || e.Bounds["constraint_type"].side == "lower"
	bound, known := t.metricOf(e, &c.Metric, wholeCC)
	required, isRequired := bound(limit)
	aimed, isAimed := bound(aim)
	switch c.Limit = tidy(required); {
	case isRequired || c.AtLeast:
	case c.Kind == dvh.Volume && !c.InCC:
		c.Limit = 100
	default:
		c.Limit = math.Inf(1)
	}
	if aimed = tidy(aimed); isAimed && c.Holds(aimed) {
		c.Aim = &aimed
	}
	if !known || !isRequired && !isAimed || !isSound(c) {
		t.leaveOut("it states no criterion that can be read", "%.40s of %s", e.Type, c.Structure)
		return
	}
	t.Criteria = append(t.Criteria, c)
}

// isSound holds a criterion to the rules for one that is typed.
func isSound(c protocol.Criterion) bool {
	_, err := protocol.Parse("", c.TOML())
	return err == nil
}

// metricOf also returns a way to read the entry's limit or aim in the metric's unit.
func (t *translation) metricOf(e entry, m *dvh.Metric, wholeCC float64) (bound func(kind string) (float64, bool), known bool) {
	// volume gives the hottest part, of which the coldest is the rest.
	volume := func(percent, cc quantity, inCC bool) float64 {
		whole, part := 100.0, percent.value
		switch {
		case inCC && cc.given:
			whole, part = wholeCC, cc.value
		case inCC:
			whole, part = wholeCC, percent.value*wholeCC/100
		case !percent.given:
			part = 100 * cc.value / wholeCC
		}
		if e.Parameters.Coldest {
			return whole - part
		}
		return part
	}
	bound = func(kind string) (float64, bool) { return t.dose(e, kind) }
	switch p := e.Parameters; e.Type {
	case maxDose:
		m.Kind, known = dvh.Max, true
	case meanDose:
		m.Kind, known = dvh.Mean, true
	case doseAt:
		m.Kind, m.InCC, known = dvh.Dose, p.VolumeCC.given, p.VolumeCC.given || p.VolumePercent.given
		m.At = tidy(volume(p.VolumePercent, p.VolumeCC, m.InCC))
	case volumeAt:
		m.At, known = t.gy(p.Gy, p.Percent)
		m.Kind, m.InCC = dvh.Volume, e.Bounds[limit+"volume_cc"].given || e.Bounds[aim+"volume_cc"].given
		bound = func(kind string) (float64, bool) {
			if percent, cc := e.Bounds[kind+"volume_perc"], e.Bounds[kind+"volume_cc"]; percent.given || cc.given {
				return volume(percent, cc, m.InCC), true
			}
			return 0, false
		}
	}
	return bound, known
}
