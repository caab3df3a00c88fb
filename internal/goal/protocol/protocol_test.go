package protocol

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/outside"
	"fuzzyrt/internal/goal/fuzzy"
)

// everyKey is in canonical form.
const everyKey = `max_fluence = 250.5
per_structure = true
smoothing = 1e-05

[[structure]]
name = "PTV"
trapezoid = [40, 45.5, 47, 52]
weight = 10

[[structure]]
name = "Boost"
at_least = [50, 50]
optional = true

[[structure]]
name = "Œsophage"
triangle = [-1, 11.4, 38]
mean_weight = 0.25

[[structure]]
name = "Lens"
at_most = [0, 0]

[[structure]]
name = "Body"
mean_weight = 2
`

func mustParse(t *testing.T, text string) *Protocol {
	t.Helper()
	p, err := Parse("p.toml", text)
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return p
}

func TestEveryKey(t *testing.T) {
	want := &Protocol{Name: "p.toml", MaxFluence: 250.5, PerStructure: true, Smoothing: 1e-5, Goals: []Goal{
		{Structure: "PTV", Dose: fuzzy.Number{A: 40, B: 45.5, C: 47, D: 52}, Weight: 10, Line: 5},
		{Structure: "Boost", Dose: fuzzy.AtLeast(50, 50), Weight: 1, Optional: true, Line: 10},
		{Structure: "Œsophage", Dose: fuzzy.Triangle(-1, 11.4, 38), Weight: 1, MeanWeight: 0.25, Line: 15},
		{Structure: "Lens", Dose: fuzzy.AtMost(0, 0), Weight: 1, Line: 20},
		{Structure: "Body", Dose: fuzzy.Any(), Weight: 1, MeanWeight: 2, Line: 24},
	}}
	if got := mustParse(t, everyKey); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	if got := want.TOML(); got != everyKey {
		t.Errorf("rendered as\n%s", got)
	}
}

func TestUntidyFilesGiveTheSameProtocol(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(everyKey)
	if err != nil {
		t.Fatal(err)
	}
	changed := func(oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(everyKey) }
	for name, text := range map[string]string{
		"mark and CRLF":  "\uFEFF" + changed("\n", "\r\n"),
		"UTF-16":         wide,
		"Windows-1252":   changed("Œ", "\x8c"),
		"stray spaces":   changed("\n", " \t\n  ", `"PTV"`, `" PTV "`, "[[structure]]", "[[ structure ]]"),
		"pasted spaces":  changed(" = ", "\u00a0=\u200b "),
		"keys' spelling": changed("[[structure", "[[Structure", "name", "NAME", "at_most", "AtMost", "max_fluence", `"Max fluence"`),
		"other numbers":  changed("= 10", "= 1_0.0", "[40, ", "[ # low\n4e1,", "= 2\n", "= +2"),
	} {
		if got := mustParse(t, text).TOML(); got != everyKey {
			t.Errorf("%s: read as\n%s", name, got)
		}
	}
}

func TestInlineTables(t *testing.T) {
	got := mustParse(t, "structure = [\n{name = 'a', at_most = [1,2]},\n{name = 'b', mean_weight = 3}]\nsmoothing = 4")
	want := &Protocol{Name: "p.toml", Smoothing: 4, Goals: []Goal{
		{Structure: "a", Dose: fuzzy.AtMost(1, 2), Weight: 1, Line: 2},
		{Structure: "b", Dose: fuzzy.Any(), Weight: 1, MeanWeight: 3, Line: 3},
	}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

const (
	header = "[[structure]]\nname = 'Cord'\n"
	sound  = header + "at_most = [1, 2]\n"
)

type mistake struct{ text, place, explanation string }

var mistakes = []mistake{
	{"", ":", "empty"},
	{"# nothing\nmax_fluence = 5", ":", "empty"},
	{"PK\x03\x04\x00\x00\x00\x00", ":", "not a text file"},
	{strings.Repeat("#", maxBytes+1), ":", "longer than"},
	{"max_fluense = 5", ", line 1:", "nearest known key is max_fluence"},
	{"max_fluence = 0", ", line 1:", "above 0"},
	{"max_fluence = inf", ", line 1:", "finite"},
	{"max fluence = 5", ", line 1:", "underscore"},
	{"smoothing = -1", ", line 1:", "negative"},
	{"per_structure = 1", ", line 1:", "neither true nor false"},
	{"per_structure = True", ", line 1:", "lower case"},
	{"name = 'Cord'", ", line 1:", "below a [[structure]]"},
	{"structure = 3", ", line 1:", "list of tables"},
	{"\n[structure]", ", line 2:", "double brackets"},
	{"[[structures]]", ", line 1:", "[[criterion]], [[structure]] and"},
	{"[[structure]]\nat_most = [1, 2]", ", line 1:", "no name"},
	{"[[structure]]\nname = ' '", ", line 2:", "empty"},
	{"[[structure]]\nname = Cord", ", line 2:", "in quotes"},
	{"[[structure]]\nname = “Cord”", ", line 2:", "straight quotes"},
	{header, ", line 1:", "no goal"},
	{header + "mean_weight = 1\nweight = 2", ", line 1:", "no shape"},
	{header + "triangel = [1, 2, 3]", ", line 3:", "nearest known key is triangle"},
	{header + "triangle = [1, 3, 2]", ", line 3:", "out of order"},
	{header + "triangle = [2, 2, 2]", ", line 3:", "exactly 2 Gy"},
	{header + "triangle = [1, nan, 3]", ", line 3:", "NaN"},
	{header + "triangle = [1, NaN, 3]", ", line 3:", "finite"},
	{header + "triangle = [24,15, 48,3, 53,13]", ", line 3:", "decimal comma"},
	{header + "at_most = [11,4; 38]", ", line 3:", "decimal comma"},
	{header + "at_most = [11,05, 38]", ", line 3:", "decimal comma"},
	{header + "at_most = 38", ", line 3:", "list of 2 doses"},
	{header + "at_most = [11 Gy, 38 Gy]", ", line 3:", "without the unit"},
	{header + "at_most = ['11', '38']", ", line 3:", "without quotes"},
	{header + "at_most = [11, 38\n", ", line 3:", "TOML"},
	{sound + "weight = 0,5", ", line 4:", "decimal comma"},
	{sound + "weight = '0,5'", ", line 4:", "decimal comma"},
	{sound + "weight = .5", ", line 4:", "each side of the point"},
	{sound + "weight = -1", ", line 4:", "negative"},
	{sound + "mean_weight = -1", ", line 4:", "negative"},
	{sound + "weight = 1\nWeight = 2", ", line 5:", "already given on line 4"},
	{sound + "at_least = [0, 1]", ", line 4:", "second shape"},
	{sound + "smoothing = 1", ", line 4:", "above the first"},
}

func wantMistake(t *testing.T, m mistake) {
	t.Helper()
	_, err := Parse("p.toml", m.text)
	if !errors.Is(err, fault.ErrInput) || !strings.HasPrefix(err.Error(), "p.toml"+m.place) || !strings.Contains(err.Error(), m.explanation) || strings.Contains(err.Error(), "%!") {
		t.Errorf("%.80q: got %v, want p.toml%s and %q", m.text, err, m.place, m.explanation)
	}
}

func TestMistakesAreExplained(t *testing.T) {
	for _, m := range mistakes {
		wantMistake(t, m)
	}
}

func TestMatch(t *testing.T) {
	structures := []string{"Parotid (L)", "PTV 0–46Gy", "SPINAL_CORD", "ring 1", "Ring-1"}
	match := func(goals ...Goal) (indices []int, err error) {
		for _, goal := range goals {
			index, failure := (&Protocol{Name: "p"}).Find(goal.Structure, goal.Optional, 0, "patient", structures)
			indices, err = append(indices, index), errors.Join(err, failure)
		}
		return indices, err
	}
	got, err := match(Goal{Structure: "Spinal Cord"}, Goal{Structure: "Lens", Optional: true}, Goal{Structure: "ptv 0-46 Gy"}, Goal{Structure: "ring 1"})
	if want := []int{2, Absent, 1, 3}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	for _, goal := range []Goal{{Structure: "Parotid"}, {Structure: "RING 1"}, {Structure: "ring1", Optional: true}} {
		if _, err := match(goal); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "SPINAL_CORD") {
			t.Errorf("%q: got %v, want an error that lists the structures", goal.Structure, err)
		}
	}
}

func TestOutsideFilesEqualTheBuiltins(t *testing.T) {
	for _, name := range []string{HeadAndNeck, Thesis, OpenKBP, CShapeEasier, CShapeHarder} {
		file, err := Load(outside.Path(t, "protocols/"+name+".toml"))
		if err != nil {
			t.Fatal(err)
		}
		if got, want := Builtin(name).TOML(), file.TOML(); got != want {
			t.Errorf("%s is\n%s\nwant\n%s", name, got, want)
		}
	}
}

// FuzzParse checks that any text is either refused as bad input or survives being written and read.
func FuzzParse(f *testing.F) {
	f.Add(everyKey)
	f.Add(everyTable)
	f.Add(requiring("d95%[cGy] ≥ 6.65e3") + "aim = '70 Gy'")
	f.Add(`structure = [{name = "a\u00a0\"\\\tb", at_least = [-0.0, 1e22]}]`)
	for _, m := range mistakes {
		f.Add(m.text[:min(len(m.text), 200)])
	}
	values := func(p *Protocol) *Protocol {
		for i := range p.Goals {
			p.Goals[i].Line = 0
		}
		for i := range p.Criteria {
			p.Criteria[i].Line, p.Criteria[i].Typed = 0, ""
		}
		for i := range p.Derived {
			p.Derived[i].Line = 0
		}
		return p
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := Parse("p.toml", text)
		if err != nil {
			if !errors.Is(err, fault.ErrInput) {
				t.Fatalf("not an input error: %v", err)
			}
			return
		}
		if again := mustParse(t, p.TOML()); !reflect.DeepEqual(values(again), values(p)) {
			t.Fatalf("%+v came back as %+v", p, again)
		}
	})
}

func TestANameFromAnotherCodePageGetsAWarning(t *testing.T) {
	const western, cyrillic = "Gr\xf6\xdfe", "\xc3\xee\xf0\xf2\xe0\xed\xfc"
	for name, want := range map[string]int{western: 0, "Гортань": 0, cyrillic: 1} {
		if p, err := Parse("p", "[[structure]]\nmean_weight = 1\nname = '"+name+"'"); err != nil || len(p.Warnings()) != want {
			t.Errorf("%q: got %+v, %v, want %d warnings", name, p, err, want)
		}
	}
}
