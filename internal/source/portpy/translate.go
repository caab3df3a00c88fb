package portpy

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

// The types of entry.
const (
	maxDose    = "max_dose"
	meanDose   = "mean_dose"
	volumeAt   = "dose_volume_V"
	doseAt     = "dose_volume_D"
	limit, aim = "limit_", "goal_"
)

const notInProblem = "it is no part of PortPy's default problem"

// translation is one of PortPy's protocols on its way to ours, for one patient.
type translation struct {
	protocol.Protocol
	scope      *scope
	prescribed float64 // Gy over the course

	absent, leftOut []string
	notes           []string
	omitted         []dataset.Omission
}

// Translate states a protocol for the patient, and notes in its case what it leaves out. With parameters, the
// result is the very problem that PortPy's create_cvxpy_problem builds. Criteria alone stay criteria.
func (p *Patient) Translate(from *Protocol) (*protocol.Protocol, error) {
	criteria, parameters, err := from.decode()
	if err != nil {
		return nil, err
	}
	t := &translation{scope: p.newScope(), prescribed: criteria.PerFraction * criteria.Fractions}
	t.Name, t.Fractions = cmp.Or(from.Parameters.Path, from.Criteria.Path), int(criteria.Fractions)
	if parameters != nil {
		err = t.stateProblem(criteria.Criteria, parameters)
	} else {
		err = t.stateCriteria(criteria.Criteria)
	}
	if err != nil {
		return nil, fault.Inputf("%s: %w; %s", t.Name, err, protocolRemedy)
	}
	if len(t.Mentions()) == 0 {
		return nil, fault.Inputf("%s asks nothing of the structures of %s, which are %q; give the protocol for this patient's site", t.Name, p.Case.Name, p.Case.StructureNames())
	}
	if t.absent != nil {
		t.notes = append(t.notes, "skipped as in PortPy, since the patient has no voxels of them: "+strings.Join(t.absent, ", "))
	}
	p.Case.Notes, p.Case.Omitted = append(p.Case.Notes, t.notes...), t.omitted
	return &t.Protocol, nil
}

// define makes the structures that the patient lacks and that have a definition.
func (t *translation) define(objectives []objective, entries []entry) error {
	var subjects []subject
	for _, o := range objectives {
		subjects = append(subjects, o.subject)
	}
	for _, e := range entries {
		subjects = append(subjects, e.Parameters.subject)
	}
	for _, s := range subjects {
		// A definition is surer than a variant of the name.
		if own := t.scope.find(s.Structure); s.Definition == "" || own != nil && protocol.NameKey(own.Name) == protocol.NameKey(s.Structure) {
			continue
		}
		if protocol.NameKey(s.Structure) == "" {
			return fmt.Errorf("the structure_def %.80q has no structure_name", s.Definition)
		}
		if _, err := t.scope.define(s.Structure, s.Definition); err == nil {
			t.Derived = append(t.Derived, protocol.Derived{Name: s.Structure, PortPy: s.Definition})
		} else if !errors.Is(err, errLacking) {
			return fmt.Errorf("the structure_def of %.40q cannot be read: %w", s.Structure, err)
		}
	}
	return nil
}

// find gives nil for a structure with no rows, and notes that an entry of some type is then skipped.
func (t *translation) find(name, entry string) *contour {
	if c := t.scope.find(name); c != nil && c.Voxels > 0 {
		return c
	}
	if names := t.scope.patient.Case.StructureNames(); len(protocol.Match(name, names)) > 1 { // kept, so that planning refuses it
		return t.scope.find(names[protocol.Match(name, names)[0]])
	}
	t.omit(dataset.Skipped(fmt.Sprintf("%.40s of %.40s", entry, name), protocol.Near(name, t.scope.patient.Case.StructureNames())))
	if name = fmt.Sprintf("%.40q", name); !slices.Contains(t.absent, name) {
		t.absent = append(t.absent, name)
	}
	return nil
}

// gy gives a dose over the course, from whichever of its two keys is given.
func (t *translation) gy(absolute, percent quantity) (dose float64, given bool) {
	switch q := cmp.Or(absolute.ifGiven(), percent.ifGiven()); {
	case q.relative:
		return tidy(q.value * t.prescribed), true
	case absolute.given:
		return q.value, true
	default:
		return tidy(q.value * t.prescribed / 100), q.given
	}
}

func (q quantity) ifGiven() quantity {
	if q.given {
		return q
	}
	return quantity{}
}

// dose gives an entry's limit or aim.
func (t *translation) dose(e entry, kind string) (float64, bool) {
	return t.gy(e.Bounds[kind+"dose_gy"], e.Bounds[kind+"dose_perc"])
}

func (t *translation) stateProblem(criteria []entry, parameters *parametersFile) error {
	if err := t.define(parameters.Objectives, slices.Concat(criteria, parameters.Constraints)); err != nil {
		return err
	}
	t.PerStructure = true
	for _, o := range parameters.Objectives {
		if err := t.addObjective(o); err != nil {
			return err
		}
	}
	for _, e := range overridden(criteria, parameters.Constraints) {
		if err := t.addLimit(e); err != nil {
			return err
		}
	}
	if t.leftOut != nil {
		t.notes = append(t.notes, "these are no part of PortPy's default problem, and the plan may break them: "+strings.Join(t.leftOut, ", ")+
			"; the file of criteria alone, as the protocol, plans for or checks every criterion")
	}
	return nil
}

// overridden adds constraints to criteria, each in place of one that differs only in its bounds' values.
func overridden(criteria, constraints []entry) []entry {
	all := slices.Clone(criteria)
	for _, e := range constraints {
		at := len(all)
		for i, old := range criteria {
			for key := range e.Bounds {
				if _, shared := old.Bounds[key]; shared && old.Type == e.Type && old.Parameters == e.Parameters {
					at = i
				}
			}
		}
		all = slices.Replace(all, at, min(at+1, len(all)), e)
	}
	return all
}

func (t *translation) leaveOut(why, format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(t.leftOut, text) {
		t.leftOut = append(t.leftOut, text)
		t.omit(dataset.Omission{What: text, Why: why})
	}
}

func (t *translation) omit(o dataset.Omission) {
	if !slices.Contains(t.omitted, o) {
		t.omitted = append(t.omitted, o)
	}
}

// addObjective turns a cost on the dose of one fraction into one on that of the course.
func (t *translation) addObjective(o objective) error {
	dose, hasDose := t.gy(o.Gy, o.Percent)
	var ramp fuzzy.Number
	switch o.Type {
	case "smoothness-quadratic":
		t.Smoothing, hasDose = t.Smoothing+o.Weight.value, true
	case "quadratic":
		ramp, hasDose = fuzzy.AtMost(0, math.Inf(1)), true
	case "quadratic-overdose":
		ramp = fuzzy.AtMost(dose, math.Inf(1))
	case "quadratic-underdose":
		ramp = fuzzy.AtLeast(math.Inf(-1), dose)
	default:
		t.leaveOut(notInProblem, "the objective %.40s", strings.TrimSpace(o.Type+" "+o.Structure))
		return nil
	}
	if !hasDose || !o.Weight.given || o.Weight.relative {
		return fmt.Errorf("the objective %s of %.40q lacks its weight, or its dose_gy or dose_perc", o.Type, o.Structure)
	}
	if ramp != (fuzzy.Number{}) && o.Weight.value > 0 && t.find(o.Structure, o.Type) != nil {
		t.Goals = append(t.Goals, protocol.Goal{Structure: o.Structure, Dose: ramp, Weight: o.Weight.value / float64(t.Fractions*t.Fractions)})
	}
	return nil
}

func (t *translation) addLimit(e entry) error {
	if err := e.checkKeys(); err != nil {
		return err
	}
	name := e.Parameters.Structure
	c := t.find(name, e.Type)
	if c == nil {
		return nil
	}
	dose, limited := t.dose(e, limit)
	if _, aimed := t.dose(e, aim); aimed {
		t.leaveOut(notInProblem, "the criteria's goals")
	}
	goal := protocol.Goal{Structure: name, Dose: fuzzy.AtMost(dose, dose), Weight: 1}
	switch {
	case e.Parameters.Method == "cvar" && (e.Type == volumeAt || e.Type == doseAt):
		t.addTail(e, c)
	case e.Type != maxDose && e.Type != meanDose, e.Type == maxDose && (c.Name == "GTV" || c.Name == "CTV"):
		t.leaveOut(notInProblem, "%.40s of %s", e.Type, name)
	case !limited:
	case e.Type == meanDose: // the part outside the box has no dose
		goal.Dose, goal.OfMean = fuzzy.AtMost(dose/c.inBox, dose/c.inBox), true
		fallthrough
	default:
		t.Goals = append(t.Goals, goal)
	}
	return nil
}

// checkKeys refuses a bound that would otherwise be passed over.
func (e entry) checkKeys() error {
	units := []string{"dose_gy", "dose_perc"}
	if e.Type == volumeAt {
		units = []string{"volume_perc", "volume_cc"}
	} else if e.Type != maxDose && e.Type != meanDose && e.Type != doseAt {
		return nil
	}
	for key, bound := range e.Bounds {
		unit := strings.TrimPrefix(strings.TrimPrefix(key, limit), aim)
		if bound.given && (unit == key || !slices.Contains(units, unit)) {
			return fmt.Errorf("%s of %.40q has the bound %.40q, and not %s or %s before one of %q", e.Type, e.Parameters.Structure, key, limit, aim, units)
		}
	}
	return nil
}
