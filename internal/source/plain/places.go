package plain

import (
	"context"
	"math"
	"slices"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

// WithPlaces returns a case with the beamlets' positions that a protocol names, if it has none of its own.
// Beams that it tells apart already must be the same in that file.
func WithPlaces(ctx context.Context, c *dataset.Case, p *protocol.Protocol) *dataset.Case {
	if p.BeamletPositions == "" || slices.ContainsFunc(c.Places, func(place dataset.Beamlet) bool { return !math.IsNaN(place.X) }) {
		return c
	}
	named := *c
	named.Beams, named.Places = nil, nil
	if tellBeamsApart(ctx, &named, p.BeamletPositions); c.Places == nil {
		return &named
	}
	if !slices.EqualFunc(c.Places, named.Places, func(a, b dataset.Beamlet) bool { return a.Beam == b.Beam && a.Number == b.Number }) {
		return c
	}
	named.Beams = c.Beams
	return &named
}
