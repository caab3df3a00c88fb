package source

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/source/dataset"
)

func numbers(in Input) (all []int) {
	for _, beam := range in.Beams {
		all = append(all, beam.Number)
	}
	return all
}

func TestBeamsAsPeopleTypeThem(t *testing.T) {
	for text, want := range map[string][]int{
		"3,1": {1, 3}, "[1, 2 4]": {1, 2, 4}, "2 - 4": {2, 3, 4}, "All": {1, 2, 3, 4}, "72,360deg": {1, 2}, "0°, 72.3°": {1, 2},
		"216 degrees": {4}, "-144/347deg": {3}, "0, 216/-13deg": {1, 3},
	} {
		if got := numbers(opened(t, "testdata/cort", text, nil)); !slices.Equal(got, want) {
			t.Errorf("%q chose %v, want %v", text, got, want)
		}
	}
	for text, want := range map[string]string{
		"": "no beam", "0,72": "or angles", "1,1": "twice", "3-1": "no beam", "1.5": "no beam", "0deg,2": "mix", "5": "only 4",
		"70deg": "no beam that is known to be at 70°", "0,360deg": "twice", "1-99999999999": "no beam",
	} {
		b, err := ParseBeams(text)
		if err == nil {
			_, err = OpenWith(t.Context(), "testdata/cort", b, nil)
		}
		checkRefusal(t, err, want)
	}
}

func TestChosenBeamsKeepTheirDoses(t *testing.T) {
	for _, name := range []string{"cort", "openkbp", "portpy"} {
		for _, choice := range []string{"2", "1,2,4"} {
			all, some := opened(t, "testdata/"+name, "all", nil), opened(t, "testdata/"+name, choice, nil)
			var wide, narrow []float64
			for j, place := range all.Places {
				if wide = append(wide, 0); slices.Contains(numbers(some), place.Beam+1) {
					wide[j], narrow = float64(j), append(narrow, float64(j))
				}
			}
			dose := func(c *dataset.Case, x []float64) []float64 {
				return sure(c.Space.Influence[0](t.Context())).Affine(x, nil)
			}
			if !floats.Equal(dose(all.Case, wide), dose(some.Case, narrow)) || sure(some.Smoothing(t.Context())).Rows != len(narrow) {
				t.Errorf("the beams %s of %s give other doses on their own", choice, name)
			}
		}
	}
}

func TestCandidatesAreNotReadUnasked(t *testing.T) {
	folder := copyOf(t, "cort")
	for gantry := 300; gantry < 300+dataset.MostUnasked; gantry++ {
		sure(0, os.WriteFile(filepath.Join(folder, fmt.Sprintf("Gantry%d_Couch0_D.mat", gantry)), []byte("unreadable"), 0o666))
	}
	if got := numbers(opened(t, folder, "", nil)); !slices.Equal(got, []int{1, 2}) {
		t.Errorf("the beams are %v, and not those of the published plan", got)
	}
	for _, path := range sure(filepath.Glob(filepath.Join(folder, "*Sol.mat"))) {
		sure(0, os.Remove(path))
	}
	_, err := Open(t.Context(), folder)
	checkRefusal(t, err, "20 candidate beams", "--beams")
	if in := opened(t, folder, "216deg", nil); in.Beamlets != 6 || len(in.Candidates()) != 20 {
		t.Errorf("got %d beamlets, of %d beams", in.Beamlets, len(in.Candidates()))
	}
}

func FuzzBeams(f *testing.F) {
	for _, text := range []string{"1,3-5", "0, 216/-13deg", "all"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if b, err := ParseBeams(text); err != nil {
			checkRefusal(t, err, "give")
		} else if again, err := ParseBeams(b.String()); b.IsZero() || err != nil || again.String() != b.String() {
			t.Errorf("%v reads back as %v, %v", b, again, err)
		}
	})
}
