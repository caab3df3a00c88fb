package terminal

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/base/progress"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
)

// Reading returns a callback that tells how far a large read has come, at most once in each interval.
func Reading(w io.Writer, interval time.Duration) func(progress.Step) {
	last := time.Now()
	return func(s progress.Step) {
		if time.Since(last) >= interval && s.Done < s.Total {
			fmt.Fprintf(w, "reading %s: %d%%\n", astext.Line(s.What), 100*s.Done/s.Total)
			last = time.Now()
		}
	}
}

// Progress returns a callback that writes a line per iteration, under a heading for each stage.
func Progress(w io.Writer) func(solution.Iteration) {
	const layout = "%4s  %15s  %15s  %8s  %5s  %8s\n"
	begun, stage := false, ""
	return func(it solution.Iteration) {
		heading := ""
		if !begun || it.Stage != stage {
			if begun {
				heading = "\n"
			}
			if it.Stage != "" {
				heading += astext.Line(it.Stage) + "\n"
			}
			heading += fmt.Sprintf(layout, "iter", "objective", "lower bound", "gap", "step", "time")
		}
		begun, stage = true, it.Stage
		fmt.Fprintf(w, "%s"+layout, heading, strconv.Itoa(it.Number), number("%.9g", it.Objective), number("%.9g", it.LowerBound),
			number("%.1e", it.Gap), number("%.3f", it.PrimalStep), number("%.2fs", it.Elapsed.Seconds()))
	}
}

// Warnings gives each warning a line.
func Warnings(warnings []string) string {
	var text strings.Builder
	for _, warning := range warnings {
		text.WriteString("warning: " + astext.Line(warning) + "\n")
	}
	return text.String()
}

// Result gives the scorecard and the tables of doses, as far as there are any, and the verdict.
func Result(r *resultfile.Result) string {
	var sections, notes []string
	if len(r.Criteria) > 0 && r.Fluence != nil {
		sections = append(sections, besideIdeal(r))
	}
	if len(r.Safeguards) > 0 {
		sections = append(sections, safeguards(r.Safeguards))
	}
	rows := [][]string{append([]string{"structure", "voxels", "left out"}, doseHeadings...)}
	for _, s := range r.Structures {
		if s.Mean.Finite() {
			rows = append(rows, append([]string{structureName(s.Structure), strconv.Itoa(s.Voxels), strconv.Itoa(s.LeftOut)}, doses(s.Statistics)...))
			notes = append(notes, overlap(s.Structure), conformity(s))
		}
	}
	if len(rows) > 1 {
		sections = append(sections, Table("lrr"+doseAlignment, rows)+footnote(r.Structures[len(r.Structures)-1].Structure)+strings.Join(notes, ""),
			fmt.Sprintf("fluence: %d of %d beamlets off, %d at the bound, roughness %s\n",
				r.Fluence.Off, r.Beamlets, r.Fluence.AtBound, r.Fluence.Roughness.Text("%.3f"))+delivery(r))
	}
	if r.Reference != nil && r.Reference.Objective.Finite() && r.Objective.Finite() && len(r.Criteria) == 0 {
		sections = append(sections, fmt.Sprintf("objective: %s, and %s for the file's own plan\n", r.Objective.Text("%.9g"), r.Reference.Objective.Text("%.9g")))
	}
	if r.Thesis != nil {
		sections = append(sections, thesis(r.Thesis))
	}
	if r.Widening != nil {
		sections = append(sections, fmt.Sprintf("# This protocol admits a plan, by the least widening of %s.\n%s",
			astext.Line(strings.Join(r.Widening.Structures, " and ")), r.Widening.Protocol))
	}
	return strings.Join(append(sections, Verdict(r)+"\n"), "\n")
}

var doseHeadings = []string{"min (Gy)", "mean (Gy)", "max (Gy)", "D95 (Gy)", "V95 (%)"}

const doseAlignment = "rrrrr"

func doses(s resultfile.Statistics) []string {
	return []string{s.Min.Text("%.2f"), s.Mean.Text("%.2f"), s.Max.Text("%.2f"), s.D95.Text("%.2f"), s.V95.Text("%.1f")}
}

func structureName(s resultfile.Structure) string {
	if s.InProtocol {
		return s.Name
	}
	return s.Name + " *"
}

// footnote follows a table, given its last structure.
func footnote(last resultfile.Structure) string {
	if last.InProtocol {
		return ""
	}
	return "* not in the protocol\n"
}

func conformity(s resultfile.StructureResult) string {
	if !s.InProtocol || !s.Gradient.Finite() || s.Gradient == 0 {
		return ""
	}
	return fmt.Sprintf("%s at %.4g Gy: conformity index %.2f, gradient index %.2f\n", astext.Line(s.Name), s.Prescribed, s.Conformity, s.Gradient)
}

// overlap is a line for a structure whose goals act on fewer voxels than its doses are given for.
func overlap(s resultfile.Structure) string {
	if !s.Overlapped() {
		return ""
	}
	if s.CTVoxels > 0 {
		return fmt.Sprintf("%s: the doses are of all %d voxels on the CT; its goals act on %d of its %d on the dose grid\n", astext.Line(s.Name), s.CTVoxels, s.GoalVoxels, s.Voxels)
	}
	return fmt.Sprintf("%s: the doses are of all %d voxels; its goals act on %d\n", astext.Line(s.Name), s.Voxels, s.GoalVoxels)
}

func thesis(t *resultfile.Thesis) string {
	rows := [][]string{{"last iterate", "mean ξ (Gy)", "mean A x (Gy)"}}
	for _, s := range t.Structures {
		rows = append(rows, []string{s.Name, s.MeanXi.Text("%.2f"), s.MeanDose.Text("%.2f")})
	}
	criteria := make([]string, len(t.Criteria))
	for i, value := range t.Criteria {
		criteria[i] = fmt.Sprintf("CP%d %s", i+1, value.Text("%.1e"))
	}
	return fmt.Sprintf("%ssurprise of ξ %s\n%s\n", Table("lrr", rows), t.Objective.Text("%.9g"), strings.Join(criteria, ", "))
}

// Verdict says in one line how a solve ended.
func Verdict(r *resultfile.Result) string {
	effort := fmt.Sprintf("%d iterations, %.2f s", r.Iterations, r.Seconds.Total)
	if r.Status == solution.Infeasible && r.WeightedSum {
		return fmt.Sprintf("infeasible: no plan meets the file's constraints on %s; relax one of them (%s)", astext.Line(strings.Join(r.Conflict, " and ")), effort)
	}
	if r.Status == solution.Infeasible {
		return fmt.Sprintf("infeasible: no plan meets the goals of %s with a fluence of at most %g; widen their outer corners (%s)",
			astext.Line(strings.Join(r.Conflict, " and ")), r.MaxFluence, effort)
	}
	if r.Segments != nil {
		effort = fmt.Sprintf("%d segments, %s", r.Segments.Count, effort)
	}
	if len(r.Criteria) > 0 && r.Fluence != nil {
		if len(r.Passes) > 1 {
			effort = fmt.Sprintf("%d passes, %s", len(r.Passes), effort)
		}
		tally := resultfile.Scorecard(r.Criteria).Tally()
		if r.Omitted != nil { // the caveats count them
			tally.Skipped = 0
		}
		return fmt.Sprintf("%s: %s%s (%s)", r.Outcome(), tally, caveats(r.Origin), effort)
	}
	if r.Segments != nil {
		return fmt.Sprintf("%s: %s%s (%s)", r.Outcome(), segmentsByGoals(r), caveats(r.Origin), effort)
	}
	return fmt.Sprintf("%s: objective %s, lower bound %s, gap %s%s (%s)",
		r.Outcome(), r.Objective.Text("%.9g"), r.LowerBound.Text("%.9g"), r.RelativeGap.Text("%.1e"), caveats(r.Origin), effort)
}

// caveats continues a verdict.
func caveats(o resultfile.Origin) (text string) {
	for _, caveat := range o.Caveats() {
		text += ", " + astext.Line(caveat)
	}
	return text
}

// Evaluation sets plans side by side: their scorecards, their doses, and then their objectives.
func Evaluation(e *resultfile.Evaluation) string {
	structures, notes := e.Plans[0].Structures, ""
	rows := [][]string{append([]string{"structure", "plan"}, doseHeadings...)}
	for i, s := range structures {
		name := structureName(s.Structure)
		for _, plan := range e.Plans {
			rows, name = append(rows, append([]string{name, plan.Name}, doses(plan.Structures[i].Statistics)...)), ""
		}
		notes += overlap(s.Structure)
	}
	plans := [][]string{{"plan", "objective", "off", "at the bound", "roughness", "least delivery time", "scorecard"}}
	for _, plan := range e.Plans {
		objective := plan.Objective.Text("%.9g")
		if math.IsInf(float64(plan.Objective), 1) {
			objective = "+Inf"
		}
		off, atBound := "-", "-" // of a plan that is only a dose
		if plan.Fluence.Max.Finite() {
			off, atBound = strconv.Itoa(plan.Fluence.Off), strconv.Itoa(plan.Fluence.AtBound)
		}
		plans = append(plans, []string{plan.Name, objective, off, atBound,
			plan.Fluence.Roughness.Text("%.3f"), deliveryTime(plan.Fluence), resultfile.Scorecard(plan.Criteria).Tally().String()})
	}
	text := Table("ll"+doseAlignment, rows) + footnote(structures[len(structures)-1].Structure) + notes + "\n" + filledTable("lrrrrrl", plans)
	for _, caveat := range e.Caveats() {
		text += astext.Line(caveat) + "\n"
	}
	if len(e.Plans[0].Criteria) > 0 {
		return scorecards(e.Plans) + "\n" + text
	}
	return text
}
