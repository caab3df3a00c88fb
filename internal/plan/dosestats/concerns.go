package dosestats

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

const (
	// These are multiples of a prescribed dose.
	hotSpot     = 1.07 // for a target's D2
	hotOutside  = 1.1  // for any voxel outside the targets
	hotAnywhere = 1.25
	coldSpot    = 0.8  // for the part of a target that its criteria let go free
	covered     = 0.95 // about what a criterion asks for in the coldest part of a target

	noticeable = 0.02 // of a target's volume

	// A plan made to meet a limit sits on it, give or take its optimiser's tolerance.
	limitSlack, constraintSlack = 1.01, 1e-3
)

// LeftOut warns of the voxels that no plan can reach.
func (a *Appraisal) LeftOut() (warnings []string) {
	for _, s := range a.Structures {
		if s.LeftOut > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: no beamlet reaches %d of its %d voxels, which are left out of the objective",
				s.Name, s.LeftOut, s.Voxels))
		}
		if s.Diluted > noticeable {
			warnings = append(warnings, fmt.Sprintf("%s: %.0f%% of its CT voxels are interpolated toward voxels that have no dose in dij, so they read too low, as in matRad, "+
				"and covering them overdoses the rest; if they are not at the skin, add a body contour and compute dij again", s.Name, 100*s.Diluted))
		}
	}
	return warnings
}

// Concerns lists what a planner should know about one of the plans.
func (a *Appraisal) Concerns(plan int) (warnings []string) {
	warnf := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	var unlimited, broken []string
	for i := range a.Structures {
		s := &a.Structures[i]
		d := s.Doses[plan]
		if d.Histogram == nil {
			continue
		}
		if a.Underdosed(s, plan) {
			warnf("%s is underdosed: only %.1f%% of it gets 95%% of %.4g Gy, and its D95 is %.1f Gy", s.Name, d.V95, s.Prescribed, d.D95)
		}
		for _, i := range s.Criteria {
			if c := a.Criteria[i]; !c.AtLeast && (c.Exceeds(d.Histogram) || c.Kind == dvh.Volume && c.InCC && c.Aimed().Limit >= d.Histogram.CC()) {
				warnf("%s has only %.3g cc, so %s asks nothing of it; give a smaller volume, or use Max", s.Name, d.Histogram.CC(), c.Aimed())
			}
		}
		if a.hasColdSpot(s, plan) {
			warnf("%s has a cold spot that its criteria allow: its minimum is %.1f Gy, against %.4g Gy; to forbid that, add a criterion on its Min", s.Name, d.Min, s.Prescribed)
		}
		if spot := a.hotSpotIn(s, d); spot != "" {
			warnf("%s has a hot spot: %s", s.Name, spot)
		}
		warnings = append(warnings, overshotEUDs(s, d)...)
		if d.Outside > 0 {
			warnf("%s: %d of its %d voxels get a dose that the goal does not allow", s.Name, d.Outside, s.GoalVoxels)
		}
		if s.InProtocol || slices.ContainsFunc(a.Criteria, func(c protocol.Criterion) bool { return c.Structure == dataset.OwnPart(s.Name) }) {
			broken = append(broken, a.breaches(s, d, false)...)
		} else if breaches := a.breaches(s, d, true); breaches != nil {
			unlimited = append(unlimited, breaches[0])
		}
	}
	if spots := a.hotSpotsOutside(plan); spots != "" {
		warnf("there is a hot spot outside the targets: %s", spots)
	}
	if broken != nil {
		warnf("over whole contours, the plan breaks the file's own constraints: %s", strings.Join(broken, "; "))
	}
	if unlimited != nil {
		warnf("structures that the protocol does not limit get more than the file's own limits: %s; --protocol draft plans for all that the file asks",
			strings.Join(unlimited, "; "))
	}
	p := a.Plans[plan]
	if p.Breach != "" {
		warnf("%s", p.Breach)
	}
	if len(p.Weights) == 0 {
		return warnings
	}
	switch largest := float64(p.Fluence.Max); {
	case a.MaxFluence > 0 && largest > limitSlack*a.MaxFluence:
		warnf("the largest weight, %.4g, is beyond the bound max_fluence = %g", largest, a.MaxFluence)
	case p.Fluence.AtBound > 0:
		warnf("%d of %d beamlets are at the bound max_fluence = %g, which therefore shapes the plan", p.Fluence.AtBound, len(p.Weights), a.MaxFluence)
	}
	if outside := a.outsideLimits(p.Weights); outside > 0 {
		warnf("%d of %d weights are outside the machine's limits in the file; weight_limits = true in a protocol keeps to those", outside, len(p.Weights))
	}
	if least := slices.Min(p.Weights); least < 0 {
		warnf("some weights are negative, down to %.4g, which no machine can deliver", least)
	}
	return warnings
}

// outsideLimits counts the weights that break the file's limits, if it or the protocol asks for those.
func (a *Appraisal) outsideLimits(weights []float64) (count int) {
	for j := 0; a.Weights != nil && (a.Weights.Asked || a.Protocol.WeightLimits) && j < len(weights); j++ {
		if w := a.Weights; w.Lower != nil && weights[j] < w.Lower[j]*(1-constraintSlack) || w.Upper != nil && weights[j] > w.Upper[j]*(1+constraintSlack) {
			count++
		}
	}
	return count
}

// Underdosed reports whether a target gets too little of its prescribed dose. One that meets all its
// criteria for coverage does not, whatever volume they spare. A wish is met at its aim.
func (a *Appraisal) Underdosed(s *Structure, plan int) bool {
	d, judged := s.Doses[plan], false
	if !d.Underdosed() {
		return false
	}
	for _, i := range s.Criteria {
		c := a.Criteria[i].OnDose()
		if c.AsksNothing() {
			c.Requirement = c.Aimed()
		}
		if c.AtLeast && !c.Holds(c.Of(d.Histogram)) {
			return true
		}
		judged = judged || c.AtLeast
	}
	return !judged
}

// hasColdSpot is for a target that is covered by its criteria, none of which bounds its minimum.
func (a *Appraisal) hasColdSpot(s *Structure, plan int) bool {
	has := func(kinds ...dvh.Kind) bool {
		return slices.ContainsFunc(s.Criteria, func(i int) bool { return a.Criteria[i].AtLeast && slices.Contains(kinds, a.Criteria[i].Kind) })
	}
	return has(dvh.Dose, dvh.Volume, dvh.Mean) && !has(dvh.Min) && !a.Underdosed(s, plan) && s.Doses[plan].Min < coldSpot*s.Prescribed
}

// highDose returns the highest dose that is meant for a target, or NaN if there is none.
func (a *Appraisal) highDose(s *Structure) float64 {
	switch {
	case !s.Target:
		return math.NaN()
	case s.Goal.WantsDose() && s.Goal.HasUpper():
		return s.Goal.C
	}
	dose := float64(s.Prescribed)
	for _, i := range s.Criteria {
		if c := a.Criteria[i]; !c.Averages() {
			dose = max(dose, c.WantedDose()/covered)
		} else {
			dose = max(dose, c.WantedDose())
		}
	}
	return dose
}

// ceiling returns the highest dose that a target's own criteria or limits allow a part of it, or 0.
func (a *Appraisal) ceiling(s *Structure) (dose float64) {
	for _, i := range s.Criteria {
		if c := a.Criteria[i].Aimed(); s.Target && !c.AtLeast && !c.Averages() {
			dose = max(dose, c.Level())
		}
	}
	return dose
}

// top returns the highest of the targets' high doses, and of their ceilings. Each is 0 if there is none.
func (a *Appraisal) top() (dose, ceiling float64) {
	for i := range a.Structures {
		if high := a.highDose(&a.Structures[i]); high > dose {
			dose = high
		}
		ceiling = max(ceiling, a.ceiling(&a.Structures[i]))
	}
	return dose, ceiling
}

// hotSpotIn describes a target's hot spot. Its D2 is left to its criteria if they bound it from above.
func (a *Appraisal) hotSpotIn(s *Structure, d Dose) string {
	top, ceiling := a.top()
	high := a.highDose(s)
	if s.GoalVoxels < s.Voxels || !s.Goal.HasUpper() || s.Criteria != nil { // it may hold a higher target
		high = top
	}
	switch {
	case !s.Target || top == 0:
	case (s.Goal.HasUpper() || s.Criteria != nil) && a.ceiling(s) == 0 && float64(d.D2) > hotSpot*high && (s.Criteria == nil || float64(d.D2) > ceiling):
		return fmt.Sprintf("its D2 is %.1f Gy, more than %.0f%% of %.4g Gy", d.D2, 100*hotSpot, high)
	case float64(d.Max) > max(hotAnywhere*top, hotOutside*ceiling):
		return fmt.Sprintf("its maximum is %.1f Gy, more than %.0f%% of %.4g Gy", d.Max, 100*hotAnywhere, top)
	}
	return ""
}

// hotSpotsOutside names where the dose is well above any prescription, and above all that the targets get.
func (a *Appraisal) hotSpotsOutside(plan int) string {
	top, ceiling := a.top()
	allowed := max(hotOutside*top, ceiling)
	for _, s := range a.Structures {
		if highest := float64(s.Doses[plan].Max); s.Target && highest > allowed {
			allowed = highest
		}
	}
	var spots []string
	hottest := allowed
	for _, s := range a.Structures {
		if highest := float64(s.Doses[plan].Max); highest > allowed {
			spots, hottest = append(spots, fmt.Sprintf("%.1f Gy in %s", highest, s.Name)), max(hottest, highest)
		}
	}
	if doses := slices.Clone(a.Plans[plan].Everywhere); len(doses) > 0 {
		for _, s := range a.Structures {
			for _, row := range s.contour {
				doses[row] = 0
			}
		}
		if slices.Max(doses) > hottest {
			spots = append(spots, fmt.Sprintf("%.1f Gy outside the reported structures", slices.Max(doses)))
		}
	}
	if top == 0 || spots == nil {
		return ""
	}
	return fmt.Sprintf("%s, against a prescription of %.4g Gy", strings.Join(spots, ", "), top)
}

// breaches describes the file's constraints that a dose breaks, but for those that the scorecard shows. For a structure
// that the protocol leaves out, it takes the voxels that the file means, and adds its ranked aims for the maximum and the mean.
func (a *Appraisal) breaches(s *Structure, d Dose, unplanned bool) (breaches []string) {
	for _, p := range s.prescriptions {
		r, exact := p.Requirement()
		slack := constraintSlack
		switch {
		case unplanned && d.own == nil, r.Kind == "" || exact && slices.ContainsFunc(s.Criteria, func(i int) bool { return a.Criteria[i].Requirement == r }):
			continue
		case p.Constraint:
		case unplanned && p.Penalty == 0 && p.Dose > 0 && (p.Kind == dataset.Maximum || p.Kind == dataset.MeanAtMost): // a price, or an aim of none at all, is no limit
			slack = limitSlack - 1
		default:
			continue
		}
		histograms := []*dvh.Histogram{d.Histogram}
		if unplanned {
			histograms[0] = d.own
		} else if p.Robust {
			histograms = append(histograms, d.Scenarios...)
		}
		for _, h := range histograms {
			value, name := r.Of(h), map[dvh.Kind]string{
				dvh.Min: "a minimum", dvh.Mean: "a mean", dvh.Max: "a maximum", dvh.Volume: "a " + r.Metric.String(), dvh.EUD: "an EUD", dvh.LTCP: "an LTCP",
			}[r.Kind]
			if r.Excess(value) > slack*max(r.Limit, 1) {
				breaches = append(breaches, fmt.Sprintf("%s %s of %s against %.4g", s.Name, name, strings.TrimSpace(fmt.Sprintf("%.1f %s", value, r.Unit())), r.Limit))
				break
			}
		}
	}
	return breaches
}

// overshotEUDs describes the file's objectives on an EUD that the plan more than meets. matRad would charge for that, and a goal does not.
func overshotEUDs(s *Structure, d Dose) (overshot []string) {
	for _, p := range s.prescriptions {
		r, exact := p.Requirement()
		if value, isGoal := d.averages[r.Metric]; isGoal && exact && r.Kind == dvh.EUD && p.Penalty > 0 && -r.Excess(value) > constraintSlack*r.Limit {
			overshot = append(overshot, fmt.Sprintf("%s has an %s of %.1f Gy, which is better than the file's %.4g Gy; matRad would draw it back to that, and so has another optimum", s.Name, r.Metric, value, r.Limit))
		}
	}
	return overshot
}
