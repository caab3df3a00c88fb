package planning

import (
	"fuzzyrt/internal/meter"
	"fuzzyrt/internal/record"
)

type (
	// Record is the content of result.json.
	Record = record.Result
	// Number is null in JSON unless it is finite.
	Number = record.Number
)

// Record returns what result.json says of the plan, but for the list of its other files.
func (p *Plan) Record() *record.Result {
	r := &record.Result{
		FormatVersion: record.FormatVersion, Status: p.Status, Reason: p.Reason, Conflict: p.ConflictNames(),
		Objective: Number(p.Objective), LowerBound: Number(p.LowerBound), RelativeGap: Number(p.Gap), Iterations: p.Iterations,
		Settings: record.Settings{
			Backend: p.Backend, ISA: p.ISA, Threads: p.Threads, Method: p.Method, Centering: p.Centering, Start: p.Start,
			Precision: p.Precision, Tolerance: p.Tolerance, MaxIterations: p.job.Options.MaxIterations,
			MaxMemory: p.job.Options.MaxMemory, TimeLimit: p.job.TimeLimit.Seconds(),
		},
		Seconds:    p.seconds(),
		Warnings:   append([]string{}, p.Warnings...),
		Structures: append([]record.StructureResult{}, p.Structures...),
		Widening:   p.widening, Thesis: p.thesis(), Origin: p.origin, Batch: p.job.Batch,
	}
	plans := p.appraisal.Plans
	if p.Fluence != nil {
		r.Fluence, plans = &plans[0].Fluence, plans[1:]
	}
	if len(plans) > 0 {
		r.Reference = &plans[0].Assessment
	}
	return r
}

func (p *Plan) seconds() record.Seconds {
	s := record.Seconds{
		Load: p.LoadTime.Seconds(), Solve: p.SolveTime.Seconds(),
		Statistics: (p.TotalTime - p.LoadTime - p.SolveTime).Seconds(), Total: p.TotalTime.Seconds(),
	}
	for phase := range meter.Phases {
		s.Phases = append(s.Phases, record.Phase{Name: phase.String(), Seconds: p.Work[phase].Time.Seconds()})
	}
	return s
}

func (p *Plan) thesis() *record.Thesis {
	if p.Thesis == nil {
		return nil
	}
	thesis := &record.Thesis{Objective: Number(p.Thesis.Objective)}
	for i, value := range p.Thesis.Criteria {
		thesis.Criteria[i] = Number(value)
	}
	for i, xi := range p.Thesis.MeanXi {
		thesis.Structures = append(thesis.Structures,
			record.ThesisDose{Name: p.Structures[i].Name, MeanXi: Number(xi), MeanDose: Number(p.Thesis.MeanDose[i])})
	}
	return thesis
}
