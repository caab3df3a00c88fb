package portpy

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/raw"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func patient() *Patient {
	p := must(Read(context.Background(), dataset.Folder{Path: "../testdata/portpy", Names: []string{"Beams/Beam_0_MetaData.json"}}))
	must(0, p.Shelf.Read(context.Background(), []int{0}))
	return p
}

// stepped is one step of a margin, voxel by voxel.
func stepped(flags []bool, size [3]int, thick, shrink bool) []bool {
	next := slices.Clone(flags)
	for voxel := range flags {
		for k := range 27 {
			dx, dy, dz := k%3-1, k/3%3-1, k/9-1
			x, y, z := voxel%size[0]+dx, voxel/size[0]%size[1]+dy, voxel/size[0]/size[1]+dz
			inside := min(x, y, z) >= 0 && x < size[0] && y < size[1] && z < size[2]
			if set := inside && flags[(z*size[1]+y)*size[0]+x]; dx*dy*dz == 0 && (thick || dz == 0) && set != shrink {
				next[voxel] = set
			}
		}
	}
	return next
}

func TestMarginsAreStepsToTheNeighbours(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, size := range [][3]int{{1, 9, 4}, {64, 14, 7}, {130, 15, 8}} {
		for _, shrink := range []bool{false, true} {
			flags := make([]bool, size[0]*size[1]*size[2])
			for voxel := range flags {
				flags[voxel] = (random.IntN(900) == 0 || voxel == 30) != shrink
			}
			got := pack("", size, flags).resized(5, [3]float64{1, 1, 2.5}, shrink) // two rounds of two steps
			for step := range 4 {
				flags = stepped(flags, size, step < 2, shrink)
			}
			if !slices.Equal(got, pack("", size, flags).words) {
				t.Errorf("the margin differs on a grid of %v, shrinking: %v", size, shrink)
			}
		}
	}
}

func TestASmallFileCannotClaimAVastArray(t *testing.T) {
	vast := array{Array: raw.Array{Len: 1 << 28}, fileSize: 1 << 20}
	if _, err := vast.readFinite(t.Context(), maxFieldBeamlets); err == nil || vast.checkRoom() == nil {
		t.Error("it was accepted")
	}
	if vast.fileSize = 1 << 24; vast.checkRoom() != nil {
		t.Error("a file that compresses by 64 was refused")
	}
}

func criteria(entries string) *Protocol {
	return &Protocol{Criteria: Document{"c.json", `{"pres_per_fraction_gy": 2, "num_of_fractions": 25, "criteria": [` + entries + `]}`}}
}

func criterion(kind, parameters, bounds string) string {
	return `{"type": "` + kind + `", "parameters": {"structure_name": "PTV"` + parameters + `}, "constraints": {` + bounds + `}}`
}

func TestCriteriaAloneStayCriteria(t *testing.T) {
	p := patient()
	for text, want := range map[string]string{
		criterion(maxDose, "", `"limit_dose_gy": "prescription_gy * 1.1", "goal_dose_perc": 105`):  "\"Max <= 55 Gy\"\naim = 52.5\n",
		criterion(meanDose, "", `"goal_dose_gy": 9, "limit_dose_gy": null`):                        "\"Mean <= inf Gy\"\naim = 9\n",
		criterion(volumeAt, `, "dose_perc": 50`, `"limit_volume_cc": 2`):                           `"V25Gy <= 2 cc"`,
		criterion(volumeAt, `, "dose_gy": 9, "coldest": true`, `"goal_volume_perc": 70`):           "\"V9Gy <= 100 %\"\naim = 30\n",
		criterion(doseAt, `, "volume_perc": 98`, `"limit_dose_perc": 90, "bound_type": "lower"`):   `"D98% >= 45 Gy"`,
		criterion(doseAt, `, "volume_cc": 0.5`, `"limit_dose_gy": 30, "constraint_type": "upper"`): `"D0.5cc <= 30 Gy"`,
		criterion("gEUD", "", `"limit_dose_gy": 30`):                                               "not translated: gEUD of PTV",
	} {
		p.Case.Notes = nil
		goals, err := p.Translate(criteria(text))
		if err != nil {
			t.Fatal(err)
		}
		got := goals.TOML() + strings.Join(p.Case.Notes, "\n")
		if !strings.Contains(got, want) || strings.Contains(got, "D95% >= 47.5 Gy") == strings.Contains(text, "lower") {
			t.Errorf("%s gave\n%s", text, got)
		}
	}
}

func TestMistakesInAProtocol(t *testing.T) {
	p := patient()
	defined := func(definition string) string {
		return `{"type": "max_dose", "parameters": {"structure_name": "X", "structure_def": "` + definition + `"}}`
	}
	for text, want := range map[string]string{
		criterion(maxDose, "", `"limit_dose_gy": "prescription_gy + 2"`): "neither a number", criterion(maxDose, "", `"limit_dose_gy": -1`): "neither a number",
		criterion(maxDose, "", `"limit_gy": 1`): `the bound "limit_gy"`, "{": "damaged or cut short",
		defined("(PTV + 5"): "never closed", defined("PTV + 5)"): "never opened", defined("PTV GTV"): "one of + - | &", defined("PTV +"): "missing beside",
		defined(strings.Repeat("(", 999)): "beyond the limits",
	} {
		if _, err := p.Translate(criteria(text)); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s: got %v, want %q", text, err, want)
		}
	}
}

// FuzzProtocols holds that whatever is translated reads back, and can be applied.
func FuzzProtocols(f *testing.F) {
	p := patient()
	first := string(must(os.ReadFile("../testdata/protocols/Chest.json")))
	f.Add(first, "")
	f.Add(first, string(must(os.ReadFile("../testdata/protocols/optimization_params_Chest.json"))))
	f.Fuzz(func(t *testing.T, criteria, parameters string) {
		goals, err := p.Translate(&Protocol{Document{"c.json", criteria}, Document{"p.json", parameters}})
		if errors.Is(err, fault.ErrInput) {
			return
		}
		must(p.Under(must(protocol.Parse("translated", goals.TOML()))))
	})
}

func TestNamesMatchAsInTOMLAndWhatIsSkippedIsListed(t *testing.T) {
	p := patient()
	limit := func(name string) string {
		return `{"type": "max_dose", "parameters": {"structure_name": "` + name + `"}, "constraints": {"limit_dose_gy": 30}}`
	}
	goals := must(p.Translate(criteria(limit("Cord") + "," + limit("Lungg_L"))))
	if want := []dataset.Omission{dataset.Skipped("max_dose of Lungg_L", "LUNG_L")}; goals.Criteria[0].Structure != "Cord" || !slices.Equal(p.Case.Omitted, want) {
		t.Errorf("got %s, less %+v", goals.TOML(), p.Case.Omitted)
	}
}
