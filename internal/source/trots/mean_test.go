package trots_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
	w "fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/plan/draft"
	"fuzzyrt/internal/source/trots"
)

func TestADraftKeepsAllNineMeansAndALimitOnTheFluence(t *testing.T) {
	number := func(x float64) w.Value { return w.Row([]float64{x}) }
	matrix := func(name string, kind float64, rows int) []w.Value {
		return []w.Value{w.Text(name), number(kind), w.Sparse{Matrix: sparse.FromRows(slices.Repeat([][]float64{{1, 2}}, rows))}}
	}
	limit := func(id, minimise, bound float64) []w.Value {
		return []w.Value{number(id), number(1), number(minimise), number(1), number(bound)}
	}
	matrices := w.StructArray{Fields: []string{"Name", "Type", "A"}, Elements: [][]w.Value{matrix("PTV", 0, 2), matrix("Gland", 0, 2), matrix("Gland (mean)", 0, 9), matrix("MU", 1, 1)}}
	problem := w.StructArray{Fields: []string{"dataID", "Type", "Minimise", "IsConstraint", "Objective"}, Elements: [][]w.Value{limit(1, 0, 5), limit(3, 1, 8), limit(4, 1, 99), {number(4), number(1), number(1), number(0), number(0)}}}
	data := w.Struct{{Name: "matrix", Value: matrices}, {Name: "misc", Value: w.Struct{{Name: "real", Value: number(2)}}}}
	var saved bytes.Buffer
	if err := w.Write(t.Context(), &saved, w.Options{}, w.Field{Name: "data", Value: data}, w.Field{Name: "problem", Value: problem}); err != nil {
		t.Fatal(err)
	}
	file, err := matfile.New(t.Context(), "case.mat", bytes.NewReader(saved.Bytes()), int64(saved.Len()))
	if err != nil {
		t.Fatal(err)
	}
	c, err := trots.Read(t.Context(), file)
	if err != nil {
		t.Fatal(err)
	}
	d := draft.New(c)
	if text := d.Text(); !strings.Contains(text, "\"Gland (mean)\"\nrequire = \"Mean <= 8 Gy\"\nscenarios = \"all\"") || len(c.Scenarios(2)) != 9 {
		t.Errorf("got %s", text)
	}
	if omitted := d.Omitted(); len(omitted) != 1 || omitted[0].What != "MU, a linear objective" || !d.Protocol().WeightLimits {
		t.Errorf("got %+v", omitted)
	}
}
