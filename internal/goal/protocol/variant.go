package protocol

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// The conventions are those of AAPM TG-263 (Mayo et al. 2018), and their common departures.
const volumeKinds = `i?[gc]tv|[pi]tv`

var (
	acronym    = regexp.MustCompile(`(?i)` + volumeKinds + `|prv`)
	targetWord = regexp.MustCompile(`^(` + volumeKinds + `)$`)
	lessTarget = regexp.MustCompile(`\p{Pd}[\s_]*(` + volumeKinds + `)`)
	humps      = regexp.MustCompile(`(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll})`)
	joinedSide = regexp.MustCompile(`\b(left|right)(\pL{3})|(\pL{3})(left|right)\b`)
	// A token is a number with any unit, a vertebra such as L1, a word, or a mark such as TG-263's ~, ! and ^.
	token = regexp.MustCompile(`(\d+(?:[.,p]\d+)?) *(c ?gy|gy)?|l\d\b|[\pL\pM]+|[^\s\pZ\p{Pd}()\[\].,]`)

	sides     = map[string]string{"l": "left", "lt": "left", "left": "left", "r": "right", "rt": "right", "right": "right"}
	operators = map[string]string{"minus": "-", "not": "-", "−": "-", "+": "+", "&": "&", "|": "|", "/": "/", "^": "^"}
	vessels   = map[string]string{"a": "artery", "v": "vein"}
	fullWords = map[string]string{
		"glnd": "", "gland": "", "nrv": "nerve", "plex": "plexus", "musc": "muscle", "constrict": "constrictor", "oesophagus": "esophagus",
		"submand": "submandibular", "smg": "submandibular", "fem": "femur", "femoral": "femur", "ves": "vesicles", "chiasma": "chiasm",
	}
	usualNames = map[string]string{
		"external": "body", "externalcontour": "body", "bodycontour": "body", "patient": "body",
		"cord": "spinalcord", "myelon": "spinalcord", "bonemandible": "mandible", "mandiblebone": "mandible",
		"chiasm": "opticchiasm", "eyeball": "eye", "globe": "eye",
		"totallung": "lungs", "lungtotal": "lungs", "bothlungs": "lungs",
	}
)

// term is one structure within a name: "Lung_L-PTV" has two.
type term struct {
	operator string   // that joins it to the term before
	words    []string // in full and in lower case; a dose is in Gy
	side     string
	prv      string // "prv" and its margin, for a planning organ-at-risk volume
	ordered  bool   // its words may mean something else in another order
}

// termsOf takes a name apart.
func termsOf(name string) []term {
	text := acronym.ReplaceAllStringFunc(strings.ReplaceAll(norm.NFKC.String(name), "_", " "), func(found string) string { return " " + strings.ToLower(found) + " " })
	for range 2 { // in LtAParotid, the humps overlap
		text = humps.ReplaceAllString(text, "$1$3 $2$4")
	}
	text = lessTarget.ReplaceAllString(joinedSide.ReplaceAllString(strings.ToLower(text), "$1$3 $2$4"), " minus $1")
	terms, previous := []term{{ordered: strings.Contains(text, "-")}}, ""
	for _, found := range token.FindAllStringSubmatch(text, -1) {
		t, word, number := &terms[len(terms)-1], found[0], found[1]
		switch full, abbreviated := fullWords[word]; {
		case operators[word] != "":
			terms = append(terms, term{operator: operators[word], ordered: true})
		case sides[word] != "":
			t.side += sides[word]
		case word == "prv", word == "mm" && t.prv != "":
			t.prv = cmp.Or(t.prv, word)
		case number != "" && previous == "prv":
			t.prv += cmp.Or(strings.TrimLeft(number, "0"), "0")
		case number != "":
			t.words, t.ordered = append(t.words, numberIn(number, found[2], slices.ContainsFunc(t.words, targetWord.MatchString))), true
		case vessels[word] != "" && t.words == nil:
			t.words = []string{vessels[word]}
		case abbreviated:
			t.words = append(t.words, full)
		case len(word) == 1: // Lung_S is a part of one lung, and Lungs are both
			t.words, t.ordered = append(t.words, " "+word+" "), true
		default:
			t.words, t.ordered = append(t.words, strings.TrimSuffix(word, "gland")), t.ordered || targetWord.MatchString(word)
		}
		previous = word
	}
	return terms
}

// numberIn spells a dose in Gy, and leaves other numbers as they are, such as those of PTV1 and PTV-03.
func numberIn(digits, typedUnit string, ofTarget bool) string {
	const leastDose, leastInCentigray = 10, 1000
	digits = strings.NewReplacer(",", ".", "p", ".").Replace(digits)
	value, _ := strconv.ParseFloat(digits, 64)
	switch {
	case typedUnit == "" && (!ofTarget || value < leastDose || digits[0] == '0'):
		return " " + digits + " "
	case strings.HasPrefix(typedUnit, "c"), typedUnit == "" && value >= leastInCentigray:
		value, _ = strconv.ParseFloat(digits+"e-2", 64)
	}
	return " " + strconv.FormatFloat(value, 'f', -1, 64) + "gy "
}

func (t term) organ() string {
	organ := strings.Join(t.words, "")
	return cmp.Or(usualNames[organ], organ)
}

// means reports whether two terms stand for the same thing.
func (t term) means(other term) bool {
	if t.operator != other.operator || t.side != other.side || t.prv != other.prv {
		return false
	}
	sorted := func(words []string) string { return strings.Join(slices.Sorted(slices.Values(words)), "") }
	return t.organ() == other.organ() || !t.ordered && !other.ordered && sorted(t.words) == sorted(other.words)
}

// variantsOf lists the structures whose names say the same as a name in another convention.
func variantsOf(name string, structures []string) (found []int) {
	wanted := termsOf(name)
	if wanted[0].organ() == "" {
		return nil
	}
	for i, other := range structures {
		if slices.EqualFunc(wanted, termsOf(other), term.means) {
			found = append(found, i)
		}
	}
	return found
}
