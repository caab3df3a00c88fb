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
	columns(part.Choice.Columns).narrow(&part)
	return &part
}

// columns are the rising columns that remain of a case's matrices.
type columns []int

type reader = func(context.Context) (*sparse.Matrix, error)

func (kept columns) narrow(c *Case) {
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
			space.Influence[k] = then(read, kept.ofOwn)
		}
	}
	if c.Start != nil {
		start := *c.Start
		start.Regularisation, c.Start = then(start.Regularisation, kept.copyOf), &start
	}
	c.Smoothing = then(c.Smoothing, kept.ofSquare)
}

// then gives nil for nil.
func then(read reader, change func(*sparse.Matrix) *sparse.Matrix) reader {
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

func (kept columns) ofDose(load Loader) Loader {
	return func(ctx context.Context) (Dose, error) {
		dose, err := load(ctx)
		if err == nil {
			dose.Matrix = kept.copyOf(dose.Matrix)
		}
		return dose, err
	}
}

func (kept columns) copyOf(m *sparse.Matrix) *sparse.Matrix { return m.SelectColumns(kept) }

// ofOwn is for a matrix that may be changed.
func (kept columns) ofOwn(m *sparse.Matrix) *sparse.Matrix {
	if float64(m.EntriesIn(kept)) < worthCopying*float64(m.NonZeros()) {
		return kept.copyOf(m)
	}
	m.KeepColumns(kept)
	return m
}

func (kept columns) ofSquare(m *sparse.Matrix) *sparse.Matrix {
	rows := make([]int32, len(kept))
	for k, j := range kept {
		rows[k] = int32(j)
	}
	return kept.copyOf(m).SelectRows(rows)
}
