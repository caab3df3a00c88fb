package dataset

import (
	"context"
	"slices"

	"fuzzyrt/internal/base/sparse"
)

// WithBeams returns the case with only the beams of some rising indices. It shares the case's file.
func (c *Case) WithBeams(chosen []int) *Case {
	if len(chosen) == len(c.Beams) {
		return c
	}
	part := *c
	part.Choice = &Choice{Candidates: c.Beams, Columns: []int{}, Beamlets: c.Beamlets}
	part.Beams, part.Places, part.Reference = nil, nil, nil
	for _, i := range chosen {
		part.Beams = append(part.Beams, c.Beams[i])
	}
	needsOthers := false
	for j, place := range c.Places {
		var kept bool
		if place.Beam, kept = slices.BinarySearch(chosen, place.Beam); kept {
			part.Places, part.Choice.Columns = append(part.Places, place), append(part.Choice.Columns, j)
		} else if c.Reference != nil && c.Reference[j] != 0 {
			needsOthers = true
		}
	}
	part.Beamlets = len(part.Places)
	if needsOthers {
		part.Notes = append(slices.Clip(c.Notes), "the file's own plan is not shown, since it uses beams that were not chosen")
	} else if c.Reference != nil {
		for _, j := range part.Choice.Columns {
			part.Reference = append(part.Reference, c.Reference[j])
		}
	}
	Columns(part.Choice.Columns).narrow(&part)
	return &part
}

// Columns are the rising columns that remain of a case's matrices.
type Columns []int

type reader = func(context.Context) (*sparse.Matrix, error)

func (kept Columns) narrow(c *Case) {
	c.Structures = slices.Clone(c.Structures)
	for i := range c.Structures {
		s := &c.Structures[i]
		s.Entries = s.Entries * len(kept) / c.Choice.Beamlets
		if !s.InSpace() {
			s.Load, s.Scenarios = kept.ofDose(s.Load), slices.Clone(s.Scenarios)
			for k, load := range s.Scenarios {
				s.Scenarios[k] = kept.ofDose(load)
			}
		}
	}
	if c.Space != nil {
		space := *c.Space
		space.Influence, c.Space = slices.Clone(space.Influence), &space
		for k, read := range space.Influence {
			space.Influence[k] = Then(read, kept.ofOwn)
		}
	}
	if w := c.Weights; w != nil {
		c.Weights = &WeightLimits{sparse.Gather(w.Lower, kept.asRows()), sparse.Gather(w.Upper, kept.asRows()), w.Asked}
	}
	if c.Start != nil {
		start := *c.Start
		start.Regularisation, c.Start = Then(start.Regularisation, kept.CopyOf), &start
	}
	c.Sum, c.Smoothing = kept.ofSum(c.Sum), Then(c.Smoothing, kept.ofSquare)
}

// Then changes what a reader gives. It gives nil for nil.
func Then(read reader, change func(*sparse.Matrix) *sparse.Matrix) reader {
	if read == nil {
		return nil
	}
	return func(ctx context.Context) (*sparse.Matrix, error) {
		m, err := read(ctx)
		if err != nil {
			return nil, err
		}
		return change(m), nil
	}
}

func (kept Columns) ofDose(load Loader) Loader {
	return func(ctx context.Context) (Dose, error) {
		dose, err := load(ctx)
		if err == nil {
			dose.Matrix = kept.CopyOf(dose.Matrix)
		}
		return dose, err
	}
}

// CopyOf leaves the matrix as it is.
func (kept Columns) CopyOf(m *sparse.Matrix) *sparse.Matrix { return m.SelectColumns(kept) }

// ofOwn is for a matrix that may be changed.
func (kept Columns) ofOwn(m *sparse.Matrix) *sparse.Matrix {
	if float64(m.EntriesIn(kept)) < worthCopying*float64(m.NonZeros()) {
		return kept.CopyOf(m)
	}
	m.KeepColumns(kept)
	return m
}

func (kept Columns) ofSquare(m *sparse.Matrix) *sparse.Matrix { return kept.AsRowsOf(kept.CopyOf(m)) }

// AsRowsOf is CopyOf for a matrix with a row for each beamlet.
func (kept Columns) AsRowsOf(m *sparse.Matrix) *sparse.Matrix { return m.SelectRows(kept.asRows()) }

func (kept Columns) asRows() []int32 {
	rows := make([]int32, len(kept))
	for k, j := range kept {
		rows[k] = int32(j)
	}
	return rows
}
