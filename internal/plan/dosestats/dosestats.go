// Package dosestats works out what plans give the structures of a case.
package dosestats

import (
	"math"
	"slices"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// Reference is the name of the plan that a case's file holds.
const Reference = "reference"

// largestDose keeps sums, squares and axes finite.
const largestDose = 1e100

// Appraisal sets plans side by side. It holds on to no matrix.
type Appraisal struct {
	MaxFluence float64
	Plans      []Plan
	Structures []Structure // the protocol's, in its order, and then any others
}

// Plan is a named fluence.
type Plan struct {
	Name    string
	Weights []float64
	resultfile.Assessment
}

// Structure is what each plan gives one structure.
type Structure struct {
	resultfile.Structure
	Goal  fuzzy.Number // fuzzy.Any if there is none
	Doses []Dose       // one per plan

	prescriptions []dataset.Prescription
}

// Dose is what one plan gives one structure.
type Dose struct {
	Histogram dvh.Histogram // nil if the dose is not known
	resultfile.Statistics

	cost float64 // its part of the objective
}

// HasGoal reports whether the protocol gives the structure a fuzzy dose.
func (s *Structure) HasGoal() bool { return s.Goal != fuzzy.Any() }

// Planned appraises a structure of the protocol. Its matrix is nil if it was never read.
func (a *Appraisal) Planned(source dataset.Structure, stated problem.Structure) Structure {
	s := a.measure(source, stated)
	s.InProtocol = true
	return s
}

// Other appraises a structure that the protocol leaves out.
func (a *Appraisal) Other(source dataset.Structure, dose dataset.Dose) Structure {
	return a.measure(source, problem.Structure{Matrix: dose.Matrix, Offset: dose.Offset, Goal: fuzzy.Any()})
}

func (a *Appraisal) measure(source dataset.Structure, stated problem.Structure) Structure {
	// A support that starts at 0 Gy or below asks for no dose, as in the thesis's organs.
	s := Structure{Goal: stated.Goal, prescriptions: source.Prescriptions, Structure: resultfile.Structure{
		Name: source.Name, Voxels: source.Voxels, Target: source.Target || stated.Goal.A > 0,
	}}
	s.Prescribed = s.prescribed()
	s.Doses = slices.Repeat([]Dose{{Statistics: resultfile.NoStatistics(), cost: math.NaN()}}, len(a.Plans))
	if stated.Matrix == nil || stated.Matrix.Rows == 0 {
		return s
	}
	s.NonZeros, s.LeftOut = stated.Matrix.NonZeros(), leftOut(stated)
	for i, plan := range a.Plans {
		h := dvh.New(dataset.Dose{Matrix: stated.Matrix, Offset: stated.Offset}.Of(plan.Weights))
		if math.Abs(h.Min()) < largestDose && math.Abs(h.Max()) < largestDose {
			s.Doses[i].fill(h, &s, stated)
		}
	}
	return s
}

// prescribed is the least dose that meets a target's goal in full, or else what the file asks for.
func (s *Structure) prescribed() resultfile.Number {
	if !s.Target {
		return resultfile.Unknown()
	}
	if s.Goal.B > 0 {
		return resultfile.Number(s.Goal.B)
	}
	for _, kind := range []dataset.Kind{dataset.Prescribed, dataset.Minimum, dataset.MeanAtLeast} {
		for _, p := range s.prescriptions {
			if p.Kind == kind && p.Dose > 0 {
				return resultfile.Number(p.Dose)
			}
		}
	}
	return resultfile.Unknown()
}

func leftOut(stated problem.Structure) (count int) {
	if stated.Weight == 0 || !stated.Goal.LeavesOut(0) {
		return 0
	}
	for i, reached := range stated.Matrix.Reached() {
		if !reached && (stated.Offset == nil || stated.Goal.LeavesOut(stated.Offset[i])) {
			count++
		}
	}
	return count
}

func (d *Dose) fill(h dvh.Histogram, s *Structure, stated problem.Structure) {
	type n = resultfile.Number
	d.Histogram, d.Min, d.Mean, d.Max = h, n(h.Min()), n(h.Mean()), n(h.Max())
	d.D98, d.D95, d.D50, d.D2 = n(h.D(98)), n(h.D(95)), n(h.D(50)), n(h.D(2))
	if s.Target {
		d.Homogeneity = n(h.Homogeneity())
	}
	if s.Prescribed.Finite() {
		d.V95 = n(h.V(float64(s.Prescribed) * 95 / 100))
	}
	d.cost = stated.MeanWeight * float64(d.Mean)
	if !s.HasGoal() {
		return
	}
	var membership, surprise float64
	toSkip := s.LeftOut // all of which have exactly 0 Gy
	for _, dose := range h {
		if dose == 0 && toSkip > 0 {
			toSkip--
			continue
		}
		own := s.Goal.Surprise(dose)
		membership, surprise = membership+s.Goal.Membership(dose), surprise+own
		if math.IsInf(own, 1) {
			d.Outside++
		}
	}
	counted := float64(len(h) - s.LeftOut)
	d.Membership, d.Surprise = n(membership/counted), n(surprise/counted)
	if stated.Weight > 0 {
		d.cost += stated.Weight * surprise
	}
}
