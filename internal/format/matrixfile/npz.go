package matrixfile

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/flate"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/inflate"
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
	zipped.RegisterDecompressor(zip.Deflate, flate.NewReader) // faster than the standard one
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
	if member.UncompressedSize64 > min(member.CompressedSize64, uint64(z.Size()))*inflate.MaxRatio {
		return nil, unreadable(place, io.ErrUnexpectedEOF)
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
