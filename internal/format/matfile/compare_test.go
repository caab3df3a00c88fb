package matfile_test

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/outside"
	"fuzzyrt/internal/format/matfile"
)

// describer reads all of a file into the lines that testdata/describe.py prints.
type describer struct {
	lines []string
	limit int // of lines, and of elements in one array
}

var errEnough = errors.New("the description is long enough")

func (d *describer) file(ctx context.Context, f *matfile.File) error {
	errs := slices.Clone(f.Skipped)
	for _, name := range slices.Sorted(slices.Values(f.Names)) {
		v, err := f.Var(ctx, name)
		if err == nil {
			err = d.value(ctx, v)
		}
		if !errors.Is(err, errEnough) {
			errs = append(errs, err)
		}
	}
	return errors.Join(errs...)
}

func (d *describer) value(ctx context.Context, v *matfile.Value) error {
	if len(d.lines) > d.limit || v.Len() > d.limit {
		return errEnough
	}
	line := fmt.Sprintf("%s %s", v.Path, v)
	switch v.Kind {
	case matfile.Other:
		line = v.Path + " other"
	case matfile.Struct, matfile.Cell:
		d.lines = append(d.lines, line)
		return d.children(ctx, v)
	default:
		data, err := contents(ctx, v)
		if err != nil {
			return err
		}
		line += fmt.Sprintf(" %08x", crc32.ChecksumIEEE(data))
	}
	d.lines = append(d.lines, line)
	return nil
}

func (d *describer) children(ctx context.Context, v *matfile.Value) (err error) {
	visit := func(child *matfile.Value, failure error) {
		if err = failure; err == nil {
			err = d.value(ctx, child)
		}
	}
	for i := 0; i < v.Len() && err == nil; i++ {
		if v.Kind == matfile.Cell {
			visit(v.Cell(ctx, i))
		}
		for k := 0; k < len(v.Fields) && err == nil; k++ {
			visit(v.Field(ctx, i, v.Fields[k]))
		}
	}
	return err
}

func contents(ctx context.Context, v *matfile.Value) (data []byte, err error) {
	if v.Kind == matfile.Char {
		text, err := v.Text(ctx)
		return []byte(text), err
	}
	const mostFilledIn = 10_000
	if v.Kind == matfile.Sparse && v.Len() > mostFilledIn {
		return entries(ctx, v)
	}
	re, im, err := v.Parts(ctx)
	for _, x := range slices.Concat(re, im) {
		switch {
		case x == 0:
			x = 0 // whatever its sign
		case math.IsNaN(x):
			x = math.NaN()
		}
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
	}
	if err == nil && v.IsMatrix() && v.Len() > 0 {
		err = compareMatrix(ctx, v, re)
	}
	return data, err
}

func entries(ctx context.Context, v *matfile.Value) ([]byte, error) {
	m, err := v.Matrix(ctx)
	if err != nil {
		return nil, err
	}
	var triples []float64
	for j := range m.Cols {
		rows, values := m.Column(j)
		for k, i := range rows {
			triples = append(triples, float64(i), float64(j), values[k])
		}
	}
	return binary.Append(nil, binary.LittleEndian, triples)
}

func compareMatrix(ctx context.Context, v *matfile.Value, full []float64) error {
	if slices.ContainsFunc(full, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		return nil
	}
	m, err := v.Matrix(ctx)
	if err != nil {
		return err
	}
	for j := range m.Cols {
		rows, values := m.Column(j)
		for k, i := range rows {
			at := j*m.Rows + int(i)
			if full[at] == values[k] || v.Class == "single" && float64(float32(full[at])) == values[k] {
				full[at] = 0
			}
		}
	}
	if slices.ContainsFunc(full, func(x float64) bool { return x != 0 && (v.Class != "single" || float32(x) != 0) }) {
		return fmt.Errorf("%s: Matrix and Floats disagree", v.Path)
	}
	return m.Check()
}

func open(t *testing.T, path string) *matfile.File {
	t.Helper()
	f, err := matfile.Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() })
	return f
}

func glob(t testing.TB, pattern string) []string {
	paths, err := filepath.Glob(pattern)
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

// compare checks each file against its section of what describe.py printed.
func compare(t *testing.T, paths []string, printed []byte) {
	sections := strings.Split("\n"+string(printed), "\n== ")[1:]
	if len(sections) != len(paths) || len(paths) == 0 {
		t.Fatalf("%d descriptions for %d files", len(sections), len(paths))
	}
	for i, path := range paths {
		want := strings.Split(strings.TrimSpace(strings.ReplaceAll(sections[i], "\r", "")), "\n")
		t.Run(want[0], func(t *testing.T) {
			d := describer{lines: want[:1:1], limit: math.MaxInt}
			if err := d.file(t.Context(), open(t, path)); err != nil {
				t.Fatal(err)
			}
			for k := range min(len(want), len(d.lines)) {
				if d.lines[k] != want[k] {
					t.Fatalf("got  %s\nwant %s", d.lines[k], want[k])
				}
			}
			if len(d.lines) != len(want) {
				t.Errorf("got %d values, want %d", len(d.lines)-1, len(want)-1)
			}
		})
	}
}

func TestReadsOwnFilesAsSciPyAndH5pyDo(t *testing.T) {
	printed, err := os.ReadFile("testdata/good.txt")
	if err != nil {
		t.Fatal(err)
	}
	compare(t, glob(t, "testdata/good/*.mat"), printed)
}

func TestOutsideFilesReadAsInSciPyAndH5py(t *testing.T) {
	const python = "/usr/bin/python3"
	paths := slices.Concat(glob(t, outside.Path(t, "matfiles/*/*.mat")), glob(t, outside.Path(t, "matrad/*.mat")))
	if len(paths) == 0 {
		t.Fatal("the outside data has no MAT files")
	}
	if exec.CommandContext(t.Context(), python, "-c", "import h5py, scipy").Run() != nil {
		t.Skip("needs python3-scipy and python3-h5py")
	}
	describe := exec.CommandContext(t.Context(), python, append([]string{"-B", "testdata/describe.py"}, paths...)...)
	describe.Stderr = t.Output()
	printed, err := describe.Output()
	if err != nil {
		t.Fatal(err)
	}
	compare(t, paths, printed)
}
