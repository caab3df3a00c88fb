package matwrite

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
)

const headerSize = 128

func everyKind() []Field {
	return []Field{
		{"grid", Array[float64]{2, 3, []float64{1, 2, 3, 4, 5, 6}}},
		{"small", Scalar[float32](1.5)},
		{"truth", Row([]bool{true, false, true, true, false})},
		{"ascii", Text("PTV 0-46 Gy")},
		{"accents", Text("Œsophage \U0001F600")},
		{"blank", Text("")},
		{"nothing", nil},
		{"holes", Sparse{sparse.FromRows([][]float64{{0, 2, 0}, {3, 0, 0}})}},
		{"lone", Sparse{sparse.FromRows([][]float64{{0, 7}})}},
		{"void", Sparse{sparse.Zero(4, 2)}},
		{"mixed", Cell{Scalar(1.0), Text("ab"), Cell{}}},
		{"nested", Struct{{"InitialiseRegularisationMatrixID", Struct{{"x", Column([]float64{8, 9})}}}}},
		{"list", StructArray{[]string{"a", "b"}, [][]Value{{Scalar(1.0), nil}, {Scalar(2.0), Text("z")}}}},
		{"none", StructArray{Fields: []string{"a"}}},
	}
}

func written(t *testing.T, o Options, variables ...Field) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := Write(t.Context(), &file, o, variables...); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestBytesOfAScalar(t *testing.T) {
	want := "0001494d" + // version and byte order
		"0e00000038000000" + // an array of 56 bytes
		"06000000080000000600000000000000" + // of class double
		"05000000080000000100000001000000" + // 1×1
		"0100010078000000" + // named x
		"0900000008000000000000000000f03f" // holding 1
	if got := hex.EncodeToString(written(t, Options{Uncompressed: true}, Field{"x", Scalar(1.0)})[headerSize-4:]); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestCompressedFileInflatesToThePlainOne(t *testing.T) {
	file := written(t, Options{}, everyKind()...)
	inflated := bytes.NewBuffer(slices.Clone(file[:headerSize]))
	for rest := file[headerSize:]; len(rest) > 0; {
		end := tagSize + binary.LittleEndian.Uint32(rest[4:])
		r, err := zlib.NewReader(bytes.NewReader(rest[tagSize:end]))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := inflated.ReadFrom(r); err != nil {
			t.Fatal(err)
		}
		rest = rest[end:]
	}
	if !bytes.Equal(inflated.Bytes(), written(t, Options{Uncompressed: true}, everyKind()...)) {
		t.Error("the two forms differ")
	}
}

func noise(n int) Field {
	random, values := rand.New(rand.NewPCG(1, 1)), make([]float64, n)
	for i := range values {
		values[i] = random.Float64()
	}
	return Field{"noise", Column(values)}
}

func TestVariableTooLongToHoldIsWrittenTheSame(t *testing.T) {
	variable := noise(200_000)
	var twice bytes.Buffer
	if err := writeCompressed(t.Context(), &twice, variable, 300_000); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(twice.Bytes(), written(t, Options{}, variable)[headerSize:]) {
		t.Error("the bytes differ")
	}
}

func TestOtherProgramsReadTheFile(t *testing.T) {
	for name, command := range map[string]struct{ probe, check []string }{
		"SciPy":  {[]string{"/usr/bin/python3", "-c", "import scipy"}, []string{"/usr/bin/python3", "testdata/check.py"}},
		"Octave": {[]string{"octave-cli", "--version"}, []string{"octave-cli", "--norc", "--no-history", "testdata/check.m"}},
	} {
		t.Run(name, func(t *testing.T) {
			if err := exec.CommandContext(t.Context(), command.probe[0], command.probe[1:]...).Run(); err != nil {
				t.Skip("not installed:", err)
			}
			for _, o := range []Options{{}, {Uncompressed: true}} {
				path := filepath.Join(t.TempDir(), "kinds.mat")
				if err := os.WriteFile(path, written(t, o, everyKind()...), 0o600); err != nil {
					t.Fatal(err)
				}
				arguments := append(slices.Clone(command.check[1:]), path)
				if output, err := exec.CommandContext(t.Context(), command.check[0], arguments...).CombinedOutput(); err != nil {
					t.Errorf("%+v: %v\n%s", o, err, output)
				}
			}
		})
	}
}

func TestRefusalsComeBeforeAnyByte(t *testing.T) {
	mebibyte := Value(Column(make([]float64, 1<<17)))
	for _, c := range []struct {
		variable Field
		options  Options
		message  string
		input    bool
	}{
		{Field{"2x", nil}, Options{}, "not a MATLAB name", false},
		{Field{"first", nil}, Options{}, "used twice", false},
		{Field{"s", Struct{{"a b", nil}}}, Options{}, "not a MATLAB name", false},
		{Field{"a", Cell{Array[bool]{2, 2, nil}}}, Options{}, "2×2 array has 0 values", false},
		{Field{"a", Array[bool]{-1, 0, nil}}, Options{}, "cannot be -1×0", false},
		{Field{"m", Sparse{}}, Options{}, "lacks", false},
		{Field{"s", StructArray{[]string{"a"}, [][]Value{{}}}}, Options{}, "0 values for 1 fields", false},
		{Field{"big", slices.Repeat(Cell{mebibyte}, 2048)}, Options{}, "less than 2 GiB", true},
		{Field{"big", slices.Repeat(Cell{mebibyte}, 4096)}, Options{Oversize: true}, "less than 4 GiB", true},
	} {
		var file bytes.Buffer
		err := Write(t.Context(), &file, c.options, Field{"first", nil}, c.variable)
		if err == nil || !strings.Contains(err.Error(), c.message) || errors.Is(err, fault.ErrInput) != c.input || file.Len() > 0 {
			t.Errorf("want %q and no bytes; got %v and %d", c.message, err, file.Len())
		}
	}
	if err := (Options{Oversize: true}).CheckSize("big", 3<<30); err != nil {
		t.Error(err)
	}
}

// fullDisk fails once its room is used up.
type fullDisk struct{ room int }

func (d *fullDisk) Write(data []byte) (int, error) {
	if d.room -= len(data); d.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(data), nil
}

func TestFailuresReachTheCaller(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	variable := noise(10_000)
	for _, o := range []Options{{}, {Uncompressed: true}} {
		if err := Write(ended, io.Discard, o, variable); !errors.Is(err, context.Canceled) {
			t.Errorf("%+v, cancelled: %v", o, err)
		}
		for _, room := range []int{0, headerSize, len(written(t, o, variable)) - 1} {
			if err := Write(t.Context(), &fullDisk{room}, o, variable); !errors.Is(err, io.ErrShortWrite) {
				t.Errorf("%+v, room for %d bytes: %v", o, room, err)
			}
		}
	}
}
