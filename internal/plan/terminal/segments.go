package terminal

import (
	"fmt"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/plan/resultfile"
)

// besideIdeal is a solve's scorecard, with the ideal fluence's if the plan is made of segments.
func besideIdeal(r *resultfile.Result) string {
	if r.Segments == nil {
		return scorecard(r.Criteria)
	}
	text := scorecards([]resultfile.EvaluatedPlan{{Name: "segments", Criteria: r.Criteria}, {Name: "ideal", Criteria: r.Segments.Ideal.Criteria}})
	for _, failure := range resultfile.Scorecard(r.Criteria).Failures() {
		text += astext.Line(failure.Shortfall()) + "\n"
	}
	return text
}

// delivery is a line, unless the time is unknown.
func delivery(r *resultfile.Result) string {
	switch d := r.Fluence.Delivery; {
	case d == nil || !d.Time.Finite():
		return ""
	case r.Segments != nil:
		return fmt.Sprintf("delivery: %d segments take %.2f times an open field's time; the ideal fluence needs at least %s\n",
			r.Segments.Count, r.Segments.Time, deliveryTime(r.Segments.Ideal.Fluence))
	}
	return fmt.Sprintf("delivery: at least %s times an open field's time\n", deliveryTime(*r.Fluence))
}

func deliveryTime(f resultfile.Fluence) string {
	if f.Delivery == nil {
		return ""
	}
	return f.Delivery.Time.Text("%.2f")
}

// segmentsByGoals continues the verdict on segments under a protocol with no criteria.
func segmentsByGoals(r *resultfile.Result) string {
	if !r.Objective.Finite() {
		return "some voxels get a dose that their goal does not allow"
	}
	return fmt.Sprintf("objective %s, and %s for the ideal fluence", r.Objective.Text("%.9g"), r.Segments.Ideal.Objective.Text("%.9g"))
}
