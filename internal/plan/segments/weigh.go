package segments

import (
	"context"
	"slices"
	"strings"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/plan/passes"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// weigh plans the weights of some shapes. The bounds on the fluence come as goals.
func (m *Collimator) weigh(ctx context.Context, r passes.Request, bounds []problem.Structure, s sequence) (*passes.Outcome, error) {
	r.Goals.Structures = slices.Concat(r.Goals.Structures, bounds)
	r = onShapes(r, m.shapes(s))
	r.Goals.Guess, r.Options.NoWidening, r.Options.Start = s.weights(), true, ""
	if progress := r.Options.Progress; progress != nil {
		r.Options.Progress = func(it solution.Iteration) {
			it.Stage = strings.TrimSuffix("weighing the segments, "+it.Stage, ", ")
			progress(it)
		}
	}
	session := &solver.Session{}
	defer session.Close()
	if len(r.Criteria) > 0 {
		return passes.Run(ctx, session, r)
	}
	result, err := r.Squares.Solve(ctx, session, &r.Goals, r.Options)
	if err != nil {
		return nil, err
	}
	return &passes.Outcome{Result: *result}, nil
}

// onShapes restates a request with the weights of some shapes in place of the beamlets.
func onShapes(r passes.Request, shapes *sparse.Matrix) passes.Request {
	products := map[*sparse.Matrix]*sparse.Matrix{nil: nil}
	restate := func(matrix **sparse.Matrix) {
		if _, known := products[*matrix]; !known {
			products[*matrix] = (*matrix).Times(shapes, parallel.Workers(r.Options.Threads))
		}
		*matrix = products[*matrix]
	}
	goals := &r.Goals
	goals.Beamlets, goals.Lower, goals.Upper, goals.Start, goals.Structures = shapes.Cols, nil, nil, nil, slices.Clone(goals.Structures)
	for i := range goals.Structures {
		restate(&goals.Structures[i].Matrix)
	}
	if goals.SmoothingWeight > 0 {
		goals.Smoothing = project(goals.Smoothing, shapes)
	}
	criteria := make([]passes.Criterion, len(r.Criteria))
	for i, c := range r.Criteria {
		criteria[i] = passes.Criterion{Placed: c.Placed, Scenarios: c.Scenarios}
		criteria[i].Regions = slices.Clone(c.Regions)
		for k := range c.Regions {
			restate(&criteria[i].Regions[k].Matrix)
		}
	}
	// The automatic smoothing only serves to make a fluence deliverable, which segments are.
	anatomy := &r.Anatomy
	r.Criteria, anatomy.Smoothing, anatomy.Structures = criteria, nil, slices.Clone(anatomy.Structures)
	for i := range anatomy.Structures {
		restate(&anatomy.Structures[i].Matrix)
		restate(&anatomy.Structures[i].Measured.Matrix)
	}
	if anatomy.Tissue != nil {
		anatomy.Tissue = new(*anatomy.Tissue)
		restate(&anatomy.Tissue.Matrix)
	}
	return r
}
