package batch

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source"
)

// listInputs expands each folder that is not itself a case. The paths are absolute, sorted and
// unique, so that every shard sees the same list. A missing file stays in, to fail as a case.
func listInputs(args []string) (inputs []string, err error) {
	found := false
	for _, arg := range args {
		paths := []string{arg}
		info, err := os.Stat(arg)
		if found = found || err == nil; err == nil && info.IsDir() && !source.IsCaseFolder(arg) {
			if paths, err = casesIn(arg); err != nil {
				return nil, err
			}
		}
		for _, path := range paths {
			if path, err = canonical(path); err != nil {
				return nil, err
			}
			inputs = append(inputs, path)
		}
	}
	if !found {
		return nil, fault.Inputf("%s: no such file or folder; give the cases' files, or a folder of them", strings.Join(args, ", "))
	}
	slices.Sort(inputs)
	return slices.Compact(inputs), nil
}

// casesIn lists the MAT files and the datasets' folders directly in a folder.
func casesIn(folder string) (paths []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fault.Inputf("%w; give a folder that can be read", err)
	}
	for _, entry := range entries {
		// Hidden files include the ._ twins that macOS leaves in archives.
		name, path := entry.Name(), filepath.Join(folder, entry.Name())
		if name[0] != '.' && (!entry.IsDir() && strings.EqualFold(filepath.Ext(name), ".mat") || source.IsCaseFolder(path)) {
			paths = append(paths, path)
		}
	}
	if paths == nil {
		return nil, fault.Inputf("%s has no .mat file directly in it, and no case's folder; give the folders that hold the cases, or the files themselves", folder)
	}
	return paths, nil
}

// canonical resolves the links in a path's folder. The file keeps its name, which names the case.
func canonical(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		path = filepath.Join(folder, filepath.Base(path))
	}
	return path, nil
}
