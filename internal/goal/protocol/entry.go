package protocol

import (
	"bytes"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"fuzzyrt/internal/goal/fuzzy"
)

// maxMagnitude keeps sums and squares of a protocol's numbers far from overflow.
const maxMagnitude = 1e30

const maxPriority, maxFractions = 1_000_000, 1000

// The values of the key scenarios.
const (
	allScenarios    = "all"
	nominalScenario = "nominal"
)

// entry is one key of a file. Its methods read the value as what the key needs, or say why not.
type entry struct {
	place
	key   string
	value *unstable.Node
	text  []byte // the key and the value as written
}

// refuse reports a bad value. A decimal comma shows up as many faults, so its remedy comes first.
func (e entry) refuse(trouble, remedy string, args ...any) error {
	if !slices.Contains([]string{keyName, keyStructure, keyFrom, keyWithin, keyLess}, e.key) && !bytes.Contains(e.text, []byte("#")) && decimalComma.Match(e.text) {
		remedy += "; " + decimalCommaRemedy
	}
	return e.errorf(e.key+" "+trouble+"; "+remedy, args...)
}

func (e entry) number(node *unstable.Node) (float64, error) {
	var decoded struct{ V float64 }
	if node.Kind != unstable.Float && node.Kind != unstable.Integer {
		return 0, e.refuse("needs a number", "write one such as 2.5, without quotes or a unit")
	}
	if toml.Unmarshal(append([]byte("V="), node.Data...), &decoded) != nil {
		return 0, e.refuse("has %.40q, which cannot be read as a number", "write one such as 2.5 or 1e6", node.Data)
	}
	if !(math.Abs(decoded.V) <= maxMagnitude) {
		return 0, e.refuse("has the value %v", "give a finite number of size at most %g", decoded.V, maxMagnitude)
	}
	return decoded.V, nil
}

func (e entry) weight() (float64, error) {
	v, err := e.number(e.value)
	if err == nil && v < 0 {
		return 0, e.refuse("is negative (%v)", "give 0 or more", v)
	}
	return v, err
}

func (e entry) bound() (float64, error) {
	v, err := e.number(e.value)
	if err == nil && v <= 0 {
		return 0, e.refuse("is %v", "give a number above 0, or leave the key out", v)
	}
	return v, err
}

func (e entry) flag() (bool, error) {
	if e.value.Kind != unstable.Bool {
		return false, e.refuse("is neither true nor false", "write one of them, without quotes")
	}
	return string(e.value.Data) == "true", nil
}

func (e entry) count(most int) (int, error) {
	v, err := e.number(e.value)
	switch {
	case err != nil:
		return 0, e.refuse("needs a whole number", "write one from 1 to %d, without quotes or a unit", most)
	case v < 1 || v > float64(most) || v != math.Trunc(v):
		return 0, e.refuse("is %v", "give a whole number from 1 to %d", v, most)
	}
	return int(v), nil
}

// quantity returns the tidy text of a number, or of a number and its unit in quotes.
func (e entry) quantity() (string, error) {
	if e.value.Kind != unstable.String {
		v, err := e.number(e.value)
		return formatNumber(v), err
	}
	text, err := tidy(string(e.value.Data))
	if err != nil {
		return "", e.errorf("%s %w", e.key, err)
	}
	return text, nil
}

func (e entry) allScenarios() (bool, error) {
	choice := fold(string(e.value.Data))
	if e.value.Kind != unstable.String || choice != allScenarios && choice != nominalScenario {
		return false, e.refuse("is neither %q nor %q", "write one of them, in quotes", allScenarios, nominalScenario)
	}
	return choice == allScenarios, nil
}

func (e entry) name() (string, error) { return e.nameIn(e.value) }

func (e entry) nameIn(node *unstable.Node) (string, error) {
	name := strings.TrimSpace(string(node.Data))
	if node.Kind != unstable.String || fold(name) == "" {
		return "", e.refuse("is empty or not text", `give the structure's name in quotes: %s = "Larynx"`, e.key)
	}
	return name, nil
}

// names reads a list of names, or one alone.
func (e entry) names() (names []string, err error) {
	if e.value.Kind != unstable.Array {
		name, err := e.name()
		return []string{name}, err
	}
	for items := e.value.Children(); items.Next(); {
		name, err := e.nameIn(items.Node())
		if err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	if names == nil {
		return nil, e.refuse("is an empty list", `name some structures: %s = ["PTV70", "PTV56"]`, e.key)
	}
	return names, nil
}

// path reads a file's path and makes it absolute, so that the protocol means the same anywhere.
func (e entry) path(folder string) (string, error) {
	path := strings.TrimSpace(string(e.value.Data))
	switch {
	case e.value.Kind != unstable.String || path == "":
		return "", e.errorf(`%s is empty or not text; give a path in quotes: %[1]s = "doses/ptv.mtx"`, e.key)
	case strings.ContainsFunc(path, unicode.IsControl):
		return "", e.errorf("%s is %.80q, with a control character; %s", e.key, path, backslashRemedy)
	}
	// A protocol written on Windows also works elsewhere.
	if path = filepath.FromSlash(strings.ReplaceAll(path, `\`, "/")); !filepath.IsAbs(path) {
		path = filepath.Join(folder, path)
	}
	return filepath.Abs(path)
}

func (e entry) corner(node *unstable.Node) (float64, error) {
	if node.Kind == unstable.Float && bytes.HasSuffix(node.Data, []byte("inf")) {
		return strconv.ParseFloat(string(node.Data), 64)
	}
	return e.number(node)
}

func (e entry) dose(s shape) (fuzzy.Number, error) {
	var corners []float64
	if e.value.Kind == unstable.Array {
		for items := e.value.Children(); items.Next(); {
			corner, err := e.corner(items.Node())
			if err != nil {
				return fuzzy.Number{}, err
			}
			corners = append(corners, corner)
		}
	}
	if s.allows != nil {
		if len(corners) != s.corners || !s.allows(corners[0], corners[1]) {
			return fuzzy.Number{}, e.refuse("needs a list of %s", "write it like %s = %s", s.needs, s.key, s.example)
		}
		return s.number(corners), nil
	}
	if len(corners) != s.corners {
		return fuzzy.Number{}, e.refuse("needs a list of %d doses, and has %d", "write it like %s = %s", s.corners, len(corners), s.key, s.example)
	}
	if !slices.IsSorted(corners) {
		return fuzzy.Number{}, e.refuse("has its corners out of order: %s", "list them from the lowest dose to the highest", formatCorners(corners))
	}
	dose := s.number(corners)
	if s.key != atMost.key && math.IsInf(dose.B, 0) || s.key != atLeast.key && math.IsInf(dose.C, 0) {
		return fuzzy.Number{}, e.refuse("has an infinite inner corner: %s", "only an outer one can be, as in at_most = [30, inf] or at_least = [-inf, 60]", formatCorners(corners))
	}
	if dose.A == dose.D {
		return fuzzy.Number{}, e.refuse("allows exactly %v Gy and nothing else", "move the outer corners apart, or forbid all dose with at_most = [0, 0]", dose.A)
	}
	return dose, nil
}
