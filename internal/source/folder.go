package source

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fuzzyrt/internal/base/checksum"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/cort"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/openkbp"
	"fuzzyrt/internal/source/portpy"
)

var dataEndings = []string{".mat", ".txt", ".csv", ".npz", ".json", ".h5"}

// listFolder leaves out hidden files, such as the ._ twins that macOS leaves in archives.
func listFolder(path string) (dataset.Folder, error) {
	f := dataset.Folder{Path: path}
	for _, within := range []string{"", portpy.BeamFolder + "/"} {
		entries, err := os.ReadDir(filepath.Join(path, within))
		if err != nil && within == "" {
			return f, fault.Inputf("%w; give a folder that can be read", err)
		}
		for _, entry := range entries {
			if name := entry.Name(); name[0] != '.' && slices.Contains(dataEndings, filepath.Ext(name)) {
				f.Names = append(f.Names, within+name)
			}
		}
	}
	slices.Sort(f.Names)
	return f, nil
}

// IsCaseFolder reports whether a path is meant as one case of a dataset, be it a sound one or not.
func IsCaseFolder(path string) bool {
	f, err := listFolder(path)
	return err == nil && (portpy.Recognises(f) || cort.Recognises(f) || openkbp.Recognises(f))
}

func openFolder(ctx context.Context, path string) (in Input, err error) {
	f, err := listFolder(path)
	switch {
	case err != nil:
	case portpy.Recognises(f):
		if in.patient, err = portpy.Read(ctx, f); err == nil {
			in.Case, in.shelf = in.patient.Case, &in.patient.Shelf
		}
	case cort.Recognises(f):
		in.Case, in.shelf, err = cort.Read(ctx, f)
	case openkbp.Recognises(f):
		in.Case, err = openkbp.Read(ctx, f)
		in.Protocol = protocol.Builtin(protocol.OpenKBP)
	default:
		err = fault.Inputf("%s is a folder, and not one case of CORT, OpenKBP-Opt or PortPy; name a .mat file or a case's folder inside it, or give a folder of cases to 'fuzzyrt batch'", path)
	}
	if err == nil {
		in.Files = slices.Insert(in.Files, 0, path)
	}
	return in, err
}

// withFolderHint mends the error for a path that is one file of a dataset's folder.
func withFolderHint(path string, err error) error {
	if folder := filepath.Dir(path); errors.Is(err, fault.ErrInput) && !isFolder(path) && IsCaseFolder(folder) {
		return fmt.Errorf("%w. The folder %s is itself a case, so name that", err, folder)
	}
	return err
}

// Identify takes the checksum of one of a case's Files. That of a folder covers the names of its
// data files, since a new one may be a new structure or beam.
func Identify(ctx context.Context, path string) (checksum.File, error) {
	if !isFolder(path) {
		return checksum.Read(ctx, path)
	}
	f, err := listFolder(path)
	return checksum.Of(path, []byte(strings.Join(f.Names, "\n"))), err
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// NameOf is what the case at a path is called: a folder's name, or a file's less its ending.
func NameOf(path string) string {
	if absolute, err := filepath.Abs(path); err == nil && isFolder(path) {
		return filepath.Base(absolute)
	}
	base := filepath.Base(path)
	if name := strings.TrimSuffix(base, filepath.Ext(base)); name != "" {
		return name
	}
	return base
}
