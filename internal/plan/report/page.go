package report

import (
	"fmt"
	"html/template"
	"slices"
	"strconv"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/resultfile"
)

// page is what the template of report.html is given. A section with nothing to show is left out.
type page struct {
	*Report
	Verdict                  verdict
	Histograms               []template.HTML
	HasPlan                  bool
	Clipped                  bool // the figures leave out structures or plans
	Scorecard, Goals, Passes *table
	Safeguards               *table
	HasBands, HasStages      bool
	Doses, Plans             *table
	Thesis, Criteria         *table
	Convergence              []template.HTML
	Phases                   []phase
	Segments                 []beamShapes
	Flags                    []string
	Widened, WidenedFor      string
}

type phase struct {
	Name             string
	Seconds, Percent float64
}

func (r *Report) page(panels []figure) *page {
	p := &page{
		Report: r, Verdict: r.verdict(), Histograms: inline(panels), Scorecard: r.scorecard(), Goals: r.goals(), Doses: r.doses(), Plans: r.plans(),
		HasBands: slices.ContainsFunc(r.Appraisal.Structures, hasScenarios),
		HasPlan:  r.hasPlan(), Clipped: len(r.Appraisal.Structures) > maxStructures || len(r.Appraisal.Plans) > len(dashes),
	}
	if result := r.Result; result != nil {
		p.Convergence, p.Passes, p.Phases = inline(r.convergence()), passes(result.Passes), phases(result.Seconds)
		p.Safeguards, p.Segments = safeguards(result.Safeguards), drawSegments(r.Segments)
		p.HasStages = len(stages(r.History)) > 1
		if result.Method != "" { // else the solver was never reached
			p.Flags = result.Flags()
		}
		if result.Thesis != nil {
			p.Thesis, p.Criteria = thesisTables(result.Thesis)
		}
		if result.Widening != nil {
			p.Widened, p.WidenedFor = result.Widening.Protocol, list(result.Widening.Structures)
		}
	}
	return p
}

func inline(figures []figure) (elements []template.HTML) {
	for _, f := range figures {
		elements = append(elements, f.inline())
	}
	return elements
}

func (r *Report) goals() *table {
	t := newTable(4, "Structure", "For", "Ideal", "Allowed", "Voxels", "Left out")
	for _, s := range r.Appraisal.Structures {
		var group []row
		for _, goal := range s.Goals {
			group = append(group, goalRows(goal)...)
		}
		if group == nil {
			continue
		}
		first := &group[0]
		first.Cells[0], first.Cells[4], first.Cells[5] = label(s.Name), count(s.Voxels), count(s.LeftOut)
		if s.Overlapped() {
			first.Cells[4].Text = fmt.Sprintf("%d of %d", s.GoalVoxels, s.Voxels)
		}
		if r.Result != nil && slices.Contains(r.Result.Conflict, s.Name) {
			first.Class, first.Cells[0].Text = "infeasible", s.Name+" (in conflict)"
		}
		t.Groups = append(t.Groups, group)
	}
	return t
}

// goalRows words a goal's shape, and its cost on the mean dose.
func goalRows(goal protocol.Goal) (rows []row) {
	add := func(ofMean bool, ideal, allowed string) {
		subject := "each voxel"
		if ofMean && goal.Exponent != 0 && rows == nil {
			subject = "the " + goal.Average().String()
		} else if ofMean {
			subject = "the mean"
		}
		if goal.AllScenarios {
			subject += ", in every scenario"
		}
		if goal.Phases != 0 {
			subject += ", in the phases " + goal.Phases.String()
		}
		rows = append(rows, row{Cells: []cell{label(""), label(subject), label(ideal), label(allowed), {}, {}}})
	}
	if goal.Dose != fuzzy.Any() || goal.MeanWeight == 0 {
		ideal, allowed := inWords(goal.Dose)
		add(goal.OfMean, ideal, allowed)
	}
	switch {
	case goal.MeanWeight == 0:
	case goal.MeanFrom > 0:
		add(true, fmt.Sprintf("%.6g Gy", goal.MeanFrom), "any dose")
	case goal.MeanWeight < 0:
		add(true, "as high as it can be", "any dose")
	default:
		add(true, "as low as it can be", "any dose")
	}
	return rows
}

func (r *Report) doses() *table {
	t := newTable(2, "Structure", "Plan", "Min", "Mean", "Max", "D98", "D95", "D50", "D2", "V95 (%)", "HI", "CI", "GI", "Mean μ", "Mean S")
	outside := false
	for _, s := range r.Appraisal.Structures {
		if !hasDose(s) {
			continue
		}
		var group []row
		if !s.InProtocol && !outside {
			outside = true
			group = append(group, row{"divider", []cell{{Text: "Not in the protocol", Class: "text", Columns: len(t.Head[0].Cells)}}})
		}
		name := s.Name
		for k, d := range s.Doses {
			group = append(group, row{r.planClass(k), []cell{
				label(name), label(r.Appraisal.Plans[k].Name), gray(d.Min), gray(d.Mean), gray(d.Max), gray(d.D98), gray(d.D95), gray(d.D50), gray(d.D2),
				number("%.1f", d.V95), number("%.3f", d.Homogeneity), number("%.2f", d.Conformity), number("%.2f", d.Gradient),
				number("%.3f", d.Membership), surprise(d.Surprise),
			}})
			name = ""
		}
		t.Groups = append(t.Groups, group)
	}
	return t.dropEmptyColumns()
}

// planClass sets a solve's reference in the background.
func (r *Report) planClass(plan int) string {
	if r.Result != nil && plan > 0 {
		return "muted"
	}
	return ""
}

func (r *Report) plans() *table {
	t := newTable(1, "Plan", "Objective", "Beamlets", "Off", "At the bound", "Largest weight", "Roughness", "Least delivery time")
	for k, plan := range r.Appraisal.Plans {
		share := func(n int) cell {
			return cell{Text: fmt.Sprintf("%d (%.1f%%)", n, 100*float64(n)/float64(len(plan.Weights)))}
		}
		fluence := []cell{
			count(len(plan.Weights)), share(plan.Fluence.Off), share(plan.Fluence.AtBound), number("%.5g", plan.Fluence.Max), number("%.3f", plan.Fluence.Roughness),
			deliveryTime(plan.Fluence),
		}
		if plan.Weights == nil { // it is only a dose
			fluence = slices.Repeat([]cell{{Text: noValue}}, len(fluence))
		}
		t.Groups = append(t.Groups, []row{{r.planClass(k), append([]cell{label(plan.Name), number("%.7g", plan.Objective)}, fluence...)}})
	}
	return t.dropEmptyColumns()
}

func passes(all []resultfile.Pass) *table {
	t := newTable(3, "Pass", "Purpose", "Status", "Objective", "Lower bound", "Iterations", "Seconds")
	for i, p := range all {
		t.add(label(strconv.Itoa(i+1)), cell{Text: p.Purpose, Class: "text wide"}, label(string(p.Status)),
			number("%.7g", p.Objective), number("%.7g", p.LowerBound), count(p.Iterations), number("%.2f", resultfile.Number(p.Seconds)))
	}
	return t
}

func thesisTables(thesis *resultfile.Thesis) (doses, criteria *table) {
	doses = newTable(1, "Structure", "Mean ξ (Gy)", "Mean A x (Gy)")
	for _, s := range thesis.Structures {
		doses.add(label(s.Name), gray(s.MeanXi), gray(s.MeanDose))
	}
	criteria = newTable(0, "Surprise of ξ", "CP1", "CP2", "CP3", "CP4", "CP5", "CP6")
	cells := []cell{number("%.7g", thesis.Objective)}
	for _, value := range thesis.Criteria {
		cells = append(cells, number("%.2e", value))
	}
	criteria.add(cells...)
	return doses, criteria
}

func phases(seconds resultfile.Seconds) (all []phase) {
	add := func(name string, time float64) {
		if time > 0 {
			all = append(all, phase{name, time, 100 * time / seconds.Total})
		}
	}
	add("reading the case", seconds.Load)
	unmetered := seconds.Solve
	for _, p := range seconds.Phases {
		add("solving: "+p.Name, p.Seconds)
		unmetered -= p.Seconds
	}
	if unmetered > seconds.Total/100 {
		add("solving: other", unmetered)
	}
	add("statistics", seconds.Statistics)
	return all
}
