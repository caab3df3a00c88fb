package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
)

// The colours of a verdict, as classes of the style sheet.
const (
	green = "optimal"
	amber = "stopped"
	red   = "infeasible"
	grey  = "neutral"
)

// verdict opens a page.
type verdict struct {
	Class, Headline string
	Paragraphs      []string
}

func (v *verdict) sayf(format string, args ...any) {
	v.Paragraphs = append(v.Paragraphs, fmt.Sprintf(format, args...))
}

// verdict qualifies the outcome by what was not planned for.
func (r *Report) verdict() verdict {
	v := r.outcome()
	if omitted := r.Origin.Omitted; omitted != nil && v.Class != red {
		if v.Headline += " (" + omitted.Counts() + ")"; omitted.Grave() {
			v.Class = amber
		}
	}
	for _, caveat := range r.Origin.Caveats() {
		v.sayf("%s%s.", strings.ToUpper(caveat[:1]), caveat[1:])
	}
	return v
}

func (r *Report) outcome() (v verdict) {
	switch result := r.Result; {
	case result == nil:
		return r.comparison()
	case result.Status == solution.Infeasible:
		return r.conflict()
	case !r.hasPlan():
		return verdict{Class: amber, Headline: fmt.Sprintf("Stopped early (%s), with no plan", result.Reason)}
	case len(result.Criteria) > 0:
		v = r.scored()
	case result.Segments != nil:
		v = r.segmentsByGoals()
	case result.Status == solution.Optimal:
		v = verdict{Class: green, Headline: "This plan is optimal for its goals"}
		v.sayf("Its objective is %.7g, and it is proven that no plan goes below %.7g (a relative gap of %.1e). It took %d iterations and %.1f s.",
			result.Objective, result.LowerBound, result.RelativeGap, result.Iterations, result.Seconds.Total)
		if result.Reference != nil && r.Appraisal.Protocol.WeightedSum {
			v.sayf("The file's own plan has %.7g.", result.Reference.Objective)
		}
	default:
		v = r.stop()
	}
	if r.Result.Segments != nil {
		r.saySegments(&v)
	}
	r.sayCoverage(&v, 0)
	return v
}

// sayCoverage tells what a plan gives the targets. One that is underdosed takes the green from the verdict.
func (r *Report) sayCoverage(v *verdict, plan int) {
	var underdosed []string
	for _, s := range r.Appraisal.Structures {
		d := s.Doses[plan]
		if d.Underdosed() {
			underdosed = append(underdosed, s.Name)
		}
		if d.Underdosed() || s.InProtocol && d.V95.Finite() {
			v.sayf("%s gets a mean of %.1f Gy, and %.1f%% of it gets at least 95%% of %.4g Gy.", s.Name, d.Mean, d.V95, s.Prescribed)
		}
	}
	if underdosed != nil && v.Class != amber {
		v.Class, v.Headline = amber, v.Headline+", but it underdoses "+list(underdosed)
	}
}

// scored is the verdict on a solve's plan under criteria, which claims no optimum.
func (r *Report) scored() verdict {
	result := r.Result
	v := byCriteria("This plan", result.Criteria)
	for _, breach := range resultfile.Breaches(result.Safeguards) {
		if v.sayf("T%s.", breach[1:]); v.Class != amber {
			v.Class, v.Headline = amber, v.Headline+", but a safeguard gave way"
		}
	}
	if result.Status == solution.Stopped {
		v.Class, v.Headline = amber, fmt.Sprintf("Stopped early (%s): %s", result.Reason, resultfile.Scorecard(result.Criteria).Tally())
		v.sayf("It is the best plan found in %d iterations and %.1f s.", result.Iterations, result.Seconds.Total)
		return v
	}
	v.sayf("Each criterion is measured on the plan's own dose, with no tolerance. A plan that does better may exist. It took %d iterations and %.1f s.",
		result.Iterations, result.Seconds.Total)
	return v
}

func byCriteria(plan string, card resultfile.Scorecard) verdict {
	v, tally := verdict{Class: green, Headline: plan + " meets every criterion"}, card.Tally()
	switch {
	case tally.Failed > 0:
		v = verdict{Class: amber, Headline: fmt.Sprintf("%s fails %d of %d criteria", plan, tally.Failed, tally.Met+tally.Failed)}
	case tally.Skipped == len(card):
		v = verdict{Class: grey, Headline: plan + " could be measured by no criterion"}
	case tally.Met == 0:
		v.Headline = fmt.Sprintf("%s reaches %d of %d wishes, and no criterion requires more", plan, tally.Reached, tally.Reached+tally.Unreached)
	}
	for _, c := range card.Failures() {
		v.sayf("%s", c.Shortfall())
	}
	for _, c := range card {
		if c.Interpolated != nil {
			v.sayf("%s %s is %s between two voxels, as other tools do.", c.Structure, c.Require, c.Outcome())
		}
	}
	return v
}

func (r *Report) stop() verdict {
	result := r.Result
	v := verdict{Class: amber, Headline: fmt.Sprintf("Stopped early (%s): this plan is not proven optimal", result.Reason)}
	if result.Objective.Finite() {
		v.sayf("It is the best found in %d iterations and %.1f s. Its objective is %.7g, and no plan goes below %s (a relative gap of %s).",
			result.Iterations, result.Seconds.Total, result.Objective, result.LowerBound.Text("%.7g"), result.RelativeGap.Text("%.1e"))
	} else {
		v.sayf("In %d iterations and %.1f s, no plan was found that gives every voxel a dose that its goal allows. One may still exist.",
			result.Iterations, result.Seconds.Total)
	}
	return v
}

func (r *Report) conflict() verdict {
	names := r.Result.Conflict
	if r.Appraisal.Protocol.WeightedSum {
		v := verdict{Class: red, Headline: "No plan exists: the file's constraints on " + list(names) + " conflict"}
		v.sayf("It is proven that every fluence breaks one of them. Changing weights cannot help: relax a constraint, or make it an objective.")
		return v
	}
	v := verdict{Class: red, Headline: "No plan exists: the goals of " + list(names) + " conflict"}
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

// breaksGoals reports whether a plan has no finite objective, under a protocol that has one.
func (r *Report) breaksGoals(plan dosestats.Plan) bool {
	return r.Appraisal.HasGoals() && !plan.Objective.Finite() || plan.Breach != ""
}

// compare is negative if a is the better plan. The goals' outer corners come first, since they are absolute.
func (r *Report) compare(a, b dosestats.Plan) int {
	switch {
	case r.breaksGoals(a) == r.breaksGoals(b):
		return cmp.Or(resultfile.Scorecard(a.Criteria).Compare(b.Criteria), cmp.Compare(a.Objective, b.Objective))
	case r.breaksGoals(a):
		return 1
	}
	return -1
}

func (r *Report) comparison() verdict {
	plans, best := r.Appraisal.Plans, 0
	var failing []string
	for k, plan := range plans {
		if r.breaksGoals(plan) {
			failing = append(failing, plan.Name)
		}
		if r.compare(plan, plans[best]) < 0 {
			best = k
		}
	}
	v := r.praise(plans[best])
	if len(failing) == len(plans) {
		v.Class, v.Headline = amber, "No plan here keeps to the goals"
	} else {
		if r.Appraisal.HasGoals() {
			v.sayf("The objective of %s is %.7g.", plans[best].Name, plans[best].Objective)
		}
		r.sayCoverage(&v, best)
	}
	if failing != nil {
		v.sayf("Under %s, some voxels get a dose that their goal does not allow, which makes the objective infinite.", list(failing))
	}
	v.sayf("Plans are only measured here: nothing is proven about how near the optimum they are.")
	return v
}

// praise says what the best of the compared plans achieves. It is green only for a plan on its own.
func (r *Report) praise(best dosestats.Plan) verdict {
	plans := len(r.Appraisal.Plans)
	switch {
	case len(best.Criteria) == 0 && plans == 1:
		return verdict{Class: grey, Headline: best.Name + " keeps to the goals"}
	case len(best.Criteria) == 0:
		return verdict{Class: grey, Headline: fmt.Sprintf("Of these %d plans, %s meets the goals best", plans, best.Name)}
	case plans == 1:
		return byCriteria(best.Name, best.Criteria)
	}
	lead := fmt.Sprintf("Of these %d plans, %s does best by the criteria: it", plans, best.Name)
	if slices.ContainsFunc(r.Appraisal.Plans, func(p dosestats.Plan) bool { return p.Name != best.Name && r.compare(p, best) == 0 }) {
		lead = fmt.Sprintf("Of these %d plans, none does better by the criteria than %s, which", plans, best.Name)
	}
	v := byCriteria(lead, best.Criteria)
	if v.Class == green {
		v.Class = grey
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
