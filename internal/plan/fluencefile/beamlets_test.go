package fluencefile

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source/dataset"
)

// twoBeams has a beam of one beamlet, one of two, and an auxiliary variable.
func twoBeams() *dataset.Case {
	return &dataset.Case{
		Name: "paper", Beamlets: 3, Width: 4, Beams: []dataset.Beam{{Number: 1, Gantry: 0}, {Number: 2, Gantry: 90, Couch: math.NaN()}},
		Places: []dataset.Beamlet{{Beam: 0, Number: 1}, {Beam: 1, Number: 1, X: -2.5}, {Beam: 1, Number: 2, X: 2.5}},
	}
}

func saved(t *testing.T, l Layout, weights []float64) (folder string) {
	folder = t.TempDir()
	for name, write := range map[string]func(io.Writer) error{
		TextFile:     func(w io.Writer) error { return WriteText(w, l.Spread(weights)) },
		BeamletsFile: func(w io.Writer) error { return l.WriteBeamlets(w, weights) },
		"plan.mat":   func(w io.Writer) error { return l.WriteMAT(w, weights) },
	} {
		var content strings.Builder
		err := write(&content)
		if err := errors.Join(err, os.WriteFile(filepath.Join(folder, name), []byte(content.String()), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestAPlanOfSomeBeamsReadsBack(t *testing.T) {
	whole := twoBeams()
	first, second := whole.WithBeams([]int{0}), whole.WithBeams([]int{1})
	folder := saved(t, LayoutOf(second), []float64{7, 8})
	for _, name := range []string{"", TextFile, BeamletsFile, "plan.mat"} {
		path := filepath.Join(folder, name)
		for c, want := range map[*dataset.Case][]float64{whole: {0, 7, 8}, second: {7, 8}} {
			if got, err := Read(t.Context(), path, c); err != nil || !slices.Equal(got, want) {
				t.Errorf("%s: got %v, %v; want %v", name, got, err, want)
			}
		}
		if got, err := Read(t.Context(), path, first); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%s: a beam was dropped in silence, leaving %v", name, got)
		}
		if got, err := ReadGuess(t.Context(), path, first); err != nil || !slices.Equal(got, []float64{0}) {
			t.Errorf("%s: the guess is %v, %v", name, got, err)
		}
	}
	if text, _ := os.ReadFile(filepath.Join(folder, BeamletsFile)); !strings.HasSuffix(string(text), "\n2,90,,2,2.5,0,0,3,8\n") {
		t.Errorf("got %s", text)
	}
}

func TestAPlanOfOtherBeamsIsRefused(t *testing.T) {
	folder, turned, wider := saved(t, LayoutOf(twoBeams()), weights), twoBeams(), twoBeams()
	turned.Beams[1].Gantry = 100
	wider.Beamlets, wider.Places = 4, append(wider.Places, dataset.Beamlet{Beam: 1, Number: 3})
	for _, c := range []*dataset.Case{turned, wider} {
		if _, err := Read(t.Context(), folder, c); err == nil || !strings.Contains(err.Error(), "beam 2 has other angles or beamlets") {
			t.Error(err)
		}
	}
}

func TestAListAsASpreadsheetSavesIt(t *testing.T) {
	rows, err := parseList("list", "sep=;\nWeight; Beamlet;Beam;Couch;Gantry\n\n2.5;1.0;2e0;0;90\n;;;;\n")
	if err != nil || !slices.Equal(rows, []listed{{beam: 2, beamlet: 1, gantry: 90, weight: 2.5}}) {
		t.Error(rows, err)
	}
}

func TestAPlanOfOpenKBPIsNumbered(t *testing.T) {
	if got, err := read(t, ",data\n0,1.5\n1,0.0\n2,200\n"); err != nil || !slices.Equal(got, weights) {
		t.Error(got, err)
	}
	if got, err := read(t, ",data\n0,1.5\n2,0.0\n3,200\n"); !errors.Is(err, fault.ErrInput) {
		t.Error(got, err)
	}
}

func FuzzBeamlets(f *testing.F) {
	f.Add(strings.Join(beamletsHeading, ",") + "\n1,0,,1,0,0,0,1,2.5\n")
	f.Fuzz(func(t *testing.T, text string) {
		rows, err := parseList("list", text)
		if err == nil {
			_, err = match("list", rows, twoBeams())
		}
		if err != nil && !errors.Is(err, fault.ErrInput) {
			t.Fatal(err)
		}
	})
}

func TestAListHasNoNegativeZero(t *testing.T) {
	c, zero := twoBeams(), math.Copysign(0, -1)
	c.Beams[0].Gantry, c.Beams[0].Couch, c.Places[0].X, c.Places[0].Y, c.Places[0].Energy = zero, zero, zero, zero, zero
	var list strings.Builder
	if err := LayoutOf(c).WriteBeamlets(&list, []float64{zero, 1, 2}); err != nil || !strings.Contains(list.String(), "\n1,0,0,1,0,0,0,1,0\n") {
		t.Errorf("got %s, %v", &list, err)
	}
}
