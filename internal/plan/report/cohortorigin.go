package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"fuzzyrt/internal/base/checksum"
	"fuzzyrt/internal/plan/resultfile"
)

// A sentence lists so many, and counts the rest.
const mostGroups, mostNames = 4, 6

// aspect is a way in which the making of two results can differ.
type aspect struct {
	name, column string
	of           func(*resultfile.Result) string
	ifEmpty      string
}

var aspects = []aspect{
	{"release", "version", func(r *resultfile.Result) string { return r.Version }, "an unknown one"},
	{"protocol", "protocol_id", protocolID, "none"},
	{"settings", "flags", requestedFlags, "the defaults"},
}

var (
	asksForDraft = regexp.MustCompile(`(?m)^draft = true$`)
	boundLine    = regexp.MustCompile(`(?m)^max_fluence = .*$`)
)

// protocolID tells protocols apart. A default one is as it turned out for the case, but for the
// bound, which is derived from each patient.
func protocolID(r *resultfile.Result) string {
	text := strings.TrimSpace(boundLine.ReplaceAllString(r.Protocol, ""))
	if r.Batch != nil && r.Batch.Protocol != "" && !asksForDraft.MatchString(r.Batch.Protocol) {
		text = r.Batch.Protocol
	}
	if text == "" {
		return ""
	}
	return checksum.Of("", []byte(text)).SHA256[:8]
}

func requestedFlags(r *resultfile.Result) string {
	if r.Batch == nil {
		return ""
	}
	return r.Batch.Flags
}

func (a aspect) shown(m Member) string {
	if value := a.of(m.Result); value != "" {
		return value
	}
	return a.ifEmpty
}

// Differences says which cases had another release, protocol or settings than the others.
func (c Cohort) Differences() (warnings []string) {
	for _, a := range aspects {
		var values, groups []string
		names := map[string][]string{}
		for _, m := range c.withResults() {
			value := a.shown(m)
			if names[value] = append(names[value], m.Name); len(names[value]) == 1 {
				values = append(values, value)
			}
		}
		if len(values) < 2 {
			continue
		}
		for _, value := range values {
			groups = append(groups, fmt.Sprintf("%s had %s", list(firstOf(names[value], mostNames)), value))
		}
		warnings = append(warnings, fmt.Sprintf("the cases were not all solved with the same %s: %s", a.name, strings.Join(firstOf(groups, mostGroups), "; ")))
	}
	return warnings
}

func firstOf(items []string, most int) []string {
	if len(items) <= most+1 {
		return items
	}
	return append(items[:most:most], fmt.Sprintf("%d more", len(items)-most))
}

func (c Cohort) withResults() Cohort {
	return slices.DeleteFunc(slices.Clone(c), func(m Member) bool { return m.Result == nil })
}

// origins lists how each case was solved.
func (c Cohort) origins() *table {
	t := newTable(4, "Case", "Release", "Protocol", "Settings")
	for _, m := range c.withResults() {
		cells := []cell{m.heading()}
		for _, a := range aspects {
			cells = append(cells, cell{Text: a.shown(m), Class: "text"})
		}
		t.add(cells...)
	}
	return t
}
