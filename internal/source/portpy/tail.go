package portpy

import (
	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/protocol"
)

// addTail states a dose-volume limit as PortPy's cvar does: it bounds the mean of the hottest part of that volume, or of all the colder rest.
func (t *translation) addTail(e entry, c *contour) {
	const leastTail = 0.1 // in percent
	var point dvh.Requirement
	wholeCC := floats.Sum(c.Volumes)
	bound, known := t.metricOf(e, &point.Metric, wholeCC)
	value, limited := bound(limit)
	if _, aimed := bound(aim); aimed {
		t.leaveOut(notInProblem, "the criteria's goals")
	}
	point.Limit = value
	percent := point.Percent(wholeCC)
	if !limited || known && (percent <= 0 || percent >= 100*c.inBox) { // PortPy drops these too
		return
	}
	tail := protocol.Criterion{Structure: e.Parameters.Structure, Priority: 1}
	tail.Kind, tail.At, tail.Limit = dvh.HotMean, tidy(percent), tidy(point.Level())
	if tail.AtLeast = e.Bounds["bound_type"].side == "lower"; tail.AtLeast {
		// PortPy's tail lies in the calculation box. Ours begins with the part outside it, which has no dose.
		inside := max(100*c.inBox-percent, leastTail*c.inBox)
		tail.Kind, tail.At = dvh.ColdMean, tidy(inside+100*(1-c.inBox))
		tail.Limit = tidy(tail.Limit * inside / tail.At)
	}
	switch {
	case tail.AtLeast && tail.AsksNothing():
	case !known || !isSound(tail):
		t.leaveOut("it states no criterion that can be read", "%.40s of %s", e.Type, tail.Structure)
	default:
		t.Criteria, t.NoSafeguards = append(t.Criteria, tail), true // PortPy's problem has none
	}
}
