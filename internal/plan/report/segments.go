package report

import (
	"fmt"
	"math"
	"strings"

	"fuzzyrt/internal/plan/picture"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/plan/segments"
	"fuzzyrt/internal/solver/solution"
)

// beamShapes is the drawings of one beam's segments. All beams have the same ViewBox, in mm.
type beamShapes struct {
	Caption, ViewBox string
	Shapes           []shape
}

type shape struct{ Caption, Path string }

func drawSegments(all []segments.Segment) (beams []beamShapes) {
	left, right, low, high := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, s := range all {
		var path strings.Builder
		for _, p := range s.Pairs {
			top := p.Row + s.LeafWidth/2
			left, right, low, high = min(left, p.Left), max(right, p.Right), min(low, top-s.LeafWidth), max(high, top)
			fmt.Fprintf(&path, "M%.5g %.5gH%.5gv%.5gH%.5gz", p.Left, -top, p.Right, s.LeafWidth, p.Left)
		}
		if s.Number == 1 {
			beams = append(beams, beamShapes{Caption: picture.Caption(s.Beam)})
		}
		beam := &beams[len(beams)-1]
		beam.Shapes = append(beam.Shapes, shape{fmt.Sprintf("%d: %.3g", s.Number, s.Weight), path.String()})
	}
	margin := max(right-left, high-low) / 30
	for i := range beams {
		beams[i].ViewBox = fmt.Sprintf("%.5g %.5g %.5g %.5g", left-margin, -high-margin, right-left+2*margin, high-low+2*margin)
	}
	return beams
}

func deliveryTime(f resultfile.Fluence) cell {
	if f.Delivery == nil {
		return cell{Text: noValue}
	}
	return number("%.2f", f.Delivery.Time)
}

// segmentsByGoals is the verdict on segments under a protocol with no criteria.
func (r *Report) segmentsByGoals() verdict {
	result := r.Result
	v := verdict{Class: green, Headline: "These segments give every voxel a dose that its goal allows"}
	if !result.Objective.Finite() {
		v = verdict{Class: amber, Headline: "These segments give some voxels a dose that their goal does not allow"}
	}
	if result.Status == solution.Stopped {
		v.Class, v.Headline = amber, fmt.Sprintf("Stopped early (%s): t%s", result.Reason, v.Headline[1:])
	}
	v.sayf("Their objective is %s, and the ideal fluence's is %s. It took %d iterations and %.1f s.",
		number("%.7g", result.Objective).Text, number("%.7g", result.Segments.Ideal.Objective).Text, result.Iterations, result.Seconds.Total)
	return v
}

// saySegments tells what the plan is made of. Whatever else leaves it unmet takes the green from the verdict.
func (r *Report) saySegments(v *verdict) {
	s := r.Result.Segments
	if r.Result.Status == solution.Unmet && v.Class != amber {
		v.Class, v.Headline = amber, v.Headline+", but not every limit is kept"
	}
	text := fmt.Sprintf("The plan is %d step-and-shoot segments", s.Count)
	if s.Time.Finite() {
		text += fmt.Sprintf(", which take %.2f times as long as open fields", s.Time)
	}
	if text += ". Better shapes may exist."; len(s.Ideal.Criteria) > 0 {
		text += fmt.Sprintf(" The ideal fluence has %s.", resultfile.Scorecard(s.Ideal.Criteria).Tally())
	}
	v.sayf("%s", text)
}
