package protocol

import (
	"regexp"

	"github.com/agnivade/levenshtein"
)

var digitRuns = regexp.MustCompile(`[\d.]+`)

// lettersOf parts a name into what a slip of the hand may change, and what it may not.
func lettersOf(name string) (letters, fixed string) {
	for _, t := range termsOf(name) {
		letters, fixed = letters+digitRuns.ReplaceAllString(t.organ(), ""), fixed+t.operator+t.side+t.prv
		for _, word := range t.words {
			if digitRuns.MatchString(word) || targetWord.MatchString(word) {
				fixed += word
			}
		}
	}
	return letters, fixed
}

// Near returns the structure whose name is most like a name, or "" if none is likely to be meant. It is never of
// the other side, or of another dose.
func Near(name string, structures []string) (near string) {
	const lettersPerEdit, longest = 5, 64
	wanted, wantedFixed := lettersOf(name)
	fewest := min(2, len(wanted)/lettersPerEdit) + 1
	for _, other := range structures {
		letters, fixed := lettersOf(other)
		if fixed != wantedFixed || letters == "" || len(letters) > longest || fold(other) == fold(name) {
			continue
		}
		if edits := levenshtein.ComputeDistance(letters, wanted); edits < fewest {
			near, fewest = other, edits
		}
	}
	return near
}
