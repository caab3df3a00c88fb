package matfile_test

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
)

func wantInputError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an input error with %q", err, part)
		}
	}
}

func readFile(t testing.TB, path string) []byte {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func variable(t *testing.T, f *matfile.File, name string) *matfile.Value {
	v, err := f.Var(t.Context(), name)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestForeignFilesAreNamedForWhatTheyAre(t *testing.T) {
	v73, v7 := string(readFile(t, "testdata/good/values-earliest.mat")), string(readFile(t, "testdata/good/scipy-v7.mat"))
	folder := t.TempDir()
	path := filepath.Join(folder, "case.mat")
	_, err := matfile.Open(t.Context(), path)
	wantInputError(t, err, path, "check the path")
	_, err = matfile.Open(t.Context(), folder)
	wantInputError(t, err, folder, "is a folder")
	for _, c := range []struct{ content, want string }{
		{"", "is empty"},
		{"PK\x03\x04\x14", "unzip it"},
		{"\x1f\x8b\x08", "gunzip"},
		{"# Created by Octave 7.3.0\n# name: a\n", "Octave's text format"},
		{"Octave-1-L\x00", "Octave's binary format"},
		{string(readFile(t, "testdata/bad/v4.mat")), "version 4"},
		{v73[512:], "plain HDF5"},
		{"\n<!DOCTYPE html>", "web page"},
		{"1,2,3\n", "not a MAT file"},
		{v73[:100], "cut short"},
		{v73[:300], "HDF5 part is missing"},
		{v73[:len(v73)-1], "cut short by 1 bytes"},
		{v7[:len(v7)-1], "cut short"},
		{v7[:131], "cut short"},
	} {
		if err := os.WriteFile(path, []byte(c.content), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := matfile.Open(t.Context(), path)
		wantInputError(t, err, path, c.want)
	}
}

func TestBadMatricesAreRefused(t *testing.T) {
	f := open(t, "testdata/bad/values.mat")
	for name, want := range map[string]string{
		"lzf":        `the filter 32000 "lzf"; load the file in MATLAB`,
		"unwritten":  "never written",
		"vast":       "beyond the reader's limits",
		"object":     "is a datetime; save it as a real matrix",
		"full_nan":   "NaN in row 2, column 3",
		"sparse_inf": "+Inf in row 3, column 2",
		"outside":    "outside 1 to 3",
		"twice":      "column 1 has row 2 out of order",
		"backwards":  "offsets of column 2",
		"short":      "stores 1 numbers where it needs 3",
	} {
		_, err := variable(t, f, name).Matrix(t.Context())
		wantInputError(t, err, "values.mat: "+name, want)
	}
	_, err := variable(t, open(t, "testdata/bad/resizable.mat"), "a").Matrix(t.Context())
	wantInputError(t, err, "resizable array", "save it again")
}

func TestMatrixSortsRowsAndDropsZeros(t *testing.T) {
	got, err := variable(t, open(t, "testdata/bad/values.mat"), "untidy").Matrix(t.Context())
	if want := sparse.FromRows([][]float64{{6, 0}, {0, 7}, {5, 0}}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v and %v, want %v", got, err, want)
	}
}

func TestReferenceCycleEnds(t *testing.T) {
	d := describer{limit: math.MaxInt}
	wantInputError(t, d.value(t.Context(), variable(t, open(t, "testdata/bad/values.mat"), "loop")), "refer to themselves")
}

func TestDamagedChunkFailsItsChecksum(t *testing.T) {
	data := readFile(t, "testdata/good/storage-earliest.mat")
	at := bytes.Index(data, []byte{156, 196, 236, 20, 60, 157}) // the start of "summed"
	if at < 0 {
		t.Fatal("the chunk is not in the file")
	}
	data[at]++
	f, err := matfile.New(t.Context(), "case.mat", bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	_, err = variable(t, f, "summed").Floats(t.Context())
	wantInputError(t, err, "summed: chunk 1 of 8", "checksum")
}

// FuzzFile reads everything: the only failures allowed are input errors, in little memory.
func FuzzFile(f *testing.F) {
	for _, path := range glob(f, "testdata/*/*.mat") {
		f.Add(readFile(f, path))
	}
	// Under the race detector a sync.Pool drops buffers at random, so they are allocated anew.
	build, known := debug.ReadBuildInfo()
	poolsKeep := !known || !slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
	f.Fuzz(func(t *testing.T, data []byte) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		file, err := matfile.New(t.Context(), "fuzz.mat", bytes.NewReader(data), int64(len(data)))
		errs := []error{err}
		if err == nil {
			d := describer{limit: 2000}
			if joined, ok := d.file(t.Context(), file).(interface{ Unwrap() []error }); ok {
				errs = joined.Unwrap()
			}
		}
		for _, err := range errs {
			if err != nil && !errors.Is(err, fault.ErrInput) {
				t.Error(err)
			}
		}
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 256<<20 && poolsKeep {
			t.Errorf("%d bytes were allocated for a file of %d", allocated, len(data))
		}
	})
}
