// Package source opens a patient case, telling the kinds of file apart by their content.
package source

import (
	"context"
	"path/filepath"
	"strings"

	"fuzzyrt/internal/dataset"
	"fuzzyrt/internal/fault"
	"fuzzyrt/internal/matfile"
	"fuzzyrt/internal/trots"
)

// Open lists what the file holds. The caller closes the case.
func Open(ctx context.Context, path string) (*dataset.Case, error) {
	file, err := matfile.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	c, err := read(ctx, file)
	if err != nil {
		_ = file.Close() // nothing was written
		return nil, err
	}
	base := filepath.Base(path)
	if c.Name = strings.TrimSuffix(base, filepath.Ext(base)); c.Name == "" {
		c.Name = base
	}
	c.Close = file.Close
	for _, damage := range file.Skipped {
		c.Notes = append(c.Notes, "a variable is left out: "+damage.Error())
	}
	return c, nil
}

func read(ctx context.Context, file *matfile.File) (*dataset.Case, error) {
	switch {
	case trots.Recognises(file):
		return trots.Read(ctx, file)
	case len(file.Skipped) > 0: // it may be the very variable that is needed
		return nil, file.Skipped[0]
	default:
		return nil, fault.Inputf("%s is no patient case: %s; name a TROTS file, which has the variable data", file.Path, file.Contents())
	}
}
