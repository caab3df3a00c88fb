package draft

import (
	"fmt"
	"strings"
	"unicode"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

// exampleDose stands in a template for the dose of a target that has none.
const exampleDose = 60

// Text writes the draft as commented TOML, which reads back as Protocol.
func (d *Draft) Text() string {
	var text commentWriter
	p, hasTarget := d.Protocol(), d.HasTarget()
	text.comment("A draft for %s, from the file's own prescription. Review it before you rely on it.", d.c.Name)
	text.comment("Doses are in Gy over the whole course.")
	if p.Goals != nil {
		text.comment("Each weight is an objective's penalty, and an infinite corner makes its cost the squared excess. Two equal corners are a constraint.")
	}
	if p.Criteria != nil {
		text.comment("A criterion with an aim is an objective: it requires nothing, and comes as near to the aim as is worth its price.")
	}
	for _, o := range d.c.Omitted {
		text.comment("Not translated: %s, since %s.", o.What, o.Why)
	}
	for _, note := range d.c.Notes {
		text.comment("Note: %s.", note)
	}
	text.WriteString("\n")
	if d.maxFluence > 0 {
		text.comment("The unit of fluence is unknown, so max_fluence is a loose bound derived from the case.")
	} else if p.MaxFluence > protocol.TROTSMaxFluence {
		text.comment("max_fluence is twice the highest weight in the file's own plan.")
	}
	if p.WeightLimits && d.c.Source == dataset.TROTS {
		text.comment("weight_limits keeps to the file's constraints on the fluence, such as those on its smoothness.")
	}
	text.WriteString(p.Settings())
	for _, e := range d.entries {
		text.WriteString("\n")
		e.write(&text, hasTarget)
	}
	return text.String()
}

func (e *entry) write(text *commentWriter, hasTarget bool) {
	text.comment("%s: %s", e.Name, dataset.Describe(e.Prescriptions, "no prescription"))
	for _, line := range e.comments {
		text.comment("%s", line)
	}
	for _, line := range e.missed {
		text.comment("Not translated: %s.", line)
	}
	if e.dropped != "" && len(e.Prescriptions) > 0 {
		text.comment("Not translated: any of it, because %s.", e.dropped)
	}
	var tables []string
	if e.ownPart != nil {
		tables = append(tables, e.ownPart.TOML())
	}
	for _, goal := range e.goals {
		tables = append(tables, goal.TOML())
	}
	for _, c := range e.criteria {
		tables = append(tables, c.TOML())
	}
	text.WriteString(strings.Join(tables, "\n"))
	if e.Target && e.dropped == "" && (tables == nil || !hasTarget) {
		example := protocol.Criterion{Structure: e.Name, Requirement: doseAt(95, true, exampleDose)}
		text.comment("To plan for it, put its own dose in place of %d Gy:", exampleDose)
		text.WriteString("# " + strings.ReplaceAll(strings.TrimSpace(example.TOML()), "\n", "\n# ") + "\n")
	}
}

type commentWriter struct{ strings.Builder }

// comment wraps a text into comment lines. A name from a file cannot break out of them.
func (w *commentWriter) comment(format string, args ...any) {
	const width = 100
	line := "#"
	for word := range strings.FieldsFuncSeq(fmt.Sprintf(format, args...), func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }) {
		if len(line)+1+len(word) > width && line != "#" {
			w.WriteString(line + "\n")
			line = "#"
		}
		line += " " + strings.ToValidUTF8(word, "?")
	}
	w.WriteString(line + "\n")
}
