// Package dosestats works out what plans give the structures of a case.
package dosestats

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/picture"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/source/dataset"
)

// Reference is the name of the plan that a case's file holds.
const Reference = "reference"

// largestDose keeps sums, squares and axes finite.
const largestDose = 1e100

// Appraisal sets plans side by side. It holds on to no matrix.
type Appraisal struct {
	Protocol   protocol.Protocol
	Reading    dvh.Reading
	MaxFluence float64
	Weights    *dataset.WeightLimits
	Plans      []Plan
	Structures []Structure // the protocol's, in its order, and then any others
	Criteria   []protocol.Criterion
	Space      *dataset.Space // without its matrices; nil unless the plans have a dose Everywhere
	Album      *picture.Album // nil if there is nothing to picture
}

// Plan is a named fluence.
type Plan struct {
	Name    string
	Weights []float64
	Given   []float64 // the dose in each row of the case's Space, of a plan with no Weights
	// Under a file's own weighted sum: its value, and the constraint that the plan breaks most, if any.
	Sum    float64
	Breach string
	resultfile.Assessment
	Criteria   []resultfile.Criterion // one for each of the Appraisal's
	Everywhere []float64              // the nominal dose in each row of the Appraisal's Space
}

// Structure is what each plan gives one structure.
type Structure struct {
	resultfile.Structure
	Index    int          // in the case
	Goal     fuzzy.Number // the doses that all its goals for voxels agree on; fuzzy.Any if there is none
	Goals    []protocol.Goal
	Criteria []int   // indices into the Appraisal's
	Doses    []Dose  // one per plan
	Diluted  float64 // of a target: the share of its CT voxels that are interpolated toward a voxel with no dose

	prescriptions []dataset.Prescription
	inSpace       bool
	scenarios     dataset.Scenarios
	contour       []int32 // rows of the Space
}

// Dose is what one plan gives the whole contour of one structure.
type Dose struct {
	Histogram *dvh.Histogram   // nil if the dose is not known
	Scenarios []*dvh.Histogram // beside the nominal one, if the protocol asks for them
	resultfile.Statistics

	inScenario []*dvh.Histogram       // nil for those that the protocol does not ask for
	own        *dvh.Histogram         // of the voxels that the file's prescriptions act on
	cost       float64                // its part of the objective
	averages   map[dvh.Metric]float64 // that its goals are for, over their voxels
}

// HasGoal reports whether the protocol gives the structure a fuzzy dose.
func (s *Structure) HasGoal() bool { return s.Goal != fuzzy.Any() }

// Subject is a structure with all that the protocol asks of it.
type Subject struct {
	dataset.Structure
	Index    int // in the case
	Goals    []protocol.Goal
	Criteria []int   // indices into the Appraisal's
	Stated   float64 // the protocol's prescription for it, or 0

	Scenarios dataset.Scenarios
	// The doses of its whole contour and of its goals' voxels, in each scenario that was read; nil if none was.
	Whole, Own []dataset.Sample
}

// Measure appraises one structure.
func (a *Appraisal) Measure(subject Subject) Structure {
	s := Structure{
		Index: subject.Index, Goal: fuzzy.Any(), Criteria: subject.Criteria, prescriptions: subject.Prescriptions, inSpace: subject.InSpace(), scenarios: subject.Scenarios, contour: subject.Contour,
		Goals: subject.Goals,
		Structure: resultfile.Structure{
			Name: subject.Name, Voxels: subject.WholeVoxels(), CTVoxels: len(subject.Drawn), GoalVoxels: subject.Voxels,
			GoalCount: len(subject.Goals), InProtocol: len(subject.Goals)+len(subject.Criteria) > 0 || a.Protocol.WeightedSum,
		},
	}
	for _, goal := range subject.Goals {
		if g := goal.Dose; !goal.OfMean {
			s.Goal = fuzzy.Number{A: max(s.Goal.A, g.A), B: max(s.Goal.B, g.B), C: min(s.Goal.C, g.C), D: min(s.Goal.D, g.D)}
		}
	}
	s.Goal.C = max(s.Goal.B, s.Goal.C)
	s.Target, s.Prescribed = a.prescribed(&s, subject)
	s.Doses = slices.Repeat([]Dose{{Statistics: resultfile.NoStatistics(), cost: math.NaN()}}, len(a.Plans))
	if subject.Whole == nil || len(subject.Whole[0].Entries)+len(subject.Drawn) == 0 {
		return s
	}
	for _, entries := range subject.Whole[0].Entries {
		s.NonZeros += int(entries)
	}
	for k := range a.Plans {
		histograms := make([]*dvh.Histogram, len(subject.Whole))
		for scenario, sample := range subject.Whole {
			if sample.Doses != nil {
				histograms[scenario] = dvh.New(sample.Doses[k], sample.Volumes)
			}
		}
		if !s.InProtocol && s.prescriptions != nil && subject.Voxels > 0 {
			s.Doses[k].own = dvh.New(subject.Own[0].Doses[k], subject.Own[0].Volumes)
		}
		if h := histograms[0]; math.Abs(h.Min()) < largestDose && math.Abs(h.Max()) < largestDose {
			s.Doses[k].describe(histograms, &s)
			s.Doses[k].CoverageMet = s.Doses[k].Underdosed() && !a.Underdosed(&s, k)
			s.LeftOut = s.Doses[k].weigh(&a.Protocol, subject, k)
		}
	}
	return s
}

// prescribed says whether a structure is a target, and gives the protocol's prescription, or else the least dose that
// meets its goals in full, or else the highest that its criteria ask for most of it, or for any of it, or else the file's.
func (a *Appraisal) prescribed(s *Structure, subject Subject) (target bool, dose resultfile.Number) {
	var cc, covering, asked float64
	if subject.Whole != nil {
		cc = floats.Sum(subject.Whole[0].Volumes)
	}
	for _, i := range s.Criteria {
		if c := a.Criteria[i]; c.Kind == dvh.LTCP && c.WantedDose() > 0 {
			asked = max(asked, c.At)
		} else if asked = max(asked, c.WantedDose()); c.Aimed().Covers(cc) {
			covering = max(covering, a.Criteria[i].WantedDose())
		}
	}
	switch asked = cmp.Or(covering, asked); {
	case subject.Stated > 0:
		return true, resultfile.Number(subject.Stated)
	case !subject.Target && !s.Goal.WantsDose() && asked == 0:
		return false, resultfile.Unknown()
	case s.Goal.B > 0:
		return true, resultfile.Number(s.Goal.B)
	case asked > 0:
		// A limit such as D99% >= 66.5 Gy is most often 95% of the prescription.
		for _, p := range s.prescriptions {
			if p.Kind == dataset.Prescribed && asked <= p.Dose && asked >= 0.95*p.Dose-1e-9 {
				return true, resultfile.Number(p.Dose)
			}
		}
		return true, resultfile.Number(asked)
	}
	if dose := dataset.PrescribedDose(s.prescriptions); dose > 0 {
		return true, resultfile.Number(dose)
	}
	return true, resultfile.Unknown()
}

func (d *Dose) describe(histograms []*dvh.Histogram, s *Structure) {
	type n = resultfile.Number
	h := histograms[0]
	d.inScenario, d.Scenarios = histograms, slices.DeleteFunc(slices.Clone(histograms[1:]), func(h *dvh.Histogram) bool { return h == nil })
	d.Histogram, d.Min, d.Mean, d.Max = h, n(h.Min()), n(h.Mean()), n(h.Max())
	d.D98, d.D95, d.D50, d.D2 = n(h.D(98)), n(h.D(95)), n(h.D(50)), n(h.D(2))
	if s.Target {
		d.Homogeneity = n(h.Homogeneity())
	}
	if s.Prescribed.Finite() {
		d.V95 = n(h.V(float64(s.Prescribed) * 95 / 100))
	}
}
