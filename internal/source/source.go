// Package source opens a patient case, telling the kinds of file apart by their content.
package source

import (
	"context"
	"errors"
	"os"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/format/matrixfile"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/matrad"
	"fuzzyrt/internal/source/plain"
	"fuzzyrt/internal/source/portpy"
	"fuzzyrt/internal/source/trots"
)

const matrixRemedy = `give a plain matrix a goal in a protocol, with matrix = "FILE", and name that protocol as the case`

// Input is a case, and the protocol that came with it, if any.
type Input struct {
	*dataset.Case
	Protocol *protocol.Protocol

	shelf   *dataset.Shelf  // nil unless each beam has files of its own
	patient *portpy.Patient // nil unless the case is one
}

// Open is List with the beams that the case has unasked.
func Open(ctx context.Context, path string) (Input, error) { return OpenWith(ctx, path, Beams{}, nil) }

// OpenWith is List and then Complete.
func OpenWith(ctx context.Context, path string, b Beams, p *portpy.Protocol) (Input, error) {
	in, err := List(ctx, path)
	if err != nil {
		return Input{}, err
	}
	return in.Complete(ctx, b, p)
}

// Complete gives a case from List its beams and, unless it is nil, a protocol of PortPy's as its own.
// It is called once. If it fails, it releases the case.
func (in Input) Complete(ctx context.Context, b Beams, p *portpy.Protocol) (Input, error) {
	err := in.choose(ctx, b)
	if err == nil && p != nil {
		err = in.adopt(p)
	}
	if err != nil {
		_ = in.Release() // nothing was written
		return Input{}, err
	}
	return in, nil
}

// List lists what a path holds: a TROTS patient, a matRad workspace, a protocol that names plain
// matrices, or a folder of CORT, OpenKBP-Opt or PortPy. The case has its beamlets only after Complete.
// The caller releases it.
func List(ctx context.Context, path string) (in Input, err error) {
	if isFolder(path) {
		in, err = openFolder(ctx, path)
	} else if file, notMAT := matfile.Open(ctx, path); notMAT == nil {
		in.Case, err = openMAT(ctx, file)
	} else {
		in, err = openOther(ctx, path, notMAT)
	}
	if err != nil {
		return Input{}, withFolderHint(path, err)
	}
	in.Name = NameOf(path)
	return in, nil
}

func openOther(ctx context.Context, path string, notMAT error) (in Input, err error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || !errors.Is(notMAT, fault.ErrInput) {
		return in, notMAT
	}
	if protocol.Recognises(path) {
		if in.Protocol, err = protocol.ReadFile(path); err == nil {
			in.Case, err = plain.Read(ctx, path, in.Protocol)
		}
		return in, err
	}
	if _, err := matrixfile.Describe(ctx, path); err == nil {
		return in, fault.Inputf("%s is a single matrix, not a case; %s", path, matrixRemedy)
	}
	return in, notMAT
}

func openMAT(ctx context.Context, file *matfile.File) (*dataset.Case, error) {
	c, err := read(ctx, file)
	if err != nil {
		_ = file.Close() // nothing was written
		return nil, err
	}
	c.Close = file.Close
	for _, damage := range file.Skipped {
		c.Notes = append(c.Notes, "a variable is left out: "+damage.Error())
	}
	return c, nil
}

func read(ctx context.Context, file *matfile.File) (*dataset.Case, error) {
	switch {
	case file.Has("dij") && file.Has("cst"): // a workspace may have a variable data of its own
		return matrad.Read(ctx, file)
	case trots.Recognises(file):
		return trots.Read(ctx, file)
	case len(file.Skipped) > 0: // it may be the very variable that is needed
		return nil, file.Skipped[0]
	case matrad.Recognises(file):
		return matrad.Read(ctx, file)
	}
	return nil, fault.Inputf("%s is no patient case: %s; name a TROTS file, which has the variable data, or a matRad workspace, which has dij and cst, or %s",
		file.Path, file.Contents(), matrixRemedy)
}
