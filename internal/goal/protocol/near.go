package protocol

import (
	"regexp"
	"strings"

	"github.com/agnivade/levenshtein"
)

var (
	words = regexp.MustCompile(`\p{Lu}{2,}\b|\p{Lu}?\p{Ll}+|\p{Lu}+|\d+(\.\d+)?|\pL+`)
	// sidePrefix finds the side in a name such as LParotid.
	sidePrefix = regexp.MustCompile(`^([LR])(\p{Lu}\p{Ll})`)

	sides      = map[string]string{"l": "left", "lt": "left", "left": "left", "r": "right", "rt": "right", "right": "right"}
	usualNames = map[string]string{"external": "body", "patient": "body", "cord": "spinalcord", "oesophagus": "esophagus"}
)

// parts is a structure's name taken apart.
type parts struct{ organ, side, numbers string }

func partsOf(name string) (p parts) {
	for _, word := range words.FindAllString(sidePrefix.ReplaceAllString(name, "$1 $2"), -1) {
		switch word = fold(word); {
		case word == "" || word == "gy" || word == "cgy" || word == "gland" || word == "glnd":
		case sides[word] != "":
			p.side += sides[word]
		case len(word) == 4 && word[0] <= '9' && strings.HasSuffix(word, "00"): // in cGy
			p.numbers += " " + word[:2]
		case word[0] <= '9':
			p.numbers += " " + word
		default:
			p.organ += word
		}
	}
	if usual, has := usualNames[p.organ]; has {
		p.organ = usual
	}
	return p
}

// Near returns the structure whose name is most like a name, or "" if none is likely to be meant. It is never of
// the other side, or of another dose.
func Near(name string, structures []string) (near string) {
	const lettersPerEdit, longest = 5, 64
	wanted := partsOf(name)
	fewest := min(2, len(wanted.organ)/lettersPerEdit) + 1
	for _, other := range structures {
		p := partsOf(other)
		if p.side != wanted.side || p.numbers != wanted.numbers || p.organ == "" || len(p.organ) > longest || fold(other) == fold(name) {
			continue
		}
		if edits := levenshtein.ComputeDistance(p.organ, wanted.organ); edits < fewest {
			near, fewest = other, edits
		}
	}
	return near
}
