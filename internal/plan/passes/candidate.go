package passes

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/dvh"
)

// candidate is a plan with what it gives the criteria, in float64 from the unaltered matrices.
type candidate struct {
	fluence []float64
	doses   [][][]float64 // per criterion, scenario and voxel
	values  []float64     // per criterion, in its worst scenario

	pressure map[int]float64 // by criterion, in the pass that found it
}

func (p *planner) evaluate(fluence []float64) *candidate {
	c := &candidate{fluence: fluence, doses: make([][][]float64, len(p.Criteria)), values: make([]float64, len(p.Criteria))}
	products, workers := map[*sparse.Matrix][]float64{}, parallel.Workers(p.Options.Threads)
	for i, criterion := range p.Criteria {
		for _, r := range criterion.Regions {
			if products[r.Matrix] == nil {
				products[r.Matrix] = r.Matrix.AffineOn(workers, fluence, r.Offset)
			}
			c.doses[i] = append(c.doses[i], sparse.Gather(products[r.Matrix], r.Rows))
		}
	}
	parallel.Each(workers, len(c.values), func(_, i int) { c.values[i] = p.Criteria[i].valueOf(c.doses[i]) })
	return c
}

func (c *Criterion) valueOf(doses [][]float64) float64 {
	values := make([]float64, len(doses))
	for k, r := range c.Regions {
		values[k] = c.Of(dvh.New(doses[k], r.Volumes))
	}
	if c.AtLeast {
		return slices.Min(values)
	}
	return slices.Max(values)
}

// demand is a limit on a criterion's metric: its own, its aim, or what could be reached.
type demand struct {
	criterion int
	dvh.Requirement
}

func (d demand) excess(c *candidate) float64 { return d.Excess(c.values[d.criterion]) }

func (c *candidate) meets(demands ...demand) bool {
	return !slices.ContainsFunc(demands, func(d demand) bool { return !d.Holds(c.values[d.criterion]) })
}

// shortfall adds up how far a plan misses some demands, each relative to its own size.
func (p *planner) shortfall(c *candidate, demands []demand) (sum float64) {
	for _, d := range demands {
		if excess := d.excess(c); excess > 0 {
			sum += excess / p.scaleOf(d)
		}
	}
	return sum
}

// scaleOf is a large value of a demand's metric.
func (p *planner) scaleOf(d demand) float64 {
	switch {
	case d.Kind != dvh.Volume:
		return p.doseScale(d)
	case d.InCC:
		return floats.Sum(p.Criteria[d.criterion].Regions[0].Volumes)
	}
	return 100
}

func (p *planner) doseScale(d demand) float64 { return cmp.Or(max(p.quality.dose, d.Level()), 1) }

// offer makes a pass's plan the best, unless it is farther from the demands that are being pursued.
// If it breaks what is held, the way toward it is taken as far as that allows.
func (p *planner) offer(trial *candidate, pursued []demand) {
	if trial != nil && !trial.meets(p.held...) {
		trial = p.towards(trial)
	}
	if trial != nil && p.shortfall(trial, pursued) <= p.shortfall(p.best, pursued) {
		p.best = trial
	}
}

func (p *planner) towards(trial *candidate) *candidate {
	// Doses are linear in the fluence, so the search needs no matrix.
	breaks := func(share float64) bool {
		return slices.ContainsFunc(p.held, func(d demand) bool {
			doses := slices.Clone(trial.doses[d.criterion])
			for k := range doses {
				doses[k] = blend(p.best.doses[d.criterion][k], doses[k], share)
			}
			return !d.Holds(p.Criteria[d.criterion].valueOf(doses))
		})
	}
	for _, back := range []float64{1e-6, 1e-4, 0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7} {
		if !breaks(1 - back) {
			if found := p.evaluate(blend(p.best.fluence, trial.fluence, 1-back)); found.meets(p.held...) {
				return found
			}
		}
	}
	return nil
}

func blend(from, to []float64, share float64) []float64 {
	mixed := floats.ScaleTo(make([]float64, len(from)), 1-share, from)
	floats.AddScaled(mixed, share, to)
	return mixed
}
