package planning

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/plan/fluencefile"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

// EvaluationFile is to an evaluation's folder what ResultFile is to a plan's.
const EvaluationFile = "evaluation.json"

// Evaluate measures plans from anywhere by the job's protocol, and writes their report in place of
// a solve's. Each plan is a file, a solve's folder, or the word for the case's own.
func (j Job) Evaluate(ctx context.Context, plans []string) (*resultfile.Evaluation, error) {
	if err := j.Prepare(); err != nil {
		return nil, err
	}
	if err := j.Dose.prepare(&j); err != nil {
		return nil, err
	}
	if err := atomicfile.CheckFolder(j.Out, append([]string{EvaluationFile}, planFiles...)...); err != nil {
		return nil, err
	}
	if _, err := os.Lstat(filepath.Join(j.Out, ResultFile)); err == nil {
		return nil, fault.Inputf("%s holds the results of a solve, whose report this would replace; choose another output folder", j.Out)
	}
	if report.FindCurve(j.Out).Plans != nil {
		return nil, fault.Inputf("%s holds the results of a trade-off; choose another output folder", j.Out)
	}
	if err := refuseCohort(j.Out); err != nil {
		return nil, err
	}
	c, err := j.openFor(ctx, plans)
	if err != nil {
		return nil, err
	}
	defer closeCase(c)
	account, err := j.compare(ctx, c, plans)
	if err != nil {
		return nil, err
	}
	doseErr := j.Dose.write(account.Appraisal, &account.Warnings)
	files, evaluation := account.Files(), evaluationOf(account)
	if _, err := render(files, j.Options.Threads); err != nil {
		return nil, err
	}
	seal := atomicfile.File{Name: EvaluationFile, Content: func(w io.Writer) error { return resultfile.Write(w, evaluation) }}
	return evaluation, errors.Join(atomicfile.WriteSet(j.Out, append(files, seal)), doseErr)
}

func (j Job) compare(ctx context.Context, c source.Input, names []string) (*report.Report, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	setup, err := NewSetup(c, j.Goals)
	if err != nil {
		return nil, err
	}
	plans, paths, err := readPlans(ctx, setup.Case, names)
	if err != nil {
		return nil, err
	}
	identify := startIdentifying(ctx, setup.Case, nil, paths...)
	if err := setup.Load(ctx, j.Options.Threads); err != nil {
		return nil, err
	}
	measured, warnings := appraiseWithDelivery(ctx, setup, plans, j.Options, j.SkipOthers)
	warnings = slices.Concat(setup.Warnings, warnings)
	for k, plan := range plans {
		for _, concern := range measured.Concerns(k) {
			warnings = append(warnings, fmt.Sprintf("%s: %s", plan.Name, concern))
		}
	}
	origin, warnings := identify(setup, warnings)
	return &report.Report{Appraisal: measured, Origin: origin, Warnings: warnings}, ctx.Err()
}

// readPlans also returns the files that it read.
func readPlans(ctx context.Context, c *dataset.Case, names []string) (plans []dosestats.Plan, paths []string, err error) {
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return nil, nil, fault.Inputf("the plan %s is given twice; give each once", name)
		}
		plan, found := dosestats.Plan{Name: name}, true
		if name == dosestats.Reference {
			plan, found = referencePlan(ctx, c)
		} else if plan.Weights, err = fluencefile.Read(ctx, name, c); err != nil {
			return nil, nil, err
		} else {
			paths = append(paths, fluencefile.FileOf(name))
		}
		if !found {
			return nil, nil, fault.Inputf("%s holds no reference plan%s; give the path of a plan, such as ./%s for a file of that name", c.Name, forChosen(c), name)
		}
		plans = append(plans, plan)
	}
	return plans, paths, nil
}

func forChosen(c *dataset.Case) string {
	if c.Choice == nil {
		return ""
	}
	return " for the chosen beams"
}

// referencePlan finds the plan that comes with a case, be it a fluence or only a dose.
func referencePlan(ctx context.Context, c *dataset.Case) (_ dosestats.Plan, found bool) {
	plan := dosestats.Plan{Name: dosestats.Reference, Weights: c.Reference}
	if plan.Weights == nil && c.Space != nil && c.Space.ReferenceDose != nil {
		plan.Given, _ = c.Space.ReferenceDose(ctx) // it was checked when the case was opened
	}
	return plan, plan.Weights != nil || plan.Given != nil
}

// beamsOf gives all the beams of some plans. One that does not say is taken to have the usual ones.
func beamsOf(plans []string, c source.Input) (all source.Beams) {
	for _, name := range plans {
		numbers := c.UsualBeams().Numbers
		if own := fluencefile.BeamsOf(name); own != nil && name != dosestats.Reference {
			numbers = own
		}
		all.Numbers = append(all.Numbers, numbers...)
	}
	slices.Sort(all.Numbers)
	all.Numbers = slices.Compact(all.Numbers)
	return all
}

func evaluationOf(account *report.Report) *resultfile.Evaluation {
	e := &resultfile.Evaluation{FormatVersion: resultfile.FormatVersion, Warnings: append([]string{}, account.Warnings...), Origin: account.Origin}
	for k, plan := range account.Appraisal.Plans {
		evaluated := resultfile.EvaluatedPlan{Name: plan.Name, Assessment: plan.Assessment, Criteria: plan.Criteria}
		for _, s := range account.Appraisal.Structures {
			evaluated.Structures = append(evaluated.Structures, resultfile.EvaluatedStructure{Structure: s.Structure, Statistics: s.Doses[k].Statistics})
		}
		e.Plans = append(e.Plans, evaluated)
	}
	return e
}
