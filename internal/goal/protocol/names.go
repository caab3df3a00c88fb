package protocol

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"fuzzyrt/internal/base/fault"
)

// Absent is the index that Match gives an optional goal whose structure the case lacks.
const Absent = -1

// Match returns, for each goal, the index of its structure among a case's structures.
func (p *Protocol) Match(caseName string, structures []string) ([]int, error) {
	byName := map[string][]int{}
	for i, name := range structures {
		byName[fold(name)] = append(byName[fold(name)], i)
	}
	indices := make([]int, len(p.Goals))
	for i, goal := range p.Goals {
		var trouble string
		switch found := byName[fold(goal.Structure)]; {
		case len(found) == 1:
			indices[i] = found[0]
			continue
		case len(found) > 1:
			trouble = fmt.Sprintf("%q matches both %q and %q in %s; rename one of them in the case",
				goal.Structure, structures[found[0]], structures[found[1]], caseName)
		case goal.Optional:
			indices[i] = Absent
			continue
		default:
			trouble = fmt.Sprintf("%s has no structure %q; use a protocol with the case's own names, or mark the structure optional = true",
				caseName, goal.Structure)
		}
		if otherCodePage.MatchString(goal.Structure) {
			trouble += "; " + otherCodePageRemedy
		}
		return nil, fault.Inputf("%s: %s. The case's structures are: %q", p.Place(goal), trouble, structures)
	}
	return indices, nil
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

// Warnings lists the names that seem to have been decoded wrongly.
func (p *Protocol) Warnings() (warnings []string) {
	for _, goal := range p.Goals {
		if otherCodePage.MatchString(goal.Structure) {
			warnings = append(warnings, fmt.Sprintf("%s: the name reads as %q; %s", p.Place(goal), goal.Structure, otherCodePageRemedy))
		}
	}
	return warnings
}
