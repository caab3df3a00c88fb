package solver

import (
	"slices"

	"fuzzyrt/internal/solver/ipm"
)

// mostTrails is how many plans a session remembers the way to.
const mostTrails = 4

// trails are the ways to some plans. The one last made or taken comes first.
type trails []trail

type trail struct {
	end []float64 // the plan's fluence
	way *ipm.Trail
}

// to returns a copy of the way to a fluence, which is empty if that is not known.
func (all trails) to(fluence []float64) *ipm.Trail {
	at := slices.IndexFunc(all, func(t trail) bool { return slices.Equal(t.end, fluence) })
	if at < 0 {
		return &ipm.Trail{}
	}
	found := all[at]
	copy(all[1:], all[:at])
	all[0] = found
	return found.way.Clone()
}

func (all *trails) keep(end []float64, way *ipm.Trail) {
	*all = append(trails{{slices.Clone(end), way}}, (*all)[:min(len(*all), mostTrails-1)]...)
}
