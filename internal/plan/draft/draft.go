// Package draft turns a case's own prescription into a protocol, with comments on every choice.
//
// A weighted objective becomes a goal with an open ramp, and a ranked or dose-volume objective a
// wish: a criterion that asks for nothing but its aim. Neither can make a case infeasible or unmet.
package draft

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

// A dose or a penalty outside these is taken for a placeholder.
const smallest, largest = 1e-12, 1e12

func isPlausible(x float64) bool { return x >= smallest && x <= largest }

// Draft has an entry for each structure of a case.
type Draft struct {
	c          *dataset.Case
	entries    []entry
	maxFluence float64
}

// entry is what the draft asks of a structure, with the reasons for it.
type entry struct {
	dataset.Structure
	robust   bool // the case has several scenarios of it
	stacked  bool // and the file's costs run over them all together
	goals    []protocol.Goal
	criteria []criterion
	ownPart  *protocol.Derived // stands for it in criteria, if others have taken some of its voxels

	comments     []string
	approximated []string // the prescriptions that it expresses only roughly
	missed       []string // and those that it does not express
	dropped      string   // why it expresses none
}

func (e *entry) commentf(format string, args ...any) {
	if comment := fmt.Sprintf(format, args...); !slices.Contains(e.comments, comment) {
		e.comments = append(e.comments, comment)
	}
}

// New drafts a protocol from the prescriptions alone. It reads no matrix. Some structures may be
// known to have one that is no dose.
func New(c *dataset.Case, noDoses ...int) *Draft {
	d := &Draft{c: c, entries: make([]entry, len(c.Structures))}
	namesakes := map[string]int{}
	for _, s := range c.Structures {
		namesakes[s.Name]++
	}
	for i, s := range c.Structures {
		e := &d.entries[i]
		*e = entry{Structure: s, robust: len(c.Scenarios(i)) > 1 || c.Space != nil && c.Space.Lacking != nil, stacked: c.Source == dataset.TROTS}
		switch {
		case s.WholeVoxels() == 0:
			e.dropped = "it has no voxels that the dose was computed in"
		case s.Voxels == 0:
			e.dropped = fmt.Sprintf("all its %d voxels are taken by the priority of %s", s.WholeVoxels(), d.takers(i))
		case protocol.NameKey(s.Name) == "" || namesakes[s.Name] > 1:
			e.dropped = "its name is blank or shared with another structure"
		case slices.Contains(noDoses, i):
			e.dropped = "its matrix has negative entries and is no dose"
		default:
			for _, p := range s.Prescriptions {
				d.translate(e, p)
			}
		}
	}
	d.coverBareTargets()
	d.capTargets()
	d.rank()
	for i := range d.entries {
		d.keepToOwnVoxels(i)
	}
	return d
}

func (d *Draft) takers(structure int) string {
	return strings.Join(d.c.Names(d.c.TakenBy(structure)), " and ")
}

func (d *Draft) translate(e *entry, p dataset.Prescription) {
	isVolume := p.Kind == dataset.VolumeAtMost || p.Kind == dataset.VolumeAtLeast
	_, exact := p.Requirement()
	switch {
	case p.Kind == dataset.Other || p.Dose != 0 && !isPlausible(p.Dose) || p.Penalty != 0 && !isPlausible(p.Penalty) || p.LTCP > 0 && !isPlausible(p.LTCP):
		e.missed = append(e.missed, p.String())
	case !isVolume && !p.Constraint && p.Penalty > 0:
		e.addCost(p)
	case !isVolume && p.Constraint && exact && p.Kind != dataset.Prescribed && d.c.Source != dataset.TROTS:
		e.addLimit(p)
	default:
		e.addCriteria(p)
	}
}

// asksForDose reports whether some goal or criterion does.
func (e *entry) asksForDose() bool {
	return slices.ContainsFunc(e.goals, func(g protocol.Goal) bool { return g.Dose.WantsDose() || g.MeanFrom > 0 && e.Target }) || e.hasCoverage()
}

// HasTarget reports whether the draft asks for dose. Without that the best plan is no fluence at all.
func (d *Draft) HasTarget() bool {
	return slices.ContainsFunc(d.entries, func(e entry) bool { return e.asksForDose() })
}

// LostTargets says, for each structure that the file asks dose for, why the draft does not.
func (d *Draft) LostTargets() (reasons []string) {
	for _, e := range d.entries {
		if e.dropped != "" && dataset.PrescribedDose(e.Prescriptions) > 0 {
			reasons = append(reasons, fmt.Sprintf("%s has no goal, because %s", e.Name, e.dropped))
		}
	}
	return reasons
}

// Warnings names the structures whose prescriptions are approximated or left out.
func (d *Draft) Warnings() (warnings []string) {
	var approximated, missed []string
	for _, e := range d.entries {
		if e.approximated != nil {
			approximated = append(approximated, fmt.Sprintf("%s (%s)", e.Name, strings.Join(e.approximated, ", ")))
		}
		if e.missed != nil || e.dropped != "" && len(e.Prescriptions) > 0 {
			missed = append(missed, e.Name)
		}
	}
	if approximated != nil {
		warnings = append(warnings, "the draft only approximates what the file asks of "+strings.Join(approximated, ", "))
	}
	if missed != nil {
		warnings = append(warnings, fmt.Sprintf("the draft could not translate all that the file asks of %q", missed))
	}
	return warnings
}

// Omitted lists all that the file asks and the draft does not.
func (d *Draft) Omitted() []dataset.Omission {
	omitted := slices.Clone(d.c.Omitted)
	for _, e := range d.entries {
		for _, what := range e.missed {
			omitted = append(omitted, dataset.Omission{What: e.Name + " " + what, Why: "the draft cannot translate it"})
		}
		for k := 0; e.dropped != "" && k < len(e.Prescriptions); k++ {
			omitted = append(omitted, dataset.Omission{What: e.Name + " " + e.Prescriptions[k].String(), Why: e.dropped})
		}
	}
	return omitted
}

// SetMaxFluence records a bound that was derived from the case.
func (d *Draft) SetMaxFluence(bound float64) { d.maxFluence = bound }

// Protocol returns the goals and the criteria.
func (d *Draft) Protocol() *protocol.Protocol {
	p := &protocol.Protocol{Name: "drafted from " + d.c.Name, MaxFluence: d.maxFluence, WeightLimits: d.c.Weights != nil && d.c.Weights.Asked}
	if d.c.Source == dataset.TROTS {
		p.MaxFluence = d.trotsBound()
	}
	for _, e := range d.entries {
		if e.ownPart != nil {
			p.Derived = append(p.Derived, *e.ownPart)
		}
		p.Goals = append(p.Goals, e.goals...)
		for _, c := range e.criteria {
			p.Criteria = append(p.Criteria, c.Criterion)
		}
	}
	p.PerStructure = len(p.Goals) > 0
	return p
}

// trotsBound is the thesis's bound, which was chosen for head and neck, unless the file's own plan exceeds it.
func (d *Draft) trotsBound() float64 {
	if len(d.c.Reference) > 0 {
		if highest := slices.Max(d.c.Reference); highest > protocol.TROTSMaxFluence && highest <= largest {
			return rounded(2*highest, 2)
		}
	}
	return protocol.TROTSMaxFluence
}

// tidy drops the digits that arithmetic adds, as in 0.95 × 46.
func tidy(x float64) float64 { return rounded(x, 10) }

func rounded(x float64, digits int) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it was just written
	return short
}
