package matrixfile

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
)

// archive is an .npz file: a zip of arrays.
type archive struct {
	input
	members map[string]*zip.File
	names   []string
}

func openNPZ(in input) (Header, error) {
	zipped, err := zip.NewReader(in, in.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is extracted
		return Header{}, unreadable(in.path, err)
	}
	z := archive{input: in, members: map[string]*zip.File{}}
	for _, member := range zipped.File {
		if name, ok := strings.CutSuffix(member.Name, ".npy"); ok {
			z.members[name], z.names = member, append(z.names, name)
		}
	}
	name := in.variable
	switch {
	case len(z.names) == 0:
		return Header{}, fault.Inputf("%s is a zip archive with no NumPy array; unzip it and %s", in.path, formats)
	case name == "" && z.members["format"] != nil:
		return z.openSparse()
	case name == "" && len(z.names) > 1:
		return Header{}, fault.Inputf(`%s holds %s and is not from scipy.sparse.save_npz; name one array after a colon, as in "doses.npz:PTV"`, in.path, z.contents())
	case name == "":
		name = z.names[0]
	}
	a, err := z.array(name)
	if err != nil {
		return Header{}, err
	}
	return a.asMatrix()
}

func (z archive) contents() string {
	return fmt.Sprintf("the arrays %.40q", z.names[:min(len(z.names), 20)])
}

func (z archive) array(name string) (*array, error) {
	member, place := z.members[name], z.path+": "+name
	if member == nil {
		return nil, fault.Inputf("%s has no array %q, only %s; name one of those, or save the file anew", z.path, name, z.contents())
	}
	if member.UncompressedSize64 > uint64(z.inflatedLimit()) {
		return nil, fault.Inputf("%s would inflate to %d bytes, beyond the limit of %d times the size of the file; if it is not damaged, save it without compression",
			place, member.UncompressedSize64, matfile.MaxExpansion)
	}
	stream, err := member.Open() // closing it would only recycle its inflater
	if err != nil {
		return nil, unreadable(place, err)
	}
	return openArray(place, stream, int64(member.UncompressedSize64))
}

// numbers opens a real array that must have the given length, unless that is negative.
func (z archive) numbers(name string, length int) (*array, error) {
	a, err := z.array(name)
	if err != nil {
		return nil, err
	}
	if length >= 0 && a.length != length {
		return nil, fault.Inputf("%s has %d numbers where the matrix needs %d; %s", a.place, a.length, length, damagedRemedy)
	}
	return a, a.checkReal()
}

// format reads a short text, be it of bytes or of UTF-32.
func (z archive) format() (string, error) {
	a, err := z.array("format")
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(io.LimitReader(a.data, 64))
	if err != nil {
		return "", unreadable(a.place, err)
	}
	format := strings.ReplaceAll(string(text), "\x00", "")
	if !slices.Contains([]string{"csr", "csc", "coo"}, format) {
		return "", fault.Inputf("%s: the sparse format %.20q is not read; save the matrix after tocsr()", z.path, format)
	}
	return format, nil
}

func (z archive) openSparse() (Header, error) {
	format, err := z.format()
	if err != nil {
		return Header{}, err
	}
	shape, err := z.numbers("shape", 2)
	if err != nil {
		return Header{}, err
	}
	data, err := z.numbers("data", -1)
	if err != nil {
		return Header{}, err
	}
	s := Header{Rows: index(shape.next()), Cols: index(shape.next()), Entries: data.length}
	s.Read = func(ctx context.Context) (*sparse.Matrix, error) { return z.readSparse(ctx, format, s, data) }
	return s, cmp.Or(shape.finish(), checkSize(z.path, s.Rows, s.Cols, s.Entries))
}

// index gives -1 for what is no whole number from 0.
func index(x float64) int {
	if x < 0 || x > 1<<53 || x != math.Trunc(x) {
		return -1
	}
	return int(x)
}

func (z archive) readSparse(ctx context.Context, format string, s Header, data *array) (*sparse.Matrix, error) {
	major, minor, err := z.openPlaces(format, s)
	if err != nil {
		return nil, err
	}
	nextMajor := func() int { return index(major.next()) }
	if format != "coo" {
		nextMajor = expandOffsets(major, s.Entries)
	}
	var entries sparse.Triplets
	for k := range s.Entries {
		i, j, value := nextMajor(), index(minor.next()), data.next()
		if format == "csc" {
			i, j = j, i
		}
		switch {
		case major.err != nil || minor.err != nil || data.err != nil:
			return nil, cmp.Or(major.err, minor.err, data.err)
		case i < 0 || i >= s.Rows || j < 0 || j >= s.Cols:
			return nil, fault.Inputf("%s: entry %d of data lies outside the %d×%d matrix; %s", z.path, k, s.Rows, s.Cols, damagedRemedy)
		case !isFinite(value):
			return nil, notFinite(z.path, value, i, j)
		}
		if err := interrupted(ctx, k); err != nil {
			return nil, err
		}
		entries.Add(i, j, value)
	}
	if err := cmp.Or(major.finish(), minor.finish(), data.finish()); err != nil {
		return nil, err
	}
	return checkSums(z.path, entries.Matrix(s.Rows, s.Cols))
}

// openPlaces opens the two arrays that say where each entry lies.
func (z archive) openPlaces(format string, s Header) (major, minor *array, err error) {
	majorName, minorName, length := "indptr", "indices", s.Rows+1
	switch {
	case format == "csc":
		length = s.Cols + 1
	case format == "coo" && z.members["coords"] != nil:
		return z.openCoords(s.Entries)
	case format == "coo":
		majorName, minorName, length = "row", "col", s.Entries
	}
	if major, err = z.numbers(majorName, length); err == nil {
		minor, err = z.numbers(minorName, s.Entries)
	}
	return major, minor, err
}

// openCoords opens the one array, of rows and then columns, that newer SciPy may write for both.
func (z archive) openCoords(entries int) (rows, cols *array, err error) {
	if rows, err = z.numbers("coords", 2*entries); err != nil {
		return nil, nil, err
	}
	if rows.fortran { // each row is followed by its column
		return rows, rows, nil
	}
	if cols, err = z.numbers("coords", 2*entries); err != nil {
		return nil, nil, err
	}
	for range entries {
		cols.next()
	}
	return rows, cols, nil
}

// expandOffsets turns indptr into the line of each entry in turn. A defect sets offsets.err.
func expandOffsets(offsets *array, entries int) func() int {
	line, end, k := -1, index(offsets.next()), 0
	return func() int {
		for sound := k > 0 || end == 0; k >= end || !sound; line++ {
			if sound = sound && line+2 < offsets.length; sound {
				start := end
				end = index(offsets.next())
				sound = start <= end && end <= entries
			}
			if !sound {
				offsets.err = cmp.Or(offsets.err, fault.Inputf("%s does not rise from 0 to the %d entries; %s", offsets.place, entries, damagedRemedy))
				return -1
			}
		}
		k++
		return line
	}
}
