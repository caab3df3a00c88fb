// Package matfile reads MATLAB's MAT files, from version 5 to version 7.3, lazily: an array's
// numbers are read only when asked for. Everything in it is safe for concurrent use, and every
// error that is the file's fault matches fault.ErrInput and names the file and the variable.
package matfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/hdf5"
)

// File is an open MAT file.
type File struct {
	Path  string
	Names []string // the variables
	// Skipped describes the variables that are too damaged to show even their names.
	Skipped []error

	size   int64
	load   func(ctx context.Context, index int) (Value, error)
	closer io.Closer
}

// Open lists the variables of a file.
func Open(ctx context.Context, path string) (*File, error) {
	// Looking first avoids waiting for ever on a pipe.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, cannotOpen(path, err)
	case info.IsDir():
		return nil, fault.Inputf("%s is a folder; name a .mat file inside it", path)
	case !info.Mode().IsRegular():
		return nil, fault.Inputf("%s is a pipe or a device; save the data to a .mat file and name that", path)
	}
	source, err := os.Open(path)
	if err != nil {
		return nil, cannotOpen(path, err)
	}
	f, err := New(ctx, path, source, info.Size())
	if err != nil {
		_ = source.Close() // nothing was written
		return nil, err
	}
	f.closer = source
	return f, nil
}

func cannotOpen(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fault.Inputf("%s: %w; check the path and its permissions", path, err)
}

// New is Open for a file of the given size that is read through source. The path only names it.
func New(ctx context.Context, path string, source io.ReaderAt, size int64) (*File, error) {
	f := &File{Path: path, size: size}
	start := make([]byte, min(size, sniffSize))
	if n, err := source.ReadAt(start, 0); n < len(start) {
		return nil, f.explain("", err)
	}
	version, bigEndian := readHeader(start)
	var err error
	switch version {
	case version5:
		err = f.openV5(ctx, source, bigEndian)
	case version73:
		err = f.openV73(source)
	default:
		return nil, fault.Inputf("%s %s", path, describeForeign(start))
	}
	if err != nil {
		return nil, f.explain("", err)
	}
	return f, nil
}

// Close releases the file. Its values cannot be read afterwards.
func (f *File) Close() error {
	if f.closer == nil {
		return nil
	}
	return f.closer.Close()
}

// Has reports whether the file holds a variable.
func (f *File) Has(name string) bool { return slices.Contains(f.Names, name) }

// Var returns a variable. Before version 7.3, the first call for a name passes once over the
// whole variable, to check it and to note where its parts lie.
func (f *File) Var(ctx context.Context, name string) (*Value, error) {
	index := slices.Index(f.Names, name)
	if index < 0 {
		return nil, fault.Inputf("%s has no variable %q; %s", f.Path, name, f.Contents())
	}
	v, err := f.load(ctx, index)
	if err != nil {
		return nil, f.explain(name, err)
	}
	v.file, v.Path = f, name
	return &v, nil
}

// Contents lists the variables, for a message.
func (f *File) Contents() string {
	const shown = 20
	switch {
	case len(f.Names) == 0:
		return "it holds no variables"
	case len(f.Names) > shown:
		return fmt.Sprintf("it holds %q and %d more", f.Names[:shown], len(f.Names)-shown)
	default:
		return fmt.Sprintf("it holds %q", f.Names)
	}
}

// explain adds the file, the place and the remedy to an error from the layers below.
func (f *File) explain(place string, err error) error {
	if place != "" {
		place = ": " + place
	}
	_, system := errors.AsType[*fs.PathError](err)
	remedy := "copy or download the file again, or save it anew"
	switch {
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded), system:
		return fmt.Errorf("%s%s: %w", f.Path, place, err)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		err = errors.New("the data ends too soon")
	case errors.Is(err, hdf5.ErrUnsupported):
		remedy = "load the file in MATLAB and save it again with -v7.3 or -v7"
	case errors.Is(err, errLimit):
		remedy = "if the file is not damaged, save a smaller part of the data"
	}
	return fault.Inputf("%s%s: %w; %s", f.Path, place, err, remedy)
}
