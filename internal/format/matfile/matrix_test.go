package matfile_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/format/raw"
)

// Each defect lies where one piece of a long column ends and the next begins.
func TestAMatrixIsCheckedAndScaledAcrossPieces(t *testing.T) {
	const seam, entries, sparseClass = raw.PieceSize / 4, raw.PieceSize/4 + 10, 5
	b := builder{t}
	for name, test := range map[string]struct {
		change   func(rows []int32, values []float64)
		kept     int
		negative bool
		refusal  string
	}{
		"sound":    {change: func([]int32, []float64) {}, kept: entries},
		"unsorted": {change: func(rows []int32, _ []float64) { slices.Reverse(rows[seam-1 : seam+1]) }, kept: entries},
		"zero":     {change: func(_ []int32, values []float64) { values[seam] = 0 }, kept: entries - 1},
		"negative": {change: func(_ []int32, values []float64) { values[seam] = -1 }, kept: entries, negative: true},
		"repeated": {change: func(rows []int32, _ []float64) { rows[seam]-- }, refusal: "out of order"},
		"too high": {change: func(rows []int32, _ []float64) { rows[entries-1]++ }, refusal: "outside 1 to"},
		"overflow": {change: func(_ []int32, values []float64) { values[seam] = math.MaxFloat64 }, refusal: "out of range"},
	} {
		rows, values := make([]int32, entries), slices.Repeat([]float64{2}, entries)
		for k := range rows {
			rows[k] = int32(k)
		}
		test.change(rows, values)
		stored := b.array(sparseClass, []int32{entries, 2}, b.element(5, rows), b.element(5, []int32{0, 0, entries}), b.element(9, values))
		data := slices.Concat(bytes.Repeat([]byte(" "), 124), []byte("\x01\x00MI"), stored)
		file, err := matfile.New(t.Context(), name, bytes.NewReader(data), int64(len(data)))
		var v *matfile.Value
		var m *sparse.Matrix
		negative := false
		if err == nil {
			v, err = file.Var(t.Context(), "v")
		}
		if err == nil {
			m, negative, err = v.ScaledMatrix(t.Context(), 30)
		}
		if test.refusal != "" {
			if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), test.refusal) {
				t.Errorf("%s: got %v", name, err)
			}
		} else if err != nil || m.Check() != nil || m.NonZeros() != test.kept || negative != test.negative || m.At(0, 1) != 60 || m.At(entries-1, 1) != 60 {
			t.Errorf("%s: got %v, or a wrong matrix", name, err)
		}
	}
}

func TestAStructWithNoFieldsIsMarkedEmpty(t *testing.T) {
	file, err := matfile.Open(t.Context(), "testdata/bad/values.mat")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	if v, err := file.Var(t.Context(), "bare_struct"); err != nil || v.String() != "1×1 struct" || len(v.Fields) > 0 {
		t.Errorf("got %v and %v", v, err)
	}
	if _, err := file.Var(t.Context(), "bare_double"); !errors.Is(err, fault.ErrInput) {
		t.Errorf("got %v", err)
	}
}
