package dataset

import (
	"cmp"
	"fmt"
	"math"
	"strings"
)

// Kind says what a prescription asks of a structure.
type Kind string

// The kinds of prescription.
const (
	Maximum     Kind = "maximum"
	Minimum     Kind = "minimum"
	MeanAtMost  Kind = "mean at most"
	MeanAtLeast Kind = "mean at least"
	Prescribed  Kind = "prescribed"
	Other       Kind = "other"
)

// Prescription is one of the file's own goals for a structure.
type Prescription struct {
	Kind       Kind
	Dose       float64 // Gy over the whole course; NaN where the goal names none
	Sufficient float64 // the value beyond which the file asks for no better; NaN if absent
	Constraint bool
	Penalty    float64 // the weight of a cost that is averaged over the voxels; 0 if there is none
	Label      string  // the file's name for the cost function, such as "LTCP"
}

// String describes a prescription for a planner: "maximum 38 Gy (constraint)".
func (p Prescription) String() string {
	text := string(p.Kind)
	if p.Kind == Other {
		text = cmp.Or(p.Label, text)
	}
	if !math.IsNaN(p.Dose) {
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
