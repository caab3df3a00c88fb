// Package matwrite writes little-endian MAT files of level 5, which MATLAB calls v7 when they
// are compressed and v6 when they are not. The same values always give the same bytes.
package matwrite

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"

	"fuzzyrt/internal/base/fault"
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

// Write checks all the variables, then streams a file of them to w.
func Write(ctx context.Context, w io.Writer, o Options, variables ...Field) error {
	if err := o.check(variables); err != nil {
		return err
	}
	const version, byteOrder = "\x00\x01", "IM"
	if _, err := fmt.Fprintf(w, "%-116s%s", "MATLAB 5.0 MAT-file, written by fuzzyrt", string(make([]byte, 8))+version+byteOrder); err != nil {
		return err
	}
	for _, variable := range variables {
		var err error
		if o.Uncompressed {
			err = writePlain(ctx, w, variable)
		} else {
			err = writeCompressed(ctx, w, variable, spoolLimit)
		}
		if err != nil {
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
