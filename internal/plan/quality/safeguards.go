package quality

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/source/dataset"
)

// Safeguards returns the ceilings and floors that suit a stage and its objective. Where the goals shape the plan,
// none is stricter than their own optimum, whose doses are given.
func (a *Anatomy) Safeguards(o *Objective, stage Stage, optimum func(dataset.Region) []float64) (all []Placed) {
	add := func(name string, m dvh.Metric, limit float64, r dataset.Region) {
		g := Placed{Index: -1}
		g.Structure, g.Requirement = name, dvh.Requirement{Metric: m, AtLeast: m.Kind == dvh.Min, Limit: limit}
		for _, c := range stage.Criteria {
			if c.binds() && c.Metric == m && c.AtLeast == g.AtLeast && !c.OnPart() { // the protocol's own Min or Max
				r = r.Without(c.Regions[0])
			}
		}
		if r.Voxels() == 0 || limit == 0 {
			return
		}
		outward := map[bool]float64{false: 1, true: -1}[g.AtLeast]
		if value := m.Measure(optimum(r), r.Volumes); !a.Automatic && !g.Holds(value) {
			g.Limit = value * (1 + outward*beyondGoals)
		}
		if g.Limit > 0 {
			g.Limit, g.Regions = outward*fourDigits(outward*g.Limit), []dataset.Region{r}
			all = append(all, g)
		}
	}
	var covering, peak float64 // the highest
	for _, t := range o.targets {
		covering, peak = max(covering, t.covering), max(peak, t.peak)
	}
	var apart []dataset.Region // from the patient's ceiling
	for _, t := range o.targets {
		if t.peak > covering || t.Rows == nil {
			add(t.Name, dvh.Metric{Kind: dvh.Max}, ceiling*max(covering, t.peak), t.Without(apart...))
			apart = append(apart, t.Region)
		}
	}
	if a.Tissue != nil {
		add("the patient", dvh.Metric{Kind: dvh.Max}, ceiling*covering, a.Tissue.Without(apart...))
	}
	for _, s := range o.apart { // which may hold a target, for all that is known
		add(s.Name, dvh.Metric{Kind: dvh.Max}, ceiling*max(covering, peak), s.Region)
	}
	for _, t := range o.targets {
		if !t.capped && !t.peaked {
			add(t.Name, dvh.Metric{Kind: dvh.Dose, At: 2}, nearCeiling*max(covering, t.peak), t.Measured)
		}
		if t.Goal.A <= 0 {
			add(t.Name, dvh.Metric{Kind: dvh.Min}, floor*t.coldest, t.Measured)
		}
	}
	return all
}

// IsMaximum reports whether a requirement limits the dose of a region's hottest part, as Max, D0.1cc and D2% do.
func IsMaximum(r dvh.Requirement, of dataset.Region) bool {
	return !r.AtLeast && (r.Kind == dvh.Max || (r.Kind == dvh.Dose || r.Kind == dvh.Volume) && r.Percent(floats.Sum(of.Volumes)) <= hottestPart)
}

// fourDigits rounds down, but not for an error in the last bits.
func fourDigits(x float64) float64 {
	scale := math.Pow10(3 - int(math.Floor(math.Log10(math.Abs(x)))))
	return math.Floor(x*scale+1e-9) / scale
}
