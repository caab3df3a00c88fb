package dataset

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"

	"fuzzyrt/internal/base/fault"
)

// FetchAgain is the remedy for a folder whose files are missing, damaged or at odds.
const FetchAgain = "download or unpack the case again, into an empty folder"

// Folder is a case that is kept as many files.
type Folder struct {
	Path  string
	Names []string // of the data files in it, sorted, with / after a subfolder
}

// Need returns the path of a file that the case cannot do without.
func (f Folder) Need(name string) (string, error) {
	path := filepath.Join(f.Path, name)
	// Looking first avoids waiting for ever on a pipe.
	switch info, err := os.Stat(path); {
	case errors.Is(err, os.ErrNotExist):
		return "", fault.Inputf("%s is missing; %s", path, FetchAgain)
	case err != nil:
		return "", fault.Inputf("%s: %w; check its permissions", path, errors.Unwrap(err))
	case !info.Mode().IsRegular():
		return "", fault.Inputf("%s is a folder, a pipe or a device; %s", path, FetchAgain)
	}
	return path, nil
}

// MostUnasked is the most beams that are taken for a plan's, and not for candidates.
const MostUnasked = 16

// Shelf is the beams of a case that keeps each in files of its own.
type Shelf struct {
	Candidates []Beam
	Usual      []int  // indices of those that the dataset itself plans with, in its order; may be nil
	UsualAre   string // what to call them
	Lacking    error  // set if one of them is missing

	// Read gives the case the beams with these indices. It is called once, and reads no dose yet.
	Read func(ctx context.Context, chosen []int) error
}

var targetName = regexp.MustCompile(`(?i)^[pcgi]tv|target|tumou?r`)

// Contoured returns a structure whose goals act on all of some rising rows of a Space. It is a
// target if it is named as one.
func Contoured(name string, rows []int32) Structure {
	return Structure{Name: name, Voxels: len(rows), Target: targetName.MatchString(name), Outline: Outline{Contour: rows, Own: rows}}
}

// ShareEntries estimates the entries of each structure from those of the case's Space.
func (c *Case) ShareEntries(entries int) {
	largest := 1
	for _, s := range c.Structures {
		largest = max(largest, len(s.Contour))
	}
	c.Space.Entries = entries
	for i, s := range c.Structures {
		c.Structures[i].Entries = entries * len(s.Contour) / largest
	}
}
