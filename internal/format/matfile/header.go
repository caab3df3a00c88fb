package matfile

import (
	"bytes"
	"encoding/binary"
	"strings"

	"fuzzyrt/internal/format/hdf5"
)

const (
	headerSize = 128
	sniffSize  = 1024

	version5  = 0x0100 // also what versions 6 and 7 write
	version73 = 0x0200
)

// readHeader returns the version of a MAT file that starts so, or 0.
func readHeader(start []byte) (version uint16, bigEndian bool) {
	if len(start) < headerSize {
		return 0, false
	}
	switch field := start[headerSize-4 : headerSize]; string(field[2:]) {
	case "IM":
		return binary.LittleEndian.Uint16(field), false
	case "MI":
		return binary.BigEndian.Uint16(field), true
	}
	return 0, false
}

// describeForeign says what a file that is no readable MAT file is, and what to do about it.
func describeForeign(start []byte) string {
	const resave = "load it in Octave and save it with: save -v7 case.mat"
	text := string(start)
	trimmed := strings.ToLower(strings.TrimLeft(text, "\ufeff \t\r\n"))
	switch {
	case text == "":
		return "is empty; copy or download it again"
	case strings.HasPrefix(text, "PK\x03\x04"), strings.HasPrefix(text, "PK\x05\x06"):
		return "is a zip archive; unzip it and name a .mat file from inside"
	case strings.HasPrefix(text, "\x1f\x8b"):
		return "is compressed with gzip; unpack it with gunzip (or tar xf) and name the .mat file"
	case strings.HasPrefix(trimmed, "# created by octave"), strings.HasPrefix(trimmed, "# name:"):
		return "is in Octave's text format, not a MAT file; " + resave
	case strings.HasPrefix(text, "Octave-1-"):
		return "is in Octave's binary format, not a MAT file; " + resave
	case strings.HasPrefix(text, "MATLAB") && len(text) < headerSize:
		return "is cut short inside its header; copy or download it again"
	case strings.HasPrefix(text, "MATLAB"):
		return "has a damaged MAT header, or one of an unknown version; copy it again, or save it with -v7.3 or -v7"
	case strings.HasPrefix(text, hdf5.Signature), strings.Index(text, hdf5.Signature) == 512:
		return "is plain HDF5, without MATLAB's header; save the variables from MATLAB with -v7.3, or from Octave or SciPy as version 7"
	case strings.HasPrefix(trimmed, "<!doctype html"), strings.HasPrefix(trimmed, "<html"):
		return "is a web page, not a MAT file; download the file itself"
	case strings.HasPrefix(text, "version https://git-lfs"):
		return "is a Git LFS pointer, not the file itself; fetch it with git lfs pull"
	case isVersion4(start, binary.LittleEndian), isVersion4(start, binary.BigEndian):
		return "is a version 4 MAT file, which cannot hold structs; load it and save it again with -v7"
	default:
		return "is not a MAT file; name a .mat file of version 5 to 7.3"
	}
}

// isVersion4 recognises a matrix header: a type code, rows, columns, a complex flag and a name.
func isVersion4(start []byte, order binary.ByteOrder) bool {
	const fixed = 20
	if len(start) <= fixed {
		return false
	}
	code, isComplex, nameSize := order.Uint32(start), order.Uint32(start[12:]), order.Uint32(start[16:])
	return code < 5000 && code%1000 < 53 && code%10 <= 2 && isComplex <= 1 &&
		nameSize > 1 && bytes.IndexByte(start[fixed:], 0) == int(nameSize-1)
}
