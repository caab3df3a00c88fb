package dataset

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"fuzzyrt/internal/goal/dvh"
)

// Kind says what a prescription asks of a structure.
type Kind string

// The kinds of prescription.
const (
	Maximum       Kind = "maximum"
	Minimum       Kind = "minimum"
	MeanAtMost    Kind = "mean at most"
	MeanAtLeast   Kind = "mean at least"
	VolumeAtMost  Kind = "volume at most" // that gets the dose
	VolumeAtLeast Kind = "volume at least"
	EUDAtMost     Kind = "EUD at most" // the equivalent uniform dose, (mean of dᵃ)^(1/a)
	EUDAtLeast    Kind = "EUD at least"
	Prescribed    Kind = "prescribed"
	Other         Kind = "other"
)

// Prescription is one of the file's own goals for a structure. It is a constraint, or an objective
// that has either a Penalty or a Rank.
type Prescription struct {
	Kind       Kind
	Dose       float64 // Gy over the whole course; NaN where the goal names none
	Volume     float64 // in percent, for the kinds of volume
	Exponent   float64 // the a of an EUD, or the α of an LTCP
	LTCP       float64 // if above 0, a Prescribed dose is that of an LTCP with this bound
	Sufficient float64 // the value beyond which the file asks for no better; NaN if absent
	Label      string  // the file's name for the cost function, such as "LTCP"
	Constraint bool
	Robust     bool       // it is meant for every scenario
	Phases     dvh.Phases // of the CT, over which its cost is summed, or averaged if it is Robust

	// Penalty is the cost per Gy² of excess, averaged over the voxels. A mean or an EUD costs that
	// for its distance from Dose on either side, and per Gy if it is Linear.
	Penalty float64
	Linear  bool
	Rank    int // among objectives with no Penalty, 0 comes first
}

// AsksForDose reports whether the prescription is one that a target has.
func (p Prescription) AsksForDose() bool {
	return p.Dose > 0 && (p.Kind == Prescribed || p.Kind == Minimum || p.Kind == MeanAtLeast || p.Kind == VolumeAtLeast || p.Kind == EUDAtLeast)
}

// Requirement states the prescription as a bound on a metric, if it is exactly that and can be planned for.
func (p Prescription) Requirement() (r dvh.Requirement, ok bool) {
	r = dvh.Requirement{Limit: p.Dose, AtLeast: p.Kind == Minimum || p.Kind == MeanAtLeast || p.Kind == VolumeAtLeast || p.Kind == EUDAtLeast}
	switch p.Kind {
	case Maximum:
		r.Kind = dvh.Max
	case Minimum:
		r.Kind = dvh.Min
	case MeanAtMost, MeanAtLeast:
		r.Kind = dvh.Mean
	case VolumeAtMost, VolumeAtLeast:
		r.Kind, r.At, r.Limit = dvh.Volume, p.Dose, p.Volume
	case EUDAtMost, EUDAtLeast:
		if r.Metric = (dvh.Metric{Kind: dvh.EUD, Exponent: p.Exponent}); p.Exponent == 1 {
			r = r.OnDose()
		}
		return r, r.IsSound() && r.IsConvex()
	case Prescribed:
		if ltcp := (dvh.Metric{Kind: dvh.LTCP, At: p.Dose, Exponent: p.Exponent}); p.LTCP > 0 && ltcp.IsSound() {
			return dvh.Requirement{Metric: ltcp, Limit: p.LTCP}, true
		}
		return r, false
	case Other:
		return r, false
	}
	return r, true
}

// String describes a prescription for a planner: "maximum 38 Gy (constraint)".
func (p Prescription) String() string {
	text := string(p.Kind)
	if p.Kind == Other {
		text = cmp.Or(p.Label, text)
	}
	switch {
	case math.IsNaN(p.Dose):
	case p.Kind == VolumeAtMost || p.Kind == VolumeAtLeast:
		text = fmt.Sprintf("V%.4gGy%s %.4g%%", p.Dose, strings.TrimPrefix(text, "volume"), p.Volume)
	default:
		text += fmt.Sprintf(" %.4g Gy", p.Dose)
	}
	if p.Constraint {
		text += " (constraint)"
	}
	return text
}

// Describe lists prescriptions on one line, or gives the text for none.
func Describe(prescriptions []Prescription, none string) string {
	texts := make([]string, len(prescriptions))
	for i, p := range prescriptions {
		texts[i] = p.String()
	}
	return cmp.Or(strings.Join(texts, "; "), none)
}

// PrescribedDose returns the dose that prescriptions ask for, or 0 if they only limit dose.
func PrescribedDose(prescriptions []Prescription) (dose float64) {
	for _, p := range prescriptions {
		if p.AsksForDose() && p.Kind == Prescribed {
			return p.Dose
		} else if p.AsksForDose() {
			dose = max(dose, p.Dose)
		}
	}
	return dose
}
