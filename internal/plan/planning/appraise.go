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
}

// appraise measures plans on the protocol's structures and, unless they are skipped, on the others.
// It takes the matrices from the setup, so that the others are read into their room.
func appraise(ctx context.Context, s *Setup, plans []dosestats.Plan, o solver.Options, skipOthers bool) (*dosestats.Appraisal, []string) {
	a := &appraiser{setup: s, options: o, Appraisal: &dosestats.Appraisal{
		MaxFluence: s.Problem.MaxFluence, Plans: plans, Structures: make([]dosestats.Structure, len(s.Indices)),
	}}
	parallel.Each(parallel.Workers(o.Threads), len(s.Indices), func(_, i int) {
		a.Structures[i] = a.Planned(s.Case.Structures[s.Indices[i]], s.Problem.Structures[i])
		s.Problem.Structures[i].Matrix = nil
	})
	s.Problem.Start = nil
	if len(plans) > 0 {
		a.assess(ctx)
		if !skipOthers {
			a.addOthers(ctx)
		}
	}
	return a.Appraisal, append(a.LeftOut(), a.warnings...)
}

func (a *appraiser) assess(ctx context.Context) {
	smoothing := a.setup.Problem.Smoothing
	if read := a.setup.Case.Smoothing; smoothing == nil && read != nil {
		err := fault.Attempt(func() (err error) {
			smoothing, err = read(ctx)
			return err
		})
		if err != nil && ctx.Err() == nil {
			a.warnings = append(a.warnings, fmt.Sprintf("the fluence's roughness is not reported: %v", err))
		}
	}
	a.Assess(smoothing, a.setup.Problem.SmoothingWeight)
}

func (a *appraiser) addOthers(ctx context.Context) {
	var others []dataset.Structure
	largest := 0
	for index, s := range a.setup.Case.Structures {
		if s.Voxels > 0 && !slices.Contains(a.setup.Indices, index) {
			others, largest = append(others, s), max(largest, s.Entries)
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
	if 2*largest <= planned {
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
			unread = append(unread, others[i].Name)
		default:
			a.warnings = append(a.warnings, fmt.Sprintf("%s is not reported: %v", others[i].Name, err))
		}
	}
	if unread != nil {
		a.warnings = append(a.warnings, "stopped before reading these structures, which are not reported: "+strings.Join(unread, ", "))
	}
}

func (a *appraiser) readOther(ctx context.Context, s dataset.Structure) (dosestats.Structure, error) {
	if err := ctx.Err(); err != nil {
		return dosestats.Structure{}, err
	}
	// Reading a matrix takes less than solving on it would.
	if a.options.CheckMemory(solver.Size{Entries: s.Entries}) != nil {
		return dosestats.Structure{}, fmt.Errorf("its matrix of about %d entries would not fit in the memory allowed", s.Entries)
	}
	dose, err := s.Load(ctx)
	if err != nil {
		return dosestats.Structure{}, err
	}
	return a.Other(s, dose), nil
}
