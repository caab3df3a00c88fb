package terminal

import (
	"context"
	"math"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/dataset"
)

func TestCase(t *testing.T) {
	load := func(rows ...[]float64) func(context.Context) (dataset.Dose, error) {
		return func(context.Context) (dataset.Dose, error) { return dataset.Dose{Matrix: sparse.FromRows(rows)}, nil }
	}
	c := &dataset.Case{Name: "paper", Source: dataset.TROTS, Beamlets: 2, Structures: []dataset.Structure{
		{Name: "PTV", Target: true, Load: load([]float64{1, 2}), Prescriptions: []dataset.Prescription{
			{Kind: dataset.Maximum, Dose: 48.3, Constraint: true}, {Kind: dataset.Other, Dose: math.NaN(), Label: "gEUD"},
		}},
		{Name: "Œso\nphage", Load: load([]float64{0, 0}, []float64{0, 3}, []float64{0, 0})},
		{Name: "Empty", Load: load()},
	}}
	sizes, err := c.Measure(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	const want = `case              paper
source            trots
beamlets          2
reference plan    no
smoothing matrix  no

structure  role    voxels  non-zeros  density  unreachable  prescriptions
PTV        target       1          2  100.00%            0  maximum 48.3 Gy (constraint); gEUD
Œso�phage  organ        3          1   16.67%            2
Empty      organ        0          0    0.00%            0
total                   4          3   37.50%            2
`
	if got := Case(c, sizes); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
