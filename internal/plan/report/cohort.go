package report

import (
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/version"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
)

// The files of a cohort's summary.
const (
	IndexFile   = "index.html"
	SummaryFile = "summary.csv"
)

// The statuses of a case that has no result.
const (
	failed  solution.Status = "failed"
	pending solution.Status = "pending"
)

// Cohort is the cases of a batch.
type Cohort []Member

// Member is a case of a cohort. With neither a result nor an error it is pending.
type Member struct {
	Name   string // of its folder
	Input  string
	Result *resultfile.Result
	Error  string

	Interrupted bool // its batch was stopped before it was solved
}

// cause says why a case has no result, if that is known.
func (m Member) cause() string {
	if m.status() == pending && m.Interrupted {
		return string(solution.Interrupted)
	}
	return m.Error
}

func (m Member) status() solution.Status {
	switch {
	case m.Result != nil:
		return m.Result.Status
	case m.Error != "":
		return failed
	}
	return pending
}

// link is the path from the index to the case's report, and empty if it has none.
func (m Member) link() string {
	if m.Result == nil {
		return ""
	}
	return "./" + url.PathEscape(m.Name) + "/" + HTMLFile
}

// criteria is empty for a case with no plan.
func (m Member) criteria() resultfile.Scorecard {
	if m.Result == nil || m.Result.Fluence == nil {
		return nil
	}
	return m.Result.Criteria
}

func (m Member) heading() cell { return cell{Text: m.Name, Class: "text", Link: m.link()} }

// Files returns the cohort's summary.
func (c Cohort) Files() []atomicfile.File {
	return []atomicfile.File{
		{Name: SummaryFile, Content: c.writeCSV},
		{Name: IndexFile, Content: func(w io.Writer) error { return writePage(w, "index.html", c.index()) }},
	}
}

// Counts says how many cases have each status.
func (c Cohort) Counts() string {
	var counts []string
	for _, status := range []solution.Status{solution.Optimal, solution.Met, solution.Unmet, solution.Infeasible, solution.Stopped, failed, pending} {
		if n := len(c.having(status)); n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, status))
		}
	}
	return strings.Join(counts, ", ")
}

func (c Cohort) having(status solution.Status) Cohort {
	return slices.DeleteFunc(slices.Clone(c), func(m Member) bool { return m.status() != status })
}

// index is what the template of index.html is given.
type index struct {
	Verdict        verdict
	Warnings       []string
	Scorecard      []*table
	Results, Notes *table
	Origins        *table // nil if all are alike
	Sections       []section
	Requests       []resultfile.Request
	Version        string
}

type section struct {
	Title, Note string
	Tables      []*table
}

func (c Cohort) index() *index {
	page := &index{Verdict: c.verdict(), Scorecard: c.scorecard(), Results: c.results(), Notes: c.notes(), Sections: c.sections(), Version: version.String()}
	for _, m := range c {
		if m.Result != nil && m.Result.Batch != nil && !slices.Contains(page.Requests, *m.Result.Batch) {
			page.Requests = append(page.Requests, *m.Result.Batch)
		}
	}
	if page.Warnings = c.Differences(); page.Warnings != nil {
		page.Origins = c.origins()
	}
	return page
}

func (c Cohort) verdict() verdict {
	v := verdict{Class: green, Headline: "Every case has a proven optimal plan", Paragraphs: []string{c.Counts() + "."}}
	optimal, met := len(c.having(solution.Optimal)), len(c.having(solution.Met))
	switch scored := slices.ContainsFunc(c, func(m Member) bool { return len(m.criteria()) > 0 }); {
	case optimal == len(c):
	case !scored && met == len(c):
		v.Headline = "Every case has segments that keep to its goals"
	case !scored && met+len(c.having(solution.Unmet)) > 0:
		v.Class, v.Headline = amber, fmt.Sprintf("A finished plan that keeps to its goals for %d of %d cases", optimal+met, len(c))
	case met == len(c):
		v.Headline = "Every case has a plan that meets its criteria"
	case optimal+met == len(c):
		v.Headline = "Every case has a plan that meets its criteria or is proven optimal"
	case !scored:
		v.Class, v.Headline = amber, fmt.Sprintf("A proven optimal plan for %d of %d cases", optimal, len(c))
	case optimal == 0:
		v.Class, v.Headline = amber, fmt.Sprintf("A finished plan that meets every criterion for %d of %d cases", met, len(c))
	default:
		v.Class, v.Headline = amber, fmt.Sprintf("A plan that meets its criteria or is proven optimal for %d of %d cases", optimal+met, len(c))
	}
	c.tellStops(&v)
	var underdosed, breached []string
	for _, m := range c.solved() {
		if slices.ContainsFunc(m.Result.Structures, func(s resultfile.StructureResult) bool { return s.Underdosed() }) {
			underdosed = append(underdosed, m.Name)
		}
		if resultfile.Breaches(m.Result.Safeguards) != nil {
			breached = append(breached, m.Name)
		}
	}
	if breached != nil {
		if v.sayf("A safeguard gave way in %s.", list(breached)); v.Class == green {
			v.Class, v.Headline = amber, v.Headline+", but not every safeguard is kept"
		}
	}
	if underdosed != nil {
		v.sayf("A target is underdosed in %s.", list(underdosed))
		if v.Class == green {
			v.Class, v.Headline = amber, v.Headline+", but not every target is covered"
		}
	}
	return v
}

// tellStops names the cases that a signal or a limit has cut short.
func (c Cohort) tellStops(v *verdict) {
	var interrupted, limited []string
	for _, m := range c {
		if m.status() == pending && m.Interrupted {
			interrupted = append(interrupted, m.Name)
		} else if m.status() == solution.Stopped {
			limited = append(limited, fmt.Sprintf("%s (%s)", m.Name, m.Result.Reason))
		}
	}
	if interrupted != nil {
		v.Headline = "The batch was stopped. " + v.Headline
		v.sayf("It was interrupted before it had solved %s. The same command goes on from there.", list(firstOf(interrupted, mostNames)))
	}
	if limited != nil {
		v.sayf("The solve was stopped early in %s.", list(firstOf(limited, mostNames)))
	}
}

// results is the thesis's Table 6.
func (c Cohort) results() *table {
	t := newTable(2, "Case", "Status", "Objective", "Lower bound", "Gap", "Iterations", "Time (s)", "Warnings")
	for _, m := range c {
		status := cell{Text: string(m.status()), Class: "text " + string(m.status())}
		r := m.Result
		if r == nil {
			t.add(append([]cell{m.heading(), status}, slices.Repeat([]cell{{Text: noValue}}, 6)...)...)
			continue
		}
		status.Text = r.Outcome()
		t.add(m.heading(), status, number("%.7g", r.Objective), number("%.7g", r.LowerBound), number("%.1e", r.RelativeGap),
			count(r.Iterations), number("%.1f", resultfile.Number(r.Seconds.Total)), count(len(r.Warnings)))
	}
	return t
}

// notes says why cases have no plan, or one that fails a criterion.
func (c Cohort) notes() *table {
	t := newTable(2, "Case", "Cause")
	for _, m := range c {
		switch m.status() {
		case failed:
			t.add(m.heading(), cell{Text: m.Error, Class: "text wide"})
		case solution.Infeasible:
			t.add(m.heading(), cell{Text: "No plan meets the goals of " + list(m.Result.Conflict) + ".", Class: "text wide"})
		}
		for _, failure := range m.criteria().Failures() {
			t.add(m.heading(), cell{Text: failure.Shortfall(), Class: "text wide"})
		}
	}
	return t
}
