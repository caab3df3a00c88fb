package planning

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/passes"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

// Quantity is a metric of a structure's whole contour.
type Quantity struct {
	Structure string
	protocol.TypedMetric
}

// Tradeoff is a job that traces one quantity against another, while the protocol's other criteria hold.
type Tradeoff struct {
	Job
	Vary, Against Quantity
	Points        int
}

// Curve is the outcome of a Tradeoff.
type Curve struct {
	report.Curve
	Status   solution.Status // Met, Unmet if one of the other criteria is, Stopped or Infeasible
	Plans    []*Plan
	Warnings []string
	Folder   string // where it was written
}

// Run traces the curve, and writes a folder for each plan and then the page and the table.
// If the goals conflict, the folder is that of a solve.
func (t Tradeoff) Run(ctx context.Context) (*Curve, error) {
	if err := cmp.Or(t.Prepare(), t.checkFolder()); err != nil {
		return nil, err
	}
	if t.TimeLimit > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, t.TimeLimit)
		defer cancel()
	}
	r := begin(ctx, t.Job, readingGrace)
	defer r.end()
	curve, err := t.trace(r)
	switch {
	case err != nil && r.reading.Err() != nil:
		return &Curve{Status: solution.Stopped, Warnings: []string{fmt.Sprintf("stopped (%s) while reading the case, so nothing is written", solution.ReasonFor(ctx))}}, nil
	case err != nil:
		return nil, err
	case curve.Status == solution.Infeasible:
		curve.Folder = t.Out
		return curve, curve.Plans[0].Write(t.Out)
	}
	return curve, curve.write(t.Out, t.Options.Threads)
}

func (t Tradeoff) trace(r *run) (*Curve, error) {
	c, err := t.OpenCase(r.reading)
	if err != nil {
		return nil, err
	}
	defer closeCase(c)
	own, traced, err := t.setups(r, c)
	if err != nil {
		return nil, err
	}
	identify := startIdentifying(r.reading, own.Case, nil)
	if err := r.load(traced); err != nil {
		return nil, err
	}
	own.table, own.Problem, own.origins = traced.table, traced.Problem, traced.origins
	loadTime := time.Since(r.began)
	request, indices := traced.request(r.reading, t.Options, t.SkipOthers)
	axes := setAside(request.Criteria)
	session, done := r.session()
	outcomes, stop, err := passes.Trace(r.ctx, session, request, passes.Front{Axes: axes, Points: t.Points})
	if done(); err != nil {
		return nil, err
	}
	curve, solveTime := &Curve{Status: solution.Met}, time.Since(r.began)-loadTime
	for _, outcome := range outcomes {
		plan, setup := &Plan{job: t.Job, LoadTime: loadTime, SolveTime: solveTime}, *own
		plan.adopt(outcome, indices, own)
		setup.adoptBound(plan.MaxFluence)
		r.complete(plan, &setup, identify)
		if curve.Plans = append(curve.Plans, plan); plan.Status == solution.Infeasible {
			curve.Status = solution.Infeasible
			return curve, nil
		}
	}
	if curve.Stop = stop; r.ctx.Err() != nil {
		curve.Stop = solution.ReasonFor(r.ctx)
	}
	curve.describe(traced, request.Criteria, axes, t.Points)
	return curve, nil
}

// setups returns the protocol as the plans report it, and with the two quantities as its last criteria.
func (t Tradeoff) setups(r *run, c source.Input) (own, traced *Setup, err error) {
	if own, err = NewSetup(c, t.Goals); err == nil && own.draft != nil {
		// A draft is complete only once it has seen the matrices.
		if err = own.Load(r.reading, t.Options.Threads); err == nil {
			own, err = NewSetup(c, own.Protocol)
		}
	}
	if err != nil {
		return nil, nil, err
	}
	if own.Protocol.WeightedSum {
		return nil, nil, fault.Inputf("the weighted sum of %s has already traded its objectives by their weights; use --protocol draft, or write a protocol", c.Name)
	}
	goals := *own.Protocol
	goals.Criteria = slices.Clone(goals.Criteria)
	for i, q := range []Quantity{t.Vary, t.Against} {
		axis, err := own.axis(q, []string{"--vary", "--against"}[i])
		if err != nil {
			return nil, nil, err
		}
		goals.Criteria = append(goals.Criteria, axis)
	}
	if axes := goals.Criteria[len(goals.Criteria)-2:]; axes[0].Structure == axes[1].Structure && axes[0].Metric == axes[1].Metric {
		return nil, nil, fault.Inputf("--vary and --against are both %s %s; give two quantities", axes[0].Structure, axes[0].Metric)
	}
	if traced, err = r.prepare(c, &goals); err == nil {
		for _, q := range []Quantity{t.Vary, t.Against} {
			_, _ = traced.find(q.Structure, true, 0) // found above; this tells of a variant
		}
	}
	return own, traced, err
}

// axis states a quantity as a criterion that asks nothing. Which way is better comes from the
// protocol's criterion on it, or else from whether it measures the coverage of a target.
func (s *Setup) axis(q Quantity, flag string) (protocol.Criterion, error) {
	names := s.Case.StructureNames()
	index, err := s.find(q.Structure, true, 0)
	switch {
	case err != nil:
		return protocol.Criterion{}, err
	case index == protocol.Absent || s.Case.Voxels(dataset.Part{Structure: index, Whole: true}) == 0:
		return protocol.Criterion{}, fault.Inputf("%s: %s has no structure %q with any voxels; name one of %q", flag, s.Case.Name, q.Structure, names)
	case q.InCC && !s.Case.HasVolumes(index):
		return protocol.Criterion{}, fault.Inputf("%s: %s needs the size of a voxel, which %s does not give; give the volume in %%", flag, q.Metric, s.Case.Name)
	}
	if q.Metric, err = s.Protocol.MetricInGray(names[index], q.TypedMetric); err != nil {
		return protocol.Criterion{}, fault.Inputf("%s: %s %w", flag, q.TypedMetric, err)
	}
	axis, prescribed := protocol.Criterion{Structure: names[index], Priority: math.MaxInt}, s.prescribed[index]
	var stated *protocol.Criterion
	if at := slices.IndexFunc(s.subjects, func(other subject) bool { return other.index == index }); at >= 0 {
		for _, i := range s.subjects[at].goals {
			if goal := s.Protocol.Goals[i].Dose; goal.WantsDose() {
				prescribed = max(prescribed, goal.B)
			}
		}
		for _, i := range s.subjects[at].criteria {
			c := &s.Protocol.Criteria[i]
			if prescribed = max(prescribed, c.WantedDose()); c.Metric == q.Metric {
				stated = c
			}
		}
	}
	axis.Metric = q.Metric
	hotSide := q.Kind == dvh.Max || q.Kind == dvh.Dose && (q.InCC || q.At < 50) || q.Kind == dvh.Volume && q.At > 1.02*prescribed
	if axis.AtLeast = prescribed > 0 && !hotSide; stated != nil {
		axis.AtLeast, axis.AllScenarios, axis.Phases = stated.AtLeast, stated.AllScenarios, stated.Phases
	}
	if q.Pooled() {
		axis.AtLeast = q.TakesFloor()
	}
	if !axis.AtLeast {
		axis.Limit = math.Inf(1)
	}
	return axis, nil
}

// setAside frees the last two criteria, which are the axes, and the others on the same quantities.
func setAside(criteria []passes.Criterion) (axes [2]int) {
	for k := range axes {
		axes[k] = len(criteria) - 2 + k
		for i, c := range criteria {
			if axis := criteria[axes[k]]; c.Index == axis.Index && c.Metric == axis.Metric && c.AtLeast == axis.AtLeast {
				criteria[i].Free = true
			}
		}
	}
	return axes
}
