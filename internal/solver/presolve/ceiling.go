package presolve

import (
	"math"
	"slices"
)

// Ceilings returns a function that gives a column a fluence which some best plan stays below,
// whatever MaxFluence is, or +Inf. It takes the objective of any plan, or +Inf if only the supports matter.
func (m *Model) Ceilings(objective float64) func(column int) float64 {
	inf := math.Inf(1)
	budget := objective - m.Constant // for any one term, if none can be negative
	if m.Floor < m.Constant {
		budget = inf
	}
	most, wanted := slices.Repeat([]float64{inf}, m.Matrix.Rows), make([]float64, m.Matrix.Rows)
	for _, r := range m.Ramps {
		switch {
		case r.Slope > 0:
			most[r.Row] = min(most[r.Row], r.Knee+r.affordable(budget)/r.Slope)
		case r.Coupling != nil || r.Kind == Curved && !r.Kneed:
			wanted[r.Row] = inf
		default:
			wanted[r.Row] = max(wanted[r.Row], r.Knee)
		}
	}
	return func(j int) float64 {
		ceiling, enough := inf, 0.0 // with enough, the beamlet alone gives each of its rows all that it wants
		if m.Linear[j] > 0 {
			ceiling = budget / m.Linear[j]
		}
		if objective < inf && (m.Linear[j] < 0 || m.Quadratic != nil) || m.Quadratics != nil {
			enough = inf
		}
		for b := range m.Matrix.Blocks {
			start, rows, values := m.Matrix.Column(b, j)
			if m.negative[b] && len(rows) > 0 {
				enough = inf
				continue
			}
			for k, i := range rows {
				ceiling, enough = min(ceiling, most[start+int(i)]/values[k]), max(enough, wanted[start+int(i)]/values[k])
			}
		}
		return min(ceiling, enough)
	}
}
