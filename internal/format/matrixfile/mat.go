package matrixfile

import (
	"bytes"
	"context"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/matfile"
)

func isMAT(start []byte) bool {
	return bytes.HasPrefix(start, []byte("MATLAB")) || bytes.HasSuffix(start, []byte("\x01IM")) || bytes.HasSuffix(start, []byte("\x01\x00MI"))
}

func openMAT(ctx context.Context, in input) (Header, error) {
	file, err := matfile.New(ctx, in.path, in, in.Size())
	if err != nil {
		return Header{}, err
	}
	name := in.variable
	switch {
	case len(file.Skipped) > 0 && !file.Has(name): // it may be the very variable that is meant
		return Header{}, file.Skipped[0]
	case name == "" && len(file.Names) != 1:
		return Header{}, fault.Inputf(`%s: %s; name one after a colon, as in "doses.mat:PTV"`, in.path, file.Contents())
	case name == "":
		name = file.Names[0]
	}
	v, err := file.Var(ctx, name)
	if err != nil {
		return Header{}, err
	}
	if !v.IsMatrix() {
		return Header{}, v.Expected("a real matrix, sparse or full")
	}
	return Header{v.Dims[0], v.Dims[1], v.Entries(), v.Matrix}, checkSize(in.path+": "+name, v.Dims[0], v.Dims[1], v.Entries())
}
