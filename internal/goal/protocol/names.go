package protocol

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"fuzzyrt/internal/base/fault"
)

// Absent is the index that Find gives an optional structure that the case lacks.
const Absent = -1

// Match lists the structures that a name may mean: those spelt exactly so, or else those that differ in case or
// spacing, or else its variants, such as LeftParotid for Parotid_L.
func Match(name string, structures []string) []int {
	var alike, exact []int
	for i, other := range structures {
		if other == name {
			exact = append(exact, i)
		}
		if fold(other) == fold(name) {
			alike = append(alike, i)
		}
	}
	switch {
	case exact != nil:
		return exact
	case alike != nil:
		return alike
	}
	return variantsOf(name, structures)
}

// Find returns the index, among a case's structures, of the only one that a line's name matches.
func (p *Protocol) Find(name string, optional bool, line int, caseName string, structures []string) (int, error) {
	found := Match(name, structures)
	var trouble string
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		trouble = fmt.Sprintf("%q matches both %q and %q in %s; spell it as one of them, or rename one in the case",
			name, structures[found[0]], structures[found[1]], caseName)
	case optional:
		return Absent, nil
	case Near(name, structures) != "":
		trouble = fmt.Sprintf("%s has no structure %q; if its %q is meant, write that", caseName, name, Near(name, structures))
	default:
		trouble = fmt.Sprintf("%s has no structure %q; use a protocol with the case's own names, or %s", caseName, name, p.OptionalRemedy())
	}
	if otherCodePage.MatchString(name) {
		trouble += "; " + otherCodePageRemedy
	}
	return Absent, fault.Inputf("%s: %s. The case's structures are: %q", p.Place(line), trouble, structures)
}

// OptionalRemedy says how to let a case lack a structure.
func (p *Protocol) OptionalRemedy() string {
	if IsTable(p.Name) {
		return `put yes in a column "optional"`
	}
	return "mark the structure optional = true"
}

var operand = regexp.MustCompile(`[\pL\pN][\pL\pN_.$^-]*`)

// Sources lists the names that a derived structure is made of, and in PortPy's notation its margins too.
func (d Derived) Sources() []string {
	return slices.Concat(d.From, d.Within, d.Less, operand.FindAllString(d.PortPy, -1))
}

// fold reduces a name or a key to what tells it from others: not case, spacing, underscores or hyphens.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || unicode.In(r, unicode.White_Space, unicode.Dash, unicode.Cf) {
			return -1
		}
		return r
	}, cases.Fold().String(norm.NFKC.String(name)))
}

// nearest returns the known key that the fewest edits make of the given one, and their number.
func nearest(key string, known []string) (best string, edits int) {
	key, edits = fold(key), math.MaxInt
	key = key[:min(len(key), 64)]
	for _, candidate := range known {
		if distance := levenshtein.ComputeDistance(key, fold(candidate)); distance < edits {
			best, edits = candidate, distance
		}
	}
	return best, edits
}

// NameKey is equal for two names exactly when a protocol cannot tell them apart, and empty for a
// name that it cannot write.
func NameKey(name string) string { return fold(name) }

// otherCodePage matches what Cyrillic, Greek or East Asian text becomes when read as Windows-1252.
var otherCodePage = regexp.MustCompile(`[¡-ÿ]{3}|ƒ`)

const otherCodePageRemedy = "if the file is in a code page other than Windows-1252, save it as UTF-8"

// Warnings lists what a table has in vain, and the names that seem to have been decoded wrongly.
func (p *Protocol) Warnings() []string {
	warnings, named := p.unreadWarnings(), p.Mentions()
	for _, d := range p.Derived {
		named = append(named, Mention{Structure: d.Name, Line: d.Line})
	}
	for _, m := range named {
		if otherCodePage.MatchString(m.Structure) {
			warnings = append(warnings, fmt.Sprintf("%s: the name reads as %q; %s", p.Place(m.Line), m.Structure, otherCodePageRemedy))
		}
	}
	return warnings
}
