package protocol

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"fuzzyrt/internal/goal/dvh"
)

// Prescription is the dose that a target is to get, in Gy over the whole course.
type Prescription struct {
	Structure string // empty for every target
	Dose      float64
	Line      int
}

// highestPlausible is far above any prescription in Gy, and below most in cGy.
const highestPlausible = 500

const prescriptionForms = `write prescription = 70, or prescription = { PTV70 = 70, PTV56 = 56 }`

// setPrescription reads one dose, or a table of them by structure.
func (b *builder) setPrescription(e entry) error {
	if e.value.Kind != unstable.InlineTable {
		return b.prescribe("", e)
	}
	pairs := e.value.Children()
	if !pairs.Next() {
		return e.errorf("prescription is empty; %s", prescriptionForms)
	}
	for more := true; more; more = pairs.Next() {
		pair := b.entry(pairs.Node())
		if fold(pair.key) == "" {
			return e.errorf("prescription has a dose with no name; %s", prescriptionForms)
		}
		if err := b.prescribe(pair.key, pair); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) prescribe(structure string, e entry) error {
	e.key = strings.TrimSpace(keyPrescription + " " + structure)
	if e.value.Kind == unstable.Array || e.value.Kind == unstable.InlineTable || e.value.Kind == unstable.Bool {
		return e.errorf("%s is not a dose; %s", e.key, prescriptionForms)
	}
	text, err := e.quantity()
	if err != nil {
		return err
	}
	dose, u, err := readQuantity(text, "")
	switch {
	case err != nil && !strings.HasPrefix(text, "-"), u == percent, u == cc:
		return e.errorf(`%s is not a dose; give the whole course's, such as 70, "70 Gy" or "7000 cGy"`, e.key)
	case dose == 0 || math.IsInf(dose, 1):
		return e.errorf("%s is %s; give a finite dose above 0", e.key, text)
	case u == "" && dose >= highestPlausible:
		return e.errorf(`%s is %s, which may be in cGy; write "%s cGy" or "%s Gy"`, e.key, text, text, text)
	}
	for _, other := range b.protocol.Prescriptions {
		if other.Structure == "" || structure == "" || fold(other.Structure) == fold(structure) {
			return e.errorf("%s was already given on line %d; keep one", e.key, other.Line)
		}
	}
	b.protocol.Prescriptions = append(b.protocol.Prescriptions, Prescription{strings.TrimSpace(structure), dose, e.line})
	return nil
}

func formatPrescriptions(prescriptions []Prescription) string {
	var pairs []string
	for _, p := range prescriptions {
		dose := formatNumber(p.Dose)
		if p.Dose >= highestPlausible {
			dose = quote(dose + " Gy")
		}
		if p.Structure == "" {
			return dose
		}
		pairs = append(pairs, quote(p.Structure)+" = "+dose)
	}
	return "{ " + strings.Join(pairs, ", ") + " }"
}

// percentOf turns a percentage of a structure's own prescription, or else of the highest, into Gy.
// Its error continues a sentence that starts with what was typed.
func (p *Protocol) percentOf(structure string, percentage float64) (float64, error) {
	if p.Prescriptions == nil {
		return 0, errors.New("has a dose in % of a prescription, and the protocol states none; add a first line such as prescription = 70, or give the dose in Gy")
	}
	of := slices.MaxFunc(p.Prescriptions, func(a, b Prescription) int { return cmp.Compare(a.Dose, b.Dose) })
	var targets []string
	for _, prescription := range p.Prescriptions {
		targets = append(targets, prescription.Structure)
	}
	if own := Match(structure, targets); own != nil {
		of = p.Prescriptions[own[0]]
	}
	// In decimal, so that 95% of 59.4 Gy is the same limit as 56.43 Gy.
	return strconv.ParseFloat(strconv.FormatFloat(percentage*of.Dose/100, 'g', 13, 64), 64)
}

// MetricInGray gives a structure's metric with its dose in Gy. Its error is like percentOf's.
func (p *Protocol) MetricInGray(structure string, typed TypedMetric) (m dvh.Metric, err error) {
	if m = typed.Metric; typed.Relative {
		m.At, err = p.percentOf(structure, m.At)
	}
	return m, err
}

func (p *Protocol) inGray(structure string, typed typedRequirement) (r dvh.Requirement, err error) {
	r.AtLeast, r.Limit = typed.atLeast, typed.limit
	if r.Metric, err = p.MetricInGray(structure, typed.TypedMetric); typed.Kind != dvh.Volume && typed.typedIn == percent {
		r.Limit, err = p.percentOf(structure, r.Limit)
	}
	return r, err
}
