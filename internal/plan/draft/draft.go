// Package draft turns a case's own prescription into a protocol, with comments on every choice.
package draft

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

// Draft has an entry for each structure of a case.
type Draft struct {
	c       *dataset.Case
	entries []entry

	top    float64 // the highest dose wanted in any target; 0 if there is none
	limit  float64 // the highest dose allowed in any target
	weight float64 // of the target that wants top

	maxFluence float64
}

// entry is a structure's goal, with the reasons for it.
type entry struct {
	dataset.Structure
	goal     protocol.Goal
	usable   bool     // a protocol can name the structure, and it has voxels
	firmTop  bool     // the goal's highest corner is a constraint of the file
	doubted  *float64 // an objective that is no limit until a plan shows what can be reached
	comments []string
	missed   []string // the prescriptions that the goal does not express
}

func (e *entry) commentf(format string, args ...any) {
	e.comments = append(e.comments, fmt.Sprintf(format, args...))
}

func (e *entry) hasGoal() bool {
	return e.usable && (e.goal.Dose != fuzzy.Any() || e.goal.MeanWeight > 0)
}

// New drafts goals from the prescriptions alone. It reads no matrix.
func New(c *dataset.Case) *Draft {
	d := &Draft{c: c, entries: make([]entry, len(c.Structures))}
	namesakes := map[string]int{}
	for _, s := range c.Structures {
		namesakes[protocol.NameKey(s.Name)]++
	}
	for i, s := range c.Structures {
		e := &d.entries[i]
		*e = entry{Structure: s, goal: protocol.Goal{Structure: s.Name, Dose: fuzzy.Any(), Weight: 1}}
		switch key := protocol.NameKey(s.Name); {
		case s.Voxels == 0:
			e.drop("it has no voxels of its own")
		case key == "" || namesakes[key] > 1:
			e.drop("its name is blank or shared with another structure")
		default:
			e.usable = true
		}
	}
	d.weigh()
	d.draftTargets()
	for i := range d.entries {
		if e := &d.entries[i]; e.usable && !e.goal.Dose.HasLower() {
			d.draftLimit(e)
		}
	}
	return d
}

func (e *entry) drop(reason string) {
	e.usable, e.comments, e.missed = false, nil, nil
	if len(e.Prescriptions) > 0 {
		e.missed = []string{"any of it, because " + reason}
	}
}

// HasTarget reports whether some goal asks for dose. Without one the best plan is no fluence at all.
func (d *Draft) HasTarget() bool {
	for _, e := range d.entries {
		if e.hasGoal() && e.goal.Dose.HasLower() {
			return true
		}
	}
	return false
}

// SetMaxFluence records a bound that was derived from the case.
func (d *Draft) SetMaxFluence(bound float64) { d.maxFluence = bound }

// Protocol returns the goals as they stand.
func (d *Draft) Protocol() *protocol.Protocol {
	p := &protocol.Protocol{Name: "drafted from " + d.c.Name, MaxFluence: d.maxFluence, PerStructure: d.perStructure()}
	if d.c.Source == dataset.TROTS {
		p.MaxFluence = d.trotsBound()
	}
	for _, e := range d.entries {
		if e.hasGoal() {
			p.Goals = append(p.Goals, e.goal)
		}
	}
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

// Untranslated names the structures with a prescription that the draft does not express.
func (d *Draft) Untranslated() (names []string) {
	for _, e := range d.entries {
		if len(e.missed) > 0 {
			names = append(names, e.Name)
		}
	}
	return names
}

// Text writes the draft as commented TOML, which reads back as Protocol.
func (d *Draft) Text() string {
	var text strings.Builder
	comment := func(format string, args ...any) {
		text.WriteString(asComment(fmt.Sprintf(format, args...)))
	}
	comment("A draft for %s, from the file's own prescription. Review it before you rely on it.", d.c.Name)
	comment("Where the file gives only a dose d, a target gets (0.5d, d, 1.1d) and an organ at most (0.3d, d). Doses are in Gy over the whole course.")
	for _, note := range d.c.Notes {
		comment("Note: %s.", note)
	}
	text.WriteString("\n")
	if d.maxFluence > 0 {
		comment("The unit of fluence is unknown, so max_fluence is a loose bound derived from the case.")
	} else if d.Protocol().MaxFluence > protocol.TROTSMaxFluence {
		comment("max_fluence is twice the highest weight in the file's own plan.")
	}
	if d.perStructure() {
		comment("The weights are the file's penalties, which apply to whole structures.")
	}
	text.WriteString(d.Protocol().Settings())
	for _, e := range d.entries {
		text.WriteString("\n")
		comment("%s: %s", e.Name, dataset.Describe(e.Prescriptions, "no prescription"))
		if e.doubted != nil && e.usable {
			comment("As a limit, the objective of %g Gy could rule out every plan: it is allowed the target's dose.", *e.doubted)
		}
		for _, line := range e.comments {
			comment("%s", line)
		}
		for _, line := range e.missed {
			comment("Not translated: %s.", line)
		}
		if e.hasGoal() {
			text.WriteString(e.goal.TOML())
		} else if e.usable && e.Target {
			e.goal.Dose = targetRule(exampleDose)
			comment("To plan for it, put its own dose in place of %d Gy:", exampleDose)
			text.WriteString("# " + strings.ReplaceAll(strings.TrimSpace(e.goal.TOML()), "\n", "\n# ") + "\n")
		}
	}
	return text.String()
}

const exampleDose = 60

// asComment wraps a text into comment lines. A name from a file cannot break out of them.
func asComment(text string) string {
	const width = 100
	var lines strings.Builder
	line := "#"
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }) {
		if len(line)+1+len(word) > width && line != "#" {
			lines.WriteString(line + "\n")
			line = "#"
		}
		line += " " + strings.ToValidUTF8(word, "?")
	}
	return lines.String() + line + "\n"
}

// tidy drops the digits that arithmetic adds, as in 1.1 × 48.3.
func tidy(x float64) float64 { return rounded(x, 10) }

func rounded(x float64, digits int) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it was just written
	return short
}
