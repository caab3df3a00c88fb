package matrixfile

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
)

var dose = [][]float64{{1.5, 0, 2, 0}, {0, 0, 0, 0}, {0.25, 3, 0, 0}}

const (
	banner     = exampleBanner + "\n"
	doseMarket = banner + "% Gy\n3 4 4\n1 1 1.5\n1 3 2\n3 1 0.25\n3 2 3\n"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readFile(ctx context.Context, reference string) (*sparse.Matrix, error) {
	s, err := Describe(ctx, reference)
	if err != nil {
		return nil, err
	}
	return s.Read(ctx)
}

func readBytes(ctx context.Context, data string) (*sparse.Matrix, error) {
	s, err := input{SectionReader: io.NewSectionReader(strings.NewReader(data), 0, int64(len(data))), path: "m"}.open(ctx)
	if err != nil {
		return nil, err
	}
	return s.Read(ctx)
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := must(gzip.NewWriterLevel(&packed, gzip.BestSpeed))
	must(w.Write([]byte(text)))
	must(0, w.Close())
	return packed.String()
}

func checkRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an input error with %q", err, want)
	}
}

func TestReadsWhatSciPyAndOctaveWrote(t *testing.T) {
	symmetric, skew := [][]float64{{2, -1, 0}, {-1, 2, -4}, {0, -4, 2}}, [][]float64{{0, -1, 3}, {1, 0, -4}, {-3, 4, 0}}
	files := map[string][][]float64{
		"other/symmetric.mtx": symmetric, "other/symmetric-array.mtx": symmetric,
		"other/skew.mtx": skew, "other/skew-array.mtx": skew, "other/integer.npy": skew,
		"other/pattern.mtx":   {{1, 0, 1, 0}, {0, 0, 0, 0}, {1, 1, 0, 0}},
		"other/several.mat:S": dose, "other/several.npz:cord": dose,
	}
	for _, file := range must(os.ReadDir("testdata/dose")) {
		files["dose/"+file.Name()] = dose
	}
	for name, want := range files {
		if got, err := readFile(t.Context(), "testdata/"+name); err != nil || !reflect.DeepEqual(got, sparse.FromRows(want)) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestTextAsPeopleSaveIt(t *testing.T) {
	wide := must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(doseMarket))
	for name, text := range map[string]string{
		"mark": "\ufeff" + doseMarket, "UTF-16": wide, "gzipped UTF-16": gzipped(wide),
		"code page":   strings.Replace(doseMarket, "Gy", "\xb5Gy", 1),
		"CRLF":        strings.ReplaceAll(doseMarket, "\n", "\r\n"),
		"spaces":      "\n  " + strings.NewReplacer(" ", " \t\u00a0", "\n", "  \n\n ").Replace(doseMarket),
		"upper case":  strings.ToUpper(doseMarket),
		"no last end": strings.TrimSpace(doseMarket),
		"Fortran":     strings.Replace(doseMarket, "0.25", "+2.5D-1 % low", 1),
	} {
		if got, err := readBytes(t.Context(), text); err != nil || !reflect.DeepEqual(got, sparse.FromRows(dose)) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestMistakesInText(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "m is empty",
		"\x00\x01\x02\x00\x00\x00":             "no known format",
		banner + "1 1\n":                       "line 2: cannot read \"1 1\"; write the numbers of rows, columns and entries",
		banner + "1 1 1\n1 1 1,5\n":            "line 3: cannot read \"1 1 1,5\"; write a row, a column and a value, separated by spaces, with a point for decimals and no decimal comma",
		banner + "1 1 1\n1 1 1_0\n":            "line 3: cannot read",
		banner + "1 1 1\n1 1 NaN\n":            "line 3: the entry is NaN",
		banner + "1 1 1\n1 1 1e999\n":          "line 3: the entry is +Inf",
		banner + "1 1 1\n0 0 1\n":              "line 3: row 0, column 0 is outside the 1×1 matrix; count both from 1",
		banner + "1 1 2\n1 1 1\n":              "ends after 1 of its 2 entries",
		banner + "1 1 1\n1 1 1\n1 1 1\n":       "line 4: there are more than the 1 entries",
		banner + "1 1 2\n1 1 1e308\n1 1 1e308": "row 1, column 1 is +Inf",
		gzipped(doseMarket)[:60]:               "cut short",
		"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1": "line 4: a symmetric matrix has entries on both sides",
	} {
		_, err := readBytes(t.Context(), text)
		checkRefusal(t, err, want)
	}
}

func TestMistakesInFiles(t *testing.T) {
	for name, want := range map[string]string{
		"other":                               "is a folder",
		"absent.mtx":                          "check the path",
		"dose/c.npy:A":                        "has no variables",
		"other/octave.txt":                    "line 1: this is Octave's text format",
		"other/octave.txt:A":                  "save -v7",
		"../../matfile/testdata/bad/v4.mat:A": "version 4, which is not read; load it and save it again with -v7",
		"other/ascii.txt":                     "line 1: this is no Matrix Market file",
		"other/complex.mtx":                   `the entries are "complex"`,
		"other/vector.npy":                    "reshape it to two dimensions",
		"other/pickled.npy":                   `"|O" is no real number`,
		"other/nan.npy":                       "[2, 1], counted from 0, is NaN",
		"other/infinite.npz":                  "[2, 1], counted from 0, is +Inf",
		"other/dia.npz":                       "tocsr()",
		"other/falling.npz":                   "indptr does not rise",
		"other/short.npz":                     "indptr does not rise",
		"other/several.npz":                   `["ptv" "cord"]`,
		"other/several.mat":                   "name one after a colon",
		"other/several.mat:B":                 `has no variable "B"`,
		"other/several.mat:note":              "note is a 1×4 char",
	} {
		_, err := readFile(t.Context(), "testdata/"+name)
		checkRefusal(t, err, want)
	}
}

func TestNoCutFileIsReadAsAnotherMatrix(t *testing.T) {
	for _, name := range []string{"c.npy", "csr.npz", "coordinate.mtx.gz"} {
		data := string(must(os.ReadFile("testdata/dose/" + name)))
		for size := range len(data) {
			_, err := readBytes(t.Context(), data[:size])
			checkRefusal(t, err, "m")
		}
	}
}

func TestDamageInAnArchiveIsFoundByItsChecksum(t *testing.T) {
	const three, six = "\x00\x00\x40\x40", "\x00\x00\xc0\x40"
	data := string(must(os.ReadFile("testdata/dose/csc-single.npz")))
	_, err := readBytes(t.Context(), strings.Replace(data, three, six, 1))
	checkRefusal(t, err, "checksum")
}

func npyHeader(shape string) string {
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%s), }\n", shape)
	return npyMagic + "\x01\x00" + string([]byte{byte(len(header)), 0}) + header
}

func TestLimitsRefuseInLittleMemory(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	must(archive.CreateRaw(&zip.FileHeader{Name: "a.npy", UncompressedSize64: 1 << 40}))
	must(0, archive.Close())
	for data, want := range map[string]string{
		banner + "2000000000 2000000000 1\n1 1 1\n":                            "outside the limits",
		banner + "9 9 1000000000\n1 1 1\n":                                     "more than the file can hold",
		gzipped(banner + "9 9 1000000000\n1 1 1\n"):                            "more than the file can hold",
		gzipped(banner + strings.Repeat("1", 2*maxLine)):                       "line 2: the line is longer than the limit",
		gzipped(banner + strings.Repeat(strings.Repeat("%", 999)+"\n", 17000)): "comments and blank lines run beyond the limit",
		npyHeader("30000, 30000"):                                              "cut short",
		npyHeader("4000000000, 4000000000"):                                    "beyond the limit",
		npyHeader("0, 2000000000"):                                             "outside the limits",
		npyMagic + "\x02\x00\xff\xff\xff\xff":                                  "header is damaged",
		bomb.String():                                                          "would inflate",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := readBytes(t.Context(), data)
		runtime.ReadMemStats(&after)
		checkRefusal(t, err, want)
		if used := after.TotalAlloc - before.TotalAlloc; used > 8<<20 {
			t.Errorf("%s: took %d bytes", want, used)
		}
	}
}

func fuzzFormat(f *testing.F, patterns ...string) {
	for _, pattern := range patterns {
		for _, path := range must(filepath.Glob("testdata/*/" + pattern)) {
			f.Add(string(must(os.ReadFile(path))))
		}
	}
	f.Fuzz(func(t *testing.T, data string) {
		m, err := readBytes(t.Context(), data)
		if err == nil {
			err = m.Check()
		}
		if err != nil && !errors.Is(err, fault.ErrInput) {
			t.Fatal(err)
		}
	})
}

func FuzzMatrixMarket(f *testing.F) { fuzzFormat(f, "*.mtx", "*.gz") }

func FuzzNumPy(f *testing.F) { fuzzFormat(f, "*.npy", "*.npz") }
