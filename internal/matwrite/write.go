// Package matwrite writes little-endian MAT files of level 5, which MATLAB calls v7 when they
// are compressed and v6 when they are not. The same values always give the same bytes.
package matwrite

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"math"

	"github.com/klauspost/compress/zlib"

	"fuzzyrt/internal/fault"
)

// Options choose the form of a file. The zero value is v7 within MATLAB's limits.
type Options struct {
	Uncompressed bool // v6
	// Oversize allows variables of 2 to 4 GiB. The format can hold them, but MATLAB does not support them.
	Oversize bool
}

// CheckSize refuses, as bad input, a variable whose size before compression is beyond the limit.
func (o Options) CheckSize(variable string, size int64) error {
	gibibytes := float64(size) / (1 << 30)
	switch {
	case size > math.MaxUint32:
		return fault.Inputf("the variable %q needs at least %.2f GiB, and a MAT v7 file holds less than 4 GiB in each; write something smaller", variable, gibibytes)
	case size > math.MaxInt32 && !o.Oversize:
		return fault.Inputf("the variable %q needs at least %.2f GiB, and MATLAB supports less than 2 GiB in each of a MAT v7 file; write something smaller", variable, gibibytes)
	}
	return nil
}

// Write writes a file of the variables, after checking them all. It streams to a writer that can
// seek, such as a file that is not open for appending. For any other it holds one compressed
// variable in memory at a time, since its length comes first.
func Write(ctx context.Context, w io.Writer, o Options, variables ...Field) error {
	if err := o.check(variables); err != nil {
		return err
	}
	const version, byteOrder = "\x00\x01", "IM"
	if _, err := fmt.Fprintf(w, "%-116s%s", "MATLAB 5.0 MAT-file, written by fuzzyrt", string(make([]byte, 8))+version+byteOrder); err != nil {
		return err
	}
	write := writeCompressed
	if o.Uncompressed {
		write = writePlain
	}
	for _, variable := range variables {
		if err := write(ctx, w, variable); err != nil {
			return err
		}
	}
	return nil
}

func (o Options) check(variables []Field) error {
	for _, variable := range variables {
		size, err := measure(variable.Name, variable.Value)
		if err != nil {
			return fmt.Errorf("the variable %q: %w", variable.Name, err)
		}
		if err := o.CheckSize(variable.Name, size); err != nil {
			return err
		}
	}
	return checkNames(Struct(variables).asArray().Fields)
}

func writePlain(ctx context.Context, w io.Writer, variable Field) error {
	buffered := bufio.NewWriter(w)
	e := encoder{ctx: ctx, w: buffered}
	if e.array(variable.Name, variable.Value); e.err != nil {
		return e.err
	}
	return buffered.Flush()
}

func writeCompressed(ctx context.Context, w io.Writer, variable Field) error {
	if file, ok := w.(io.WriteSeeker); ok {
		// A pipe is an *os.File too, and only trying tells it apart.
		if start, err := file.Seek(0, io.SeekCurrent); err == nil {
			return compressInPlace(ctx, file, start, variable)
		}
	}
	var held bytes.Buffer
	if err := compress(ctx, &held, variable); err != nil {
		return err
	}
	if err := writeCompressedTag(w, variable.Name, int64(held.Len())); err != nil {
		return err
	}
	_, err := held.WriteTo(w)
	return err
}

// compressInPlace leaves room for the tag at start, and fills it in once the length is known.
func compressInPlace(ctx context.Context, file io.WriteSeeker, start int64, variable Field) error {
	if _, err := file.Write(make([]byte, tagSize)); err != nil {
		return err
	}
	if err := compress(ctx, file, variable); err != nil {
		return err
	}
	end, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	if _, err := file.Seek(start, io.SeekStart); err != nil {
		return err
	}
	if err := writeCompressedTag(file, variable.Name, end-start-tagSize); err != nil {
		return err
	}
	_, err = file.Seek(end, io.SeekStart)
	return err
}

func writeCompressedTag(w io.Writer, variable string, size int64) error {
	// Deflate can make data a little longer, and the length must still fit the tag.
	if err := (Options{Oversize: true}).CheckSize(variable, size); err != nil {
		return err
	}
	_, err := w.Write(tag(typeCompressed, size))
	return err
}

func compress(ctx context.Context, w io.Writer, variable Field) error {
	// The deflater writes a few hundred bytes at a time.
	buffered := bufio.NewWriterSize(w, 1<<18)
	deflater, err := zlib.NewWriterLevel(buffered, zlib.BestSpeed)
	if err != nil {
		return err
	}
	if err := writePlain(ctx, deflater, variable); err != nil {
		return err
	}
	if err := deflater.Close(); err != nil {
		return err
	}
	return buffered.Flush()
}
