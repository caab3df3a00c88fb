// Package matrixfile reads one matrix from a Matrix Market, NumPy or MAT file, or from memory.
package matrixfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"regexp"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
)

// maxEntries lies well above real data, and is the limit of MAT files too.
const maxEntries = 1 << 30

const (
	gzipMagic = "\x1f\x8b"
	zipMagic  = "PK"

	formats       = "name a Matrix Market file (also gzipped), a file from scipy.sparse.save_npz or numpy.save, or a MAT file"
	damagedRemedy = "copy the file again, or save it anew"
	finiteRemedy  = "every entry must be finite, so compute or export the matrix again"
)

// Header is a matrix of which only the header has been read.
type Header struct {
	Rows, Cols int
	Entries    int // about how many are not zero
	Read       func(context.Context) (*sparse.Matrix, error)
}

// input is the bytes of a file, and the variable that is asked for in it, if any.
type input struct {
	*io.SectionReader
	path, variable string
}

func (in input) start() []byte {
	start := make([]byte, 128)
	n, _ := in.ReadAt(start, 0) // a fault shows again when the file is read
	return start[:n]
}

func (in input) inflatedLimit() int64 { return matfile.InflatedLimit(in.Size()) }

// open tells the formats apart by their content.
func (in input) open(ctx context.Context) (Header, error) {
	start := in.start()
	switch {
	case isMAT(start):
		return openMAT(ctx, in)
	case bytes.HasPrefix(start, []byte(zipMagic)):
		return openNPZ(in)
	case matfile.IsVersion4(start):
		return Header{}, fault.Inputf("%s is a MAT file of version 4, which is not read; load it and save it again with -v7", in.path)
	case bytes.HasPrefix(start, []byte("Octave-1-")), in.variable != "" && bytes.HasPrefix(start, []byte("# Created by Octave")):
		return openMAT(ctx, in) // which gives the remedy
	case in.variable != "":
		return Header{}, fault.Inputf("%s is neither a MAT file nor an .npz file, so it has no variables; remove :%s from its path", in.path, in.variable)
	case bytes.HasPrefix(start, []byte(npyMagic)):
		a, err := openArray(in.path, in, in.Size())
		if err != nil {
			return Header{}, err
		}
		return a.asMatrix()
	}
	return openMarket(in)
}

var variableSuffix = regexp.MustCompile(`^(.+):([\pL_][\pL\pN_]*)$`)

// Split parts "doses.mat:PTV" into a path and a variable, unless a file has that very name.
func Split(reference string) (path, variable string) {
	if parts := variableSuffix.FindStringSubmatch(reference); parts != nil {
		if _, err := os.Stat(reference); err != nil {
			return parts[1], parts[2]
		}
	}
	return reference, ""
}

// withFile keeps a file open just for one use, so that a case holds no descriptors.
func withFile(ctx context.Context, reference string, use func(Header) error) error {
	path, variable := Split(reference)
	// Looking first avoids waiting for ever on a pipe.
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return fault.Inputf("%s is a folder, a pipe or a device; %s", path, formats)
	}
	var file *os.File
	if err == nil {
		file, err = os.Open(path)
	}
	if err != nil {
		return fault.Inputf("%s: %w; check the path, which starts from the protocol's own folder", path, errors.Unwrap(err))
	}
	defer file.Close()
	s, err := input{io.NewSectionReader(file, 0, info.Size()), path, variable}.open(ctx)
	if err != nil {
		return err
	}
	return use(s)
}

// Describe reads a file's header. The result's Read opens the file anew on each call.
func Describe(ctx context.Context, reference string) (header Header, err error) {
	err = withFile(ctx, reference, func(s Header) error {
		header = s
		return nil
	})
	header.Read = func(ctx context.Context) (m *sparse.Matrix, err error) {
		err = withFile(ctx, reference, func(s Header) error {
			if s.Rows != header.Rows || s.Cols != header.Cols {
				return fault.Inputf("%s changed while it was in use; run again", reference)
			}
			m, err = s.Read(ctx)
			return err
		})
		return m, err
	}
	return header, err
}

func checkSize(place string, rows, cols, entries int) error {
	if rows < 0 || cols < 0 || entries < 0 || rows > sparse.MaxRows || cols > sparse.MaxCols || entries > maxEntries {
		return fault.Inputf("%s: a %d×%d matrix of %d entries is outside the limits of %d rows, %d columns and %d entries; if that is its real size, sample fewer voxels",
			place, rows, cols, entries, sparse.MaxRows, sparse.MaxCols, maxEntries)
	}
	return nil
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// notFinite counts from 0, as Python and Go do.
func notFinite(place string, value float64, row, col int) error {
	return fault.Inputf("%s: the entry [%d, %d], counted from 0, is %v; %s", place, row, col, value, finiteRemedy)
}

// checkSums catches repeated entries whose sum overflows.
func checkSums(place string, m *sparse.Matrix) (*sparse.Matrix, error) {
	if err := m.Check(); err != nil {
		return nil, fault.Inputf("%s: %w; %s", place, err, finiteRemedy)
	}
	return m, nil
}

// unreadable explains an error from a file's stream.
func unreadable(place string, err error) error {
	if _, system := errors.AsType[*fs.PathError](err); system {
		return fmt.Errorf("%s: %w", place, err)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the file is cut short")
	}
	return fault.Inputf("%s: %w; %s", place, err, damagedRemedy)
}
