package dataset

import (
	"cmp"
	"fmt"
	"math"
	"strings"
)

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
