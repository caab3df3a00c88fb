package fluencefile

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/source/dataset"
)

var (
	threeBeamlets = &dataset.Case{Name: "paper", Beamlets: 3, Width: 5}
	weights       = []float64{1.5, 0, 200}
)

func read(t *testing.T, content string) ([]float64, error) {
	path := filepath.Join(t.TempDir(), "plan")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return Read(t.Context(), path, threeBeamlets)
}

func mat(t *testing.T, variables ...matwrite.Field) string {
	var content strings.Builder
	if err := matwrite.Write(t.Context(), &content, matwrite.Options{}, variables...); err != nil {
		t.Fatal(err)
	}
	return content.String()
}

func vector(name string, values ...float64) matwrite.Field {
	return matwrite.Field{Name: name, Value: matwrite.Row(values)}
}

func TestPlansAsPeopleSaveThem(t *testing.T) {
	for _, content := range []string{
		"1.5\n0\n200\n", "\ufeff1.5\r\n0\r\n200", "   1.5000000e+00\n\n   0.0\n   2.0e+02\n", "1.5, 0, 200", "1.5\t0\t200", "1.5;0;200",
		"[1.5 0 200]", "# name: x\n% note\n1.5\n0\n200 # last\n", "weight\n\"1.5\",\n\"0\",\n\"200\",\n", "1.5\n0\n200\n7\n-7\n",
		mat(t, vector("solutionX", 1.5, 0, 200, 7, 7), vector("x", 9, 9, 9)), mat(t, vector("w", weights...)), mat(t, vector("time", 3), vector("x", weights...)),
		mat(t, matwrite.Field{Name: "resultGUI", Value: matwrite.Struct{vector("w", weights...)}}),
	} {
		if got, err := read(t, content); err != nil || !slices.Equal(got, weights) {
			t.Errorf("%.60q: got %v, %v", content, got, err)
		}
	}
}

func TestPlansThatAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"": "has 0 numbers", "1\n2\n3\n4\n": "has 4 numbers, but paper has 3 beamlets", "1\nNaN\n3": "beamlet 2 is NaN", "1\n2\n1e60": "beamlet 3",
		"1,5\n0\n2": `line 1: "1,5" has a decimal comma`, "1,5;2": "decimal comma", "1 5\n2 0\n3 1": "has 2 values", "1\ntwo\n3": `line 2: "two" is not a number`,
		"\x00\x01\x02\x00": "not a text file",
		mat(t, vector("a", 1, 2, 3), vector("b", 1, 2, 3)): "has 2 vectors", mat(t, vector("solutionX", 1, 2)): "has 2 numbers",
		mat(t, matwrite.Field{Name: "w", Value: matwrite.Text("abc")}): "a vector of beamlet weights",
	} {
		if _, err := read(t, content); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want an input error with %q", content, err, want)
		}
	}
}

func TestAMATFileSuitsItsSource(t *testing.T) {
	for source, name := range map[dataset.Source]string{dataset.TROTS: "solutionX", dataset.MatRad: "w"} {
		var content bytes.Buffer
		if err := (Layout{source: source, width: 5}).WriteMAT(&content, weights); err != nil {
			t.Fatal(err)
		}
		file, err := matfile.New(t.Context(), "plan.mat", bytes.NewReader(content.Bytes()), int64(content.Len()))
		if err != nil {
			t.Fatal(err)
		}
		v, err := file.Var(t.Context(), name)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := v.Floats(t.Context()); err != nil || !slices.Equal(v.Dims, []int{5, 1}) || !slices.Equal(got, []float64{1.5, 0, 200, 0, 0}) {
			t.Errorf("%s is %v of %v, %v", name, v, got, err)
		}
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"1.5\n0\n", "x\n1,2;3", "# c\n[1e-320 NaN]"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, err := parseText("plan", text)
		if err != nil {
			if !errors.Is(err, fault.ErrInput) {
				t.Fatal(err)
			}
			return
		}
		var written strings.Builder
		_ = WriteText(&written, first)
		second, err := parseText("plan", written.String())
		if err != nil || !slices.EqualFunc(first, second, func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }) {
			t.Fatalf("%v came back as %v, %v", first, second, err)
		}
	})
}
