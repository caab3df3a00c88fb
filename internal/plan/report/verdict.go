package report

import (
	"fmt"
	"strings"

	"fuzzyrt/internal/solver/solution"
)

// verdict opens a page.
type verdict struct {
	Class, Headline string
	Paragraphs      []string
}

func (v *verdict) sayf(format string, args ...any) {
	v.Paragraphs = append(v.Paragraphs, fmt.Sprintf(format, args...))
}

func (r *Report) verdict() (v verdict) {
	switch {
	case r.Result == nil:
		v = r.comparison()
	case r.Result.Status == solution.Infeasible:
		return r.conflict()
	case r.Result.Status == solution.Optimal:
		v = verdict{Class: "optimal", Headline: "This plan is optimal for its goals"}
		v.sayf("Its objective is %.7g, and it is proven that no plan goes below %.7g (a relative gap of %.1e). It took %d iterations and %.1f s.",
			r.Result.Objective, r.Result.LowerBound, r.Result.RelativeGap, r.Result.Iterations, r.Result.Seconds.Total)
	default:
		v = r.stop()
	}
	if r.Result != nil && r.hasPlan() {
		for _, s := range r.Appraisal.Structures {
			if d := s.Doses[0]; s.InProtocol && d.V95.Finite() {
				v.sayf("%s gets a mean of %.1f Gy, and %.1f%% of it gets at least 95%% of %.4g Gy.", s.Name, d.Mean, d.V95, s.Prescribed)
			}
		}
	}
	return v
}

func (r *Report) stop() verdict {
	result := r.Result
	v := verdict{Class: "stopped", Headline: fmt.Sprintf("Stopped early (%s): this plan is not proven optimal", result.Reason)}
	switch {
	case result.Fluence == nil:
		v.Headline = fmt.Sprintf("Stopped early (%s), with no plan", result.Reason)
	case result.Objective.Finite():
		v.sayf("It is the best found in %d iterations and %.1f s. Its objective is %.7g, and no plan goes below %s (a relative gap of %s).",
			result.Iterations, result.Seconds.Total, result.Objective, result.LowerBound.Text("%.7g"), result.RelativeGap.Text("%.1e"))
	default:
		v.sayf("In %d iterations and %.1f s, no plan was found that gives every voxel a dose that its goal allows. One may still exist.",
			result.Iterations, result.Seconds.Total)
	}
	return v
}

func (r *Report) conflict() verdict {
	names := r.Result.Conflict
	v := verdict{Class: "infeasible", Headline: "No plan exists: the goals of " + list(names) + " conflict"}
	cause := "Most often the structures overlap or lie close together, so that the dose that one needs is more than another allows."
	if len(names) == 1 {
		v.Headline = "No plan exists: the goal of " + names[0] + " cannot be met"
		cause = "Most often the beamlets cannot deliver that much dose to some of its voxels, or cannot spread it that evenly."
	}
	v.sayf("It is proven that every fluence from 0 to %g leaves some voxel of %s outside the doses that its goal allows. %s",
		r.Origin.MaxFluence, strings.Join(names, " or "), cause)
	v.sayf("Changing weights or ideal doses cannot help. Widen the allowed doses, which are the outer corners of a goal, or drop a goal.")
	return v
}

func (r *Report) comparison() verdict {
	plans := r.Appraisal.Plans
	best := plans[0]
	var failing []string
	for _, plan := range plans {
		if !plan.Objective.Finite() {
			failing = append(failing, plan.Name)
		} else if !(best.Objective <= plan.Objective) {
			best = plan
		}
	}
	v := verdict{Class: "neutral", Headline: fmt.Sprintf("Of these %d plans, %s meets the goals best", len(plans), best.Name)}
	switch {
	case len(failing) == len(plans):
		v = verdict{Class: "stopped", Headline: "No plan here keeps to the goals"}
	case len(plans) == 1:
		v.Headline = best.Name + " keeps to the goals"
	}
	if len(failing) < len(plans) {
		v.sayf("Its objective is %.7g. Plans are only measured here: nothing is proven about how near the optimum they are.", best.Objective)
	}
	if failing != nil {
		v.sayf("Under %s, some voxels get a dose that their goal does not allow, which makes the objective infinite.", list(failing))
	}
	return v
}

// list joins names as a sentence does.
func list(names []string) string {
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}
