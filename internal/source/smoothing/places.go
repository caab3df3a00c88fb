package smoothing

import (
	"context"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/dataset"
)

// OfPlaces returns a case's Smoothing for beamlets whose positions are all known.
func OfPlaces(places []dataset.Beamlet) func(context.Context) (*sparse.Matrix, error) {
	return func(context.Context) (*sparse.Matrix, error) {
		positions := make([]Position, len(places))
		for j, place := range places {
			positions[j] = Position{Beam: float64(place.Beam), X: place.X, Y: place.Y, Energy: place.Energy}
		}
		return FromPositions(positions), nil
	}
}
