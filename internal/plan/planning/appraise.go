package planning

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/source/dataset"
)

// fewEntries take too little memory to be worth collecting at once.
const fewEntries = 1 << 20

// appraiser measures plans on a case. Whatever it cannot read costs a warning, and never the plans.
type appraiser struct {
	*dosestats.Appraisal
	setup    *Setup
	options  solver.Options
	warnings []string
	space    *dataset.Exposure // of the case's whole Space, once that has been read
	sampled  [][][]float64     // by structure of the case and plan, the doses of those that have Points
}

// appraise measures plans on the protocol's structures and, unless they are skipped, on the others.
// It takes the matrices from the setup, so that the others are read into their room.
func appraise(ctx context.Context, s *Setup, plans []dosestats.Plan, o solver.Options, skipOthers bool) (*dosestats.Appraisal, []string) {
	a := &appraiser{setup: s, options: o, sampled: make([][][]float64, len(s.Case.Structures)), Appraisal: &dosestats.Appraisal{
		MaxFluence: s.Problem.MaxFluence, Plans: plans, Protocol: *s.Protocol, Reading: s.Case.Reading, Weights: s.Case.Weights, Criteria: s.Protocol.Criteria, Structures: make([]dosestats.Structure, len(s.subjects)),
	}}
	s.measureSum(plans)
	var exposure *dataset.Exposure
	if s.table != nil {
		if exposure = a.expose(s.table); s.table.Complete() {
			a.space = exposure
		}
	}
	s.table, s.Problem.Structures, s.Problem.Start = nil, nil, nil
	if s.Protocol.WeightedSum { // its quadratic costs are in each plan's Sum, and it plans for every structure
		s.Problem.Smoothing, s.Problem.SmoothingWeight, skipOthers = nil, 0, false
	}
	var smoothing *sparse.Matrix
	parallel.Each(parallel.Workers(o.Threads), 1+len(s.subjects), func(_, task int) {
		if task > 0 {
			a.Structures[task-1] = a.measure(s.subjects[task-1], exposure)
		} else if len(plans) > 0 {
			smoothing = a.readSmoothing(ctx)
		}
	})
	if len(plans) > 0 {
		a.Assess(smoothing, s.Problem.SmoothingWeight)
		if !skipOthers {
			a.addOthers(ctx)
			a.readSpace(ctx)
		}
		a.keepSpace()
		a.MeasureConformity(s.Case.Body())
		a.attempt(ctx, "the report has no pictures", func() error {
			a.draw(ctx)
			return nil
		})
	}
	return a.Appraisal, append(a.LeftOut(), a.warnings...)
}

func (a *appraiser) expose(table *dataset.Table) *dataset.Exposure {
	var fluences [][]float64
	for _, plan := range a.Plans {
		if plan.Weights == nil {
			plan.Weights = make([]float64, a.setup.Case.Beamlets)
		}
		fluences = append(fluences, plan.Weights)
	}
	exposure := table.Expose(fluences, a.options.Threads)
	for k, plan := range a.Plans {
		if plan.Given != nil {
			exposure.Give(k, plan.Given)
		}
	}
	return exposure
}

// measure takes a nil exposure for a structure that was never read.
func (a *appraiser) measure(s subject, exposure *dataset.Exposure) dosestats.Structure {
	measured := dosestats.Subject{Structure: a.setup.Case.Structures[s.index], Index: s.index, Criteria: s.criteria, Stated: a.setup.prescribed[s.index]}
	measured.Scenarios = a.setup.Case.Scenarios(s.index)
	for _, i := range s.goals {
		measured.Goals = append(measured.Goals, a.setup.Protocol.Goals[i])
	}
	if exposure != nil {
		measured.Whole, measured.Own = make([]dataset.Sample, len(measured.Scenarios)), make([]dataset.Sample, len(measured.Scenarios))
		for _, scenario := range s.scenarios {
			measured.Whole[scenario] = exposure.Sample(dataset.Part{Structure: s.index, Scenario: scenario, Whole: true})
			measured.Own[scenario] = exposure.Sample(dataset.Part{Structure: s.index, Scenario: scenario})
		}
	}
	if measured.Points != nil && measured.Whole != nil {
		a.sampled[s.index] = measured.Whole[0].Doses
	}
	found := a.Measure(measured)
	if found.Target && exposure != nil {
		found.Diluted = exposure.Diluted(s.index)
	}
	return found
}

func (a *appraiser) readSmoothing(ctx context.Context) *sparse.Matrix {
	smoothing := a.setup.Problem.Smoothing
	if read := a.setup.Case.Smoothing; smoothing == nil && read != nil {
		a.attempt(ctx, "the fluence's roughness is not reported", func() (err error) {
			smoothing, err = read(ctx)
			return err
		})
	}
	return smoothing
}

func (a *appraiser) addOthers(ctx context.Context) {
	c := a.setup.Case
	var others []int
	largest := 0
	for index, s := range c.Structures {
		if c.Voxels(dataset.Part{Structure: index, Whole: true}) > 0 && !a.setup.plans(index) {
			others, largest = append(others, index), max(largest, s.Entries)
		}
	}
	if len(others) == 0 {
		return
	}
	planned := 0
	for _, s := range a.Structures {
		planned += s.NonZeros
	}
	if planned > fewEntries {
		debug.FreeOSMemory()
	}
	// Two are read at once only if they need no more than the protocol's structures did.
	workers := 1
	if 2*largest <= planned && c.Space == nil {
		workers = min(2, parallel.Workers(a.options.Threads))
	}
	measured, errs := make([]dosestats.Structure, len(others)), make([]error, len(others))
	parallel.Each(workers, len(others), func(_, i int) {
		errs[i] = fault.Attempt(func() (err error) {
			measured[i], err = a.readOther(ctx, others[i])
			return err
		})
		if measured[i].NonZeros > fewEntries {
			runtime.GC() // so that the next matrix takes this one's place
		}
	})
	var unread []string
	for i, err := range errs {
		switch {
		case err == nil:
			a.Structures = append(a.Structures, measured[i])
		case ctx.Err() != nil:
			unread = append(unread, c.Structures[others[i]].Name)
		default:
			a.warnings = append(a.warnings, fmt.Sprintf("%s is not reported: %v", c.Structures[others[i]].Name, err))
		}
	}
	if unread != nil {
		a.warnings = append(a.warnings, "stopped before reading these structures, which are not reported: "+strings.Join(unread, ", "))
	}
}

func (a *appraiser) readOther(ctx context.Context, index int) (dosestats.Structure, error) {
	s, exposure := &a.setup.Case.Structures[index], a.space
	if !s.InSpace() || exposure == nil {
		if err := ctx.Err(); err != nil {
			return dosestats.Structure{}, err
		}
		// Reading a matrix takes less than solving on it would.
		if !s.InSpace() && a.options.CheckMemory(solver.Size{Entries: s.Entries}) != nil {
			return dosestats.Structure{}, fmt.Errorf("its matrix of about %d entries would not fit in the memory allowed", s.Entries)
		}
		table, err := a.setup.Case.Load(ctx, []dataset.Part{{Structure: index}}, true, 1)
		if err != nil {
			return dosestats.Structure{}, err
		}
		if exposure = a.expose(table); s.InSpace() {
			a.space = exposure
		}
	}
	return a.measure(subject{index: index, scenarios: []int{0}}, exposure), nil
}

// readSpace reads the dose between the structures, if no structure has needed it.
func (a *appraiser) readSpace(ctx context.Context) {
	c := a.setup.Case
	index := slices.IndexFunc(c.Structures, func(s dataset.Structure) bool { return s.InSpace() })
	if a.space != nil || c.Space == nil || index < 0 || ctx.Err() != nil {
		return
	}
	a.attempt(ctx, "the dose is not pictured", func() error {
		table, err := c.Load(ctx, []dataset.Part{{Structure: index}}, true, a.options.Threads)
		if err == nil {
			a.space = a.expose(table)
		}
		return err
	})
}

func (a *appraiser) keepSpace() {
	if a.space == nil {
		return
	}
	space := a.setup.Case.Space
	a.Space = &dataset.Space{Grid: space.Grid, Rows: space.Rows, RowOf: space.RowOf}
	for k, doses := range a.space.Everywhere() {
		a.Plans[k].Everywhere = doses
	}
}
