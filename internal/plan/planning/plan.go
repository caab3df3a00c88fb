package planning

import (
	"context"
	"slices"
	"time"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/plan/fluencefile"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
)

// Plan is the solver's result with the doses that it gives. It holds on to no matrix.
type Plan struct {
	solution.Result // its Warnings are all of the run's

	Protocol   *protocol.Protocol           // nil if the run stopped before the case was open
	Structures []resultfile.StructureResult // the protocol's, in its order, and then any others
	History    []solution.Iteration

	LoadTime, SolveTime, TotalTime time.Duration

	job        Job
	origin     resultfile.Origin
	appraisal  *dosestats.Appraisal // of the fluence, the ideal one behind segments and the file's reference, as far as they exist
	widening   *resultfile.Widening
	passes     []resultfile.Pass
	safeguards []resultfile.Safeguard
	obstacles  []*resultfile.Obstacle // per criterion
	segmented  *segmented             // nil unless the plan is made of segments
	layout     fluencefile.Layout
	conflict   []string
	stated     []string // the name of each of the problem's structures
}

// describe adds to a result what it means for the case.
func (p *Plan) describe(ctx context.Context, s *Setup, skipOthers bool) {
	p.Protocol, p.layout, p.widening = s.Protocol, fluencefile.LayoutOf(s.Case), widen(s, p.Widening)
	for _, structure := range s.Problem.Structures {
		p.stated = append(p.stated, structure.Name)
	}
	for _, i := range p.Conflict {
		p.conflict = append(p.conflict, s.Problem.NameOf(i))
	}
	p.job.Open, p.job.Options.Progress = nil, nil // they may hold the case
	var plans []dosestats.Plan
	if p.Fluence != nil {
		plans = append(plans, dosestats.Plan{Name: "this plan", Weights: p.Fluence})
	}
	if p.segmented != nil {
		plans = append(plans, dosestats.Plan{Name: idealName, Weights: p.segmented.ideal.Fluence})
	}
	reference, hasReference := referencePlan(ctx, s.Case)
	if hasReference {
		plans = append(plans, reference)
	}
	var warnings []string
	p.appraisal, warnings = appraiseWithDelivery(ctx, s, plans, p.job.Options, skipOthers || p.Fluence == nil)
	if p.segmented != nil {
		p.judgeSegments()
	}
	if p.Fluence != nil {
		warnings = slices.Concat(resultfile.Breaches(p.safeguards), p.appraisal.Concerns(0), warnings)
		if own := plans[len(plans)-1]; hasReference && own.Breach != "" {
			warnings = append(warnings, "in the file's own plan, "+own.Breach)
		}
		if s.DerivedBound && plans[0].Fluence.AtBound > 0 {
			warnings = append(warnings, "the bound that binds was derived from the case and is no machine's limit; set max_fluence in the protocol")
		}
	}
	p.Warnings = slices.Concat(s.Warnings, p.Warnings, warnings)
	for i, measured := range p.appraisal.Structures {
		structure := resultfile.StructureResult{Structure: measured.Structure, Statistics: resultfile.NoStatistics(), StartMean: resultfile.Unknown()}
		if p.Fluence != nil {
			structure.Statistics = measured.Doses[0].Statistics
		}
		if hasReference {
			structure.Reference = &measured.Doses[len(plans)-1].Statistics
		}
		if k := slices.IndexFunc(s.origins, func(o origin) bool { return o.subject == i }); k >= 0 && k < len(p.StartDoses) {
			structure.StartMean = resultfile.Number(p.StartDoses[k])
		}
		p.Structures = append(p.Structures, structure)
	}
}

// widen writes the protocol with its widened goals. It states the bound that the solve had, which
// might otherwise be derived anew from those goals.
func widen(s *Setup, goals []solution.Widened) *resultfile.Widening {
	if len(goals) == 0 {
		return nil
	}
	var widening resultfile.Widening
	wider := *s.Protocol
	wider.MaxFluence, wider.Goals = s.Problem.MaxFluence, slices.Clone(wider.Goals)
	for _, widened := range goals {
		name := s.Problem.Structures[widened.Structure].Name
		if !slices.Contains(widening.Structures, name) {
			widening.Structures = append(widening.Structures, name)
		}
		// A goal for several scenarios must admit them all.
		goal, g := &wider.Goals[s.origins[widened.Structure].goal].Dose, widened.Goal
		*goal = fuzzy.Number{A: min(goal.A, g.A), B: min(goal.B, g.B), C: max(goal.C, g.C), D: max(goal.D, g.D)}
	}
	widening.Protocol = wider.TOML()
	return &widening
}

// ConflictNames lists the structures whose goals cannot all be met, and is nil if a plan may exist.
func (p *Plan) ConflictNames() []string { return slices.Compact(slices.Clone(p.conflict)) }
