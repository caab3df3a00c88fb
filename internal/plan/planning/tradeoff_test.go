package planning

import (
	"context"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

// A limit may strike between two plans, so that no plan tells of it.
func TestEveryShortenedCurveSaysThatItWasStopped(t *testing.T) {
	c := &dataset.Case{Name: "paths", Source: dataset.Matrices, Beamlets: 2, Width: 2}
	for i, row := range [][]float64{{1, 1}, {0.5, 0}, {0, 0.25}} {
		c.Structures = append(c.Structures, dataset.Structure{Name: []string{"target", "cord", "gland"}[i], Voxels: 1, Load: func(context.Context) (dataset.Dose, error) {
			return dataset.Dose{Matrix: sparse.FromRows([][]float64{row})}, nil
		}})
	}
	quantity := func(text string) Quantity {
		structure, metric, err := protocol.SplitMetric(text)
		return must(Quantity{structure, metric}, err)
	}
	trade := Tradeoff{Vary: quantity("cord Max"), Against: quantity("gland Mean"), Points: 3}
	trade.Open = func(context.Context) (source.Input, error) { return source.Input{Case: c}, nil }
	trade.Goals = goals("[[criterion]]\nstructure = 'target'\nrequire = 'Min >= 60 Gy'\n")
	for plans := 0; plans < trade.Points && trade.Options.MaxIterations < 200; {
		trade.Options.MaxIterations++
		r := begin(t.Context(), trade.Job, readingGrace)
		curve := must(trade.trace(r))
		r.end()
		if plans = len(curve.Plans); plans < trade.Points && (curve.Status != solution.Stopped || curve.Stop != solution.IterationLimit) {
			t.Errorf("%d iterations give %d plans, and %s with %q", trade.Options.MaxIterations, plans, curve.Status, curve.Warnings)
		}
	}
}
