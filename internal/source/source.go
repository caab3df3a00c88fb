// Package source opens a patient case, telling the kinds of file apart by their content.
package source

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"fuzzyrt/internal/dataset"
	"fuzzyrt/internal/fault"
	"fuzzyrt/internal/matfile"
	"fuzzyrt/internal/matrad"
	"fuzzyrt/internal/plain"
	"fuzzyrt/internal/protocol"
	"fuzzyrt/internal/trots"
)

const matrixRemedy = `give a plain matrix a goal in a protocol, with matrix = "FILE", and name that protocol as the case`

// Open lists what the file holds: a TROTS patient, a matRad workspace, or a protocol that names
// plain matrices. The caller closes the case.
func Open(ctx context.Context, path string) (c *dataset.Case, err error) {
	if file, notMAT := matfile.Open(ctx, path); notMAT == nil {
		c, err = openMAT(ctx, file)
	} else {
		c, err = openOther(ctx, path, notMAT)
	}
	if err != nil {
		return nil, err
	}
	base := filepath.Base(path)
	if c.Name = strings.TrimSuffix(base, filepath.Ext(base)); c.Name == "" {
		c.Name = base
	}
	return c, nil
}

func openOther(ctx context.Context, path string, notMAT error) (*dataset.Case, error) {
	switch info, err := os.Stat(path); {
	case err != nil || !info.Mode().IsRegular() || !errors.Is(notMAT, fault.ErrInput):
	case protocol.Recognises(path):
		return plain.Read(ctx, path)
	case plain.Recognises(ctx, path):
		return nil, fault.Inputf("%s is a single matrix, not a case; %s", path, matrixRemedy)
	}
	return nil, notMAT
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
