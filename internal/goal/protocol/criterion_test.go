package protocol

import (
	"bytes"
	"encoding/gob"
	"errors"
	"os"
	"reflect"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
)

// everyTable is in canonical form.
const everyTable = `fractions = 30

[[derived]]
name = "Ring"
from = ["PTV", "Boost"]
margin = 20
within = ["Body"]
less = ["PTV"]
less_margin = -2.5
optional = true

[[derived]]
name = "Rind"
portpy = "(PTV+5) - PTV"

[[structure]]
name = "PTV"
triangle = [-inf, 60, inf]
scenarios = "all"

[[structure]]
name = "PTV"
at_most = [62, inf]
of_mean = true

[[structure]]
name = "ptv"
mean_weight = 2
mean_from = 61

[[criterion]]
structure = "PTV"
require = "D99% >= 66.5 Gy"
aim = 70
priority = 2
scenarios = "all"
optional = true

[[criterion]]
structure = "Ring"
require = "Mean <= inf Gy"
aim = 0

[[criterion]]
structure = "Lung"
require = "V20Gy <= 300 cc"
`

func TestEveryTableSurvivesTextAndGob(t *testing.T) {
	for _, text := range []string{everyTable, Builtin(Draft).TOML(), Builtin(OpenKBP).TOML()} {
		p := mustParse(t, text)
		if got := p.TOML(); got != text {
			t.Errorf("%s\nrendered as\n%s", text, got)
		}
		var wire bytes.Buffer
		var received Protocol
		if err := errors.Join(gob.NewEncoder(&wire).Encode(p), gob.NewDecoder(&wire).Decode(&received)); err != nil || !reflect.DeepEqual(&received, p) {
			t.Errorf("%+v was received as %+v, %v", p, received, err)
		}
	}
}

func requiring(requirement string) string {
	return "[[criterion]]\nstructure = 'Cord'\nrequire = '" + requirement + "'\n"
}

func TestRequirementsAsPeopleTypeThem(t *testing.T) {
	for want, spellings := range map[string][]string{
		"D95% >= 59.85 Gy": {"D95%≥59.85Gy", "d95 > 59.85 gy", " D 95 % => 5985 cGy ", "D95%[Gy] >= 59.85", "D95%[cGy] ⩾ 5985", "D₉₅ ≥ 59.85 Gy", "D_95 > = 59.85 GY"},
		"D0.1cc <= 45 Gy":  {"D0.1cm3 < 45 Gy", "D0.1 cm³ ≤ 45 Gy", "D.1cc[Gy] <= 45 Gy", "D0.10 mL =< 4.5e3 cGy"},
		"Mean <= 26 Gy":    {"Dmean<26Gy", "MEAN DOSE ≤ 26 Gy", "Mean[Gy] <= 26", "D_avg <= 26 Gy", "Mean (Gy) < 26"},
		"Max <= 45 Gy":     {"Dmax <= 45 Gy", "maximum < 45. Gy"},
		"Min >= 45 Gy":     {"Dmin >= 45 Gy"},
		"D50% <= 9 Gy":     {"Median <= 9 Gy"},
		"V20Gy <= 30 %":    {"V20 < 30%", "V20Gy[%] <= 30", "V2000cGy ≤ 30 %", "v 20 gy <= 30 ％"},
		"V20Gy <= 300 cc":  {"V20Gy[cc] <= 300", "V20Gy < 300 cm^3"},
	} {
		for _, typed := range append(spellings, want) {
			if c := mustParse(t, requiring(typed)).Criteria[0]; c.String() != want || c.Typed != strings.Map(plainSpace, typed) || c.Priority != 1 {
				t.Errorf("%q: got %q, typed %q, of priority %d; want %q", typed, c.Requirement, c.Typed, c.Priority, want)
			}
		}
	}
}

func TestAnAimIsInTheLimitsUnit(t *testing.T) {
	for text, want := range map[string]float64{
		requiring("Mean <= 2600 cGy") + "aim = 2000":     20,
		requiring("Mean <= 2600 cGy") + "aim = '20 Gy'":  20,
		requiring("Mean <= 26 Gy") + "aim = '2000 cGy'":  20,
		requiring("V60Gy >= 0 %") + "aim = 95":           95,
		requiring("V66Gy <= 100 %") + "aim = '2 %'":      2,
		requiring("D99% >= 6650 cGy") + "aim = 6_650.00": 66.5,
	} {
		if got := *mustParse(t, text).Criteria[0].Aim; got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestDoubtfulRequirementsAreRefused(t *testing.T) {
	for explanation, requirements := range map[string][]string{
		"limit in % or cc":    {"V20 <= 30", "V20Gy <= 0.3", "V20Gy <= 30 Gy"},
		"limit in Gy or cGy":  {"Max <= 4500", "D95 >= 95", "Mean <= 3 cc"},
		"of a prescription":   {"V95% >= 98 %", "D95% >= 95%", "D95%[%] >= 95", "V107 <= 2 %", "Dmax < 110 %"},
		"decimal comma":       {"D99% >= 66,5 Gy", "D0,1cc <= 45 Gy", "Max <= 4,500 cGy"},
		"gap between digits":  {"Max <= 4 500 cGy", "D95 50 Gy"},
		"above 100 %":         {"D101% >= 5 Gy", "D700 <= 15 Gy", "V20Gy <= 120 %"},
		"in cc or %":          {"D0.03 <= 45 Gy"},
		"cold volume":         {"CV15Gy[cc] >= 700", "DC700cc[Gy] <= 15"},
		"neither >= nor":      {"", "Mean = 26 Gy", "Mean ? 26 Gy"},
		"more than one sign":  {"50 Gy <= Mean <= 52 Gy", "Mean <> 2 Gy"},
		"known metric":        {"NTCP <= 3 Gy", "26 Gy >= Mean", "Cord Max <= 45 Gy", "D-5% >= 3 Gy"},
		"one number":          {"Mean <= nan Gy", "Mean <=", "Mean <= 20-26 Gy", "Mean <= 2 Gy/fx"},
		"negative":            {"Mean <= -1 Gy"},
		"too large":           {"Mean <= 1e999 Gy"},
		"finite":              {"Min >= inf Gy"},
		"keep one":            {"D95%[Gy] >= 5000 cGy"},
		"where a":             {"D20Gy <= 30 Gy", "V2cc <= 30 %"},
		"every voxel gets":    {"V0Gy <= 30 %"},
		"so it asks nothing;": {"V60Gy >= 0 %", "V66Gy <= 100 %", "Mean <= inf Gy"},
	} {
		for _, requirement := range requirements {
			wantMistake(t, mistake{requiring(requirement), ", line 3:", explanation})
		}
	}
}

func TestMistakesInTheOtherTablesAreExplained(t *testing.T) {
	mean, ring := requiring("Mean <= 26 Gy"), "[[derived]]\nname = 'Ring'\nfrom = 'PTV'\n"
	for _, m := range []mistake{
		{"[[criteria]]", ", line 1:", "[[criterion]]"},
		{"[criterion]", ", line 1:", "double brackets"},
		{"[[criterion]]\nname = 'Cord'", ", line 2:", "with structure ="},
		{"[[criterion]]\nstructure = Cord", ", line 2:", "in quotes"},
		{"[[criterion]]\nstructure = 'Cord'", ", line 1:", "no requirement"},
		{"[[criterion]]\nrequire = 'Max < 1 Gy'", ", line 1:", "no structure"},
		{"[[criterion]]\nrequire = Max < 1 Gy", ", line 2:", "in quotes"},
		{mean + "aim = 30", ", line 4:", "less strict"},
		{mean + "aim = -1", ", line 4:", "negative"},
		{mean + "aim = 20 Gy", ", line 4:", "in quotes"},
		{mean + "aim = '20 %'", ", line 4:", "states none"},
		{mean + "aim = '20 cc'", ", line 4:", "another unit"},
		{"prescription = 0\n" + mean, ", line 1:", "above 0"},
		{"prescription = -70\n" + mean, ", line 1:", "above 0"},
		{"prescription = 7000\n" + mean, ", line 1:", "may be in cGy"},
		{"prescription = '95 %'\n" + mean, ", line 1:", "not a dose"},
		{"prescription = [70, 56]\n" + mean, ", line 1:", "PTV70 = 70"},
		{"prescription = {}\n" + mean, ", line 1:", "empty"},
		{"prescription = 70 Gy\n" + mean, ", line 1:", "without the unit"},
		{"prescription = { PTV = 70, ptv = 60 }\n" + mean, ", line 1:", "already given"},
		{"prescription = 70\nprescription.PTV = 60\n" + mean, ", line 2:", "already given"},
		{mean + "prescription = 70", ", line 4:", "wrong place"},
		{"safeguards = 'no'\n" + mean, ", line 1:", "neither true nor false"},
		{requiring("Mean <= 2600 cGy") + "aim = 20", ", line 4:", `aim = "20 cGy"`},
		{requiring("V20Gy >= 90 %") + "aim = 101", ", line 4:", "out of reach"},
		{mean + "priority = 0", ", line 4:", "whole number"},
		{mean + "priority = 1.5", ", line 4:", "whole number"},
		{mean + "scenarios = true", ", line 4:", `"nominal"`},
		{mean + "weight = 2", ", line 4:", "below a [[structure]]"},
		{mean + "matrix = 'a'\n" + mean + "matrix = 'b'", ", line 5:", "another matrix on line 1"},
		{"draft = true\n" + mean, ", line 1:", "whole protocol"},
		{header + "at_most = [inf, inf]", ", line 3:", "inner corner"},
		{header + "at_most = [-inf, 3]", ", line 3:", "inner corner"},
		{header + "at_least = [3, inf]", ", line 3:", "inner corner"},
		{header + "trapezoid = [1, 2, inf, inf]", ", line 3:", "inner corner"},
		{header + "at_most = [3, Inf]", ", line 3:", "lower case"},
		{sound + "mean_from = 3", ", line 1:", "add mean_weight"},
		{header + "mean_weight = 1\nof_mean = true", ", line 1:", "no shape"},
		{ring, ":", "empty"},
		{ring + "margin = 5 mm", ", line 4:", "in mm"},
		{ring + "less_margin = 5", ", line 1:", "add less"},
		{ring + "less = []", ", line 4:", "empty list"},
		{ring + "portpy = 'PTV+5'", ", line 1:", "keep either"},
		{ring + ring, ", line 4:", "already derived on line 1"},
	} {
		wantMistake(t, m)
	}
}

func TestPercentagesAreOfTheStructuresOwnPrescriptionOrElseTheHighest(t *testing.T) {
	criterion := func(structure, require, more string) string {
		return "[[criterion]]\nstructure = '" + structure + "'\nrequire = '" + require + "'\n" + more + "\n"
	}
	criteria := criterion("ptv_low", "V95% >= 98%", "") + criterion("PTV high", "D98% >= 95 %", "aim = 98") + criterion("Body", "Dmax < 107%", "aim = '72 Gy'")
	for _, text := range []string{
		"prescription = { 'PTV high' = 70, 'PTV low' = 59.4 }\n" + criteria,
		"prescription.'PTV high' = '70 Gy'\nprescription.'PTV low' = '5940 cGy'\n" + criteria,
		criteria + "[prescription]\n'PTV high' = 70.0\n'PTV low' = 59.4\n",
	} {
		p := mustParse(t, "safeguards = false\n"+text)
		var got []string
		for _, c := range p.Criteria {
			got = append(got, c.String()+" to "+formatNumber(c.Aimed().Limit))
		}
		if want := "V56.43Gy >= 98 % to 98; D98% >= 66.5 Gy to 68.6; Max <= 74.9 Gy to 72"; strings.Join(got, "; ") != want {
			t.Errorf("%s: got %q", text, got)
		}
		if again := mustParse(t, p.TOML()); again.TOML() != p.TOML() || !again.NoSafeguards || len(again.Prescriptions) != 2 {
			t.Errorf("%s\nwas read back as\n%s", p.TOML(), again.TOML())
		}
	}
	if got := mustParse(t, "prescription = 60\n"+criteria[:strings.Index(criteria, "\n\n")]).Criteria[0].At; got != 57 {
		t.Errorf("95%% of 60 Gy is %v", got)
	}
}

func TestSplitMetric(t *testing.T) {
	for text, want := range map[string]string{
		"Spinal Cord D0.1cc": "Spinal Cord|D0.1cc|Gy", " PTV 70  D 99 %": "PTV 70|D99%|Gy", "Core D mean": "Core|Mean|Gy",
		"Max Mean dose": "Max|Mean|Gy", "Lung V20Gy": "Lung|V20Gy|%", "Lung V20Gy [cc]": "Lung|V20Gy|cc", "PTV V95%": "PTV|V95%|%",
	} {
		if name, m, err := SplitMetric(text); err != nil || name+"|"+m.String()+"|"+m.Unit() != want {
			t.Errorf("%q: got %q, %v, %v; want %s", text, name, m, err, want)
		}
	}
	for _, text := range []string{"", "Mean", "Spinal Cord", "PTV Mean[%]", "Core Mean <= 3 Gy"} {
		if _, _, err := SplitMetric(text); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%q: got %v, want an input error", text, err)
		}
	}
}

func TestAFileHidesOnlyTheLaterBuiltins(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.WriteFile(Draft, []byte(sound), 0o600), os.WriteFile(Thesis, []byte(sound), 0o600), os.Mkdir(OpenKBP, 0o700)); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]*Protocol{Draft: mustParse(t, sound), Thesis: Builtin(Thesis), OpenKBP: Builtin(OpenKBP)} {
		if got, err := Load(name); err != nil || got.TOML() != want.TOML() {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}
