package fuzzyrt

import (
	"slices"
	"strings"

	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/solver/solution"
)

// Status is the verdict of a solve.
type Status string

// The verdicts.
const (
	Optimal    = Status(solution.Optimal)    // the gap is proven to be within the tolerance
	Infeasible = Status(solution.Infeasible) // it is proven that no plan exists; see Plan.Conflict
	Stopped    = Status(solution.Stopped)    // by the context, a limit or a stall, with the best plan so far

	// A protocol with criteria, or a plan of segments, ends with one of these in place of Optimal.
	Met   = Status(solution.Met)   // every criterion holds, and every voxel has a dose that its goal allows
	Unmet = Status(solution.Unmet) // there is a plan, but see Plan.Criteria and Plan.Warnings
)

// Plan is the outcome of a solve. The slices that its methods return are the caller's own.
type Plan struct{ plan planning.Plan }

// StructureDose is what a plan gives one structure. Doses are in Gy, over its whole contour. A value is
// NaN if it does not apply, there is no fluence, or the solve stopped before the structure was read.
// docs/report.md defines the statistics.
type StructureDose struct {
	Name           string // as the case spells it
	Voxels         int
	LeftOut        int // voxels that no beamlet reaches and that the objective leaves out
	InProtocol     bool
	Min, Mean, Max float64

	D98, D95, D50, D2              float64 // the highest dose that at least 98%, 95%, 50% and 2% of the voxels get
	V95, HomogeneityIndex          float64 // of a target; V95 is a percentage
	MeanMembership, MeanSurprise   float64 // of a structure with a goal
	ConformityIndex, GradientIndex float64 // Paddick's, of a target in a case with a body
}

// Criterion is what a plan gives one of its protocol's criteria, over the structure's whole contour.
type Criterion struct {
	Structure, Require string // as in the protocol
	Priority           int
	Value              float64 // in the limit's unit; NaN if Skipped
	Met                bool
	Skipped            bool // the case lacks the optional structure, or there is no plan

	// Obstacle names what stands in the way of a criterion that is not met, as far as that is known.
	// If Proven, no plan meets it together with those; otherwise none was found.
	Obstacle string
	Proven   bool
}

// Criteria returns the scorecard, in the protocol's order.
func (p *Plan) Criteria() []Criterion {
	var criteria []Criterion
	for _, c := range p.plan.Record().Criteria {
		scored := Criterion{
			Structure: c.Structure, Require: c.Require, Priority: c.Priority, Value: float64(c.Value), Met: c.Met != nil && *c.Met, Skipped: c.Met == nil,
		}
		if c.Obstacle != nil {
			scored.Obstacle, scored.Proven = strings.Join(c.Obstacle.Against, "; "), c.Obstacle.Proven
		}
		criteria = append(criteria, scored)
	}
	return criteria
}

// Status says what is proven of the plan.
func (p *Plan) Status() Status { return Status(p.plan.Status) }

// Fluence returns a value per beamlet, or nil if the status is Infeasible.
func (p *Plan) Fluence() []float64 { return slices.Clone(p.plan.Fluence) }

// Objective is the plan's weighted surprise, with any mean-dose and smoothing costs. It is not
// finite unless every voxel is known to have a dose that its goal allows. With criteria, it and
// LowerBound are those of the last pass; segments then have no bound, and only their goals' objective.
func (p *Plan) Objective() float64 { return p.plan.Objective }

// LowerBound is a proven bound: no plan has a lower objective.
func (p *Plan) LowerBound() float64 { return p.plan.LowerBound }

// Gap is (Objective − LowerBound)/(1 + |Objective|).
func (p *Plan) Gap() float64 { return p.plan.Gap }

// Iterations counts the solver's steps.
func (p *Plan) Iterations() int { return p.plan.Iterations }

// Conflict names the structures whose goals cannot all be met, if the status is Infeasible.
func (p *Plan) Conflict() []string { return p.plan.ConflictNames() }

// WidenedProtocol returns, if the status is Infeasible, the protocol with the least widening of its
// supports that admits a plan, as text for ParseProtocol. It is empty if none was found.
func (p *Plan) WidenedProtocol() string {
	if widening := p.plan.Record().Widening; widening != nil {
		return widening.Protocol
	}
	return ""
}

// Warnings lists what a planner should know before using the plan, such as a safeguard that gave way.
func (p *Plan) Warnings() []string { return slices.Clone(p.plan.Warnings) }

// Structures returns the doses of the protocol's structures, in its order, and then of the case's others.
func (p *Plan) Structures() []StructureDose {
	doses := make([]StructureDose, len(p.plan.Structures))
	for i, s := range p.plan.Structures {
		doses[i] = StructureDose{
			Name: s.Name, Voxels: s.Voxels, LeftOut: s.LeftOut, InProtocol: s.InProtocol,
			Min: float64(s.Min), Mean: float64(s.Mean), Max: float64(s.Max),
			D98: float64(s.D98), D95: float64(s.D95), D50: float64(s.D50), D2: float64(s.D2),
			V95: float64(s.V95), HomogeneityIndex: float64(s.Homogeneity),
			ConformityIndex: float64(s.Conformity), GradientIndex: float64(s.Gradient),
			MeanMembership: float64(s.Membership), MeanSurprise: float64(s.Surprise),
		}
	}
	return doses
}

// Write puts in dir the files that the command writes, whole or not at all, replacing an earlier plan's.
func (p *Plan) Write(dir string) (err error) {
	defer recoverInto(&err)
	return p.plan.Write(dir)
}
