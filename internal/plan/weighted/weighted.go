// Package weighted states the weighted sum of a TROTS file as a problem for the solver, and measures plans by it.
package weighted

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/dataset"
)

// Sum is a file's own problem, less its dose-volume entries, with the matrices read.
type Sum struct {
	entries  []dataset.SumEntry
	listed   []dataset.SumMatrix
	matrices []dataset.Dose
	caseName string
	beside   *sparse.Matrix // a dose matrix of the same problem, if it has none of its own
}

// Load reads each matrix once, at most threads at a time.
func Load(ctx context.Context, c *dataset.Case, threads int) (*Sum, error) {
	s := &Sum{listed: c.Sum.Matrices, matrices: make([]dataset.Dose, len(c.Sum.Matrices)), caseName: c.Name}
	s.entries = slices.DeleteFunc(slices.Clone(c.Sum.Entries), func(e dataset.SumEntry) bool {
		return e.Cost == dataset.DoseVolume || s.listed[e.Matrix].Rows == 0 || !e.Constraint && e.Weight == 0 || e.Constraint && e.Sign()*e.Bound == math.Inf(1)
	})
	errs := make([]error, len(s.listed))
	parallel.Each(parallel.Workers(threads), len(errs), func(_, i int) {
		if slices.ContainsFunc(s.entries, func(e dataset.SumEntry) bool { return e.Matrix == i }) {
			s.matrices[i], errs[i] = s.listed[i].Load(ctx)
		}
	})
	return s, cmp.Or(errs...)
}

// LoadFluenceLimits is Load for the constraints on the fluence alone. They are to stand beside a dose matrix.
func LoadFluenceLimits(ctx context.Context, c *dataset.Case, beside *sparse.Matrix, threads int) (*Sum, error) {
	limits := slices.DeleteFunc(slices.Clone(c.Sum.Entries), func(e dataset.SumEntry) bool { return !e.LimitsFluence })
	s, err := Load(ctx, &dataset.Case{Name: c.Name, Sum: &dataset.Sum{Entries: limits, Matrices: c.Sum.Matrices}}, threads)
	s.beside = beside
	return s, err
}

// tolerated is the share by which a plan from another solver may pass a constraint.
const tolerated = 1e-4

// Measure returns a fluence's objective, and describes the constraint that it breaks most, if any.
func (s *Sum) Measure(fluence []float64) (objective float64, breach string) {
	worst := tolerated
	for _, e := range s.entries {
		value := e.Of(s.matrices[e.Matrix], s.listed[e.Matrix].Constant, fluence)
		if !e.Constraint {
			objective += e.Sign() * e.Weight * value
		} else if excess := e.Sign() * (value - e.Bound) / cmp.Or(math.Abs(e.Bound), 1); excess > worst {
			worst, breach = excess, fmt.Sprintf("%s has a %s cost of %.5g, against the file's constraint of %.5g", e.Name, e.Cost, value, e.Bound)
		}
	}
	return objective, breach
}
