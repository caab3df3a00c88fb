package planning

import (
	"slices"

	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/meter"
)

// Record returns what result.json says of the plan, but for the list of its other files.
func (p *Plan) Record() *resultfile.Result {
	r := &resultfile.Result{
		FormatVersion: resultfile.FormatVersion, Status: p.Status, Reason: p.Reason, Conflict: p.ConflictNames(),
		Objective: resultfile.Number(p.Objective), LowerBound: resultfile.Number(p.LowerBound), RelativeGap: resultfile.Number(p.Gap), Iterations: p.Iterations,
		HardExcess: p.HardExcess,
		Settings: resultfile.Settings{
			Backend: p.Backend, ISA: p.ISA, Threads: p.Threads, Method: p.Method, Centering: p.Centering, Start: p.Start,
			Precision: p.Precision, Tolerance: p.Tolerance, MaxIterations: p.job.Options.MaxIterations,
			StartFrom: p.job.StartFrom, MaxMemory: p.job.Options.MaxMemory, TimeLimit: p.job.TimeLimit.Seconds(), MaxSegments: p.job.Segments,
		},
		Seconds:    p.seconds(),
		Warnings:   append([]string{}, p.Warnings...),
		Structures: append([]resultfile.StructureResult{}, p.Structures...),
		Widening:   p.widening, Thesis: p.thesis(), Origin: p.origin, Batch: p.job.Batch,
	}
	r.Criteria = p.appraisal.Unscored()
	plans := p.appraisal.Plans
	if p.Fluence != nil {
		r.Fluence, r.Criteria, plans = &plans[0].Fluence, plans[0].Criteria, plans[1:]
	}
	if r.Segments = p.segmentsRecord(); r.Segments != nil {
		plans = plans[1:]
	}
	r.Passes, r.Safeguards, r.Criteria = p.passes, p.safeguards, slices.Clone(r.Criteria)
	for i, obstacle := range p.obstacles {
		r.Criteria[i].Obstacle = obstacle
	}
	if len(plans) > 0 {
		r.Reference = &plans[0].Assessment
	}
	return r
}

func (p *Plan) seconds() resultfile.Seconds {
	s := resultfile.Seconds{
		Load: p.LoadTime.Seconds(), Solve: p.SolveTime.Seconds(),
		Statistics: (p.TotalTime - p.LoadTime - p.SolveTime).Seconds(), Total: p.TotalTime.Seconds(),
	}
	for phase := range meter.Phases {
		s.Phases = append(s.Phases, resultfile.Phase{Name: phase.String(), Seconds: p.Work[phase].Time.Seconds()})
	}
	return s
}

func (p *Plan) thesis() *resultfile.Thesis {
	if p.Thesis == nil {
		return nil
	}
	thesis := &resultfile.Thesis{Objective: resultfile.Number(p.Thesis.Objective)}
	for i, value := range p.Thesis.Criteria {
		thesis.Criteria[i] = resultfile.Number(value)
	}
	for i, xi := range p.Thesis.MeanXi {
		thesis.Structures = append(thesis.Structures,
			resultfile.ThesisDose{Name: p.stated[i], MeanXi: resultfile.Number(xi), MeanDose: resultfile.Number(p.Thesis.MeanDose[i])})
	}
	return thesis
}
