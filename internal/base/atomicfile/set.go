package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/gofrs/flock"

	"fuzzyrt/internal/base/fault"
)

// File is a member of a set of files that belong together.
type File struct {
	Name    string                // which may start with a subfolder
	Content func(io.Writer) error // as for Write; nil if this set has no such file, which removes an older one
}

// WriteSet replaces a set of files in dir, which it creates if need be. The last file is the
// set's seal: whenever it exists, all the others are whole and come from the same call.
// Nothing old is touched until everything new is on disk. The files then change in their order,
// and a subfolder that is left empty goes.
func WriteSet(dir string, files []File) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return writeError(dir, err)
	}
	// Where a folder cannot be locked (Windows, some network disks), writers must not overlap.
	lock := flock.New(dir, flock.SetFlag(os.O_RDONLY))
	if lock.Lock() == nil {
		defer lock.Close()
	}
	removeStaged(dir, files) // what a killed writer left
	subfolders := subfoldersOf(dir, files)
	defer func() {
		removeStaged(dir, files)
		for _, subfolder := range subfolders {
			_ = syscall.Rmdir(subfolder) // which refuses a link, and a folder with anything in it
		}
	}()

	staged := make([]string, len(files))
	for i, file := range files {
		if file.Content == nil {
			continue
		}
		path := filepath.Join(dir, file.Name)
		err := os.MkdirAll(filepath.Dir(path), 0o777)
		if err != nil {
			return writeError(path, err)
		}
		if staged[i], err = stage(path, file.Content); err != nil {
			return err
		}
	}
	seal := len(files) - 1
	if err := replace(filepath.Join(dir, files[seal].Name), ""); err != nil {
		return err
	}
	for i, file := range files {
		if i == 0 || i == seal {
			for _, folder := range append(subfolders, dir) {
				syncFolder(folder) // so that the order also holds after a power cut
			}
		}
		if err := replace(filepath.Join(dir, file.Name), staged[i]); err != nil {
			return err
		}
	}
	syncFolder(dir)
	return nil
}

// replace moves a staged file to path or, given none, removes path.
func replace(path, staged string) error {
	var err error
	if staged != "" {
		err = os.Rename(staged, path)
	} else if err = os.Remove(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return writeError(path, err)
	}
	return nil
}

func subfoldersOf(dir string, files []File) (paths []string) {
	for _, file := range files {
		if within := filepath.Dir(file.Name); within != "." {
			paths = append(paths, filepath.Join(dir, within))
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

func removeStaged(dir string, files []File) {
	for _, file := range files {
		folder, own := filepath.Split(filepath.Join(dir, file.Name))
		entries, _ := os.ReadDir(filepath.Clean(folder))
		for _, entry := range entries {
			if name := entry.Name(); strings.HasPrefix(name, "."+own+".") && strings.HasSuffix(name, stagedSuffix) {
				_ = os.Remove(filepath.Join(folder, name))
			}
		}
	}
}

// CheckFolder reports whether files of the given names could be written in dir. It leaves nothing
// behind, not even dir. A wrong path is an input error; a full disk is not.
func CheckFolder(dir string, names ...string) error {
	if dir == "" {
		return fault.Inputf("the output folder has no name; give one")
	}
	for _, name := range names {
		path := filepath.Join(dir, name)
		if info, err := os.Lstat(path); err == nil && info.IsDir() {
			return fault.Inputf("cannot write %s: it is a folder; move it, or choose another output folder", path)
		}
	}
	probe, err := stage(filepath.Join(nearestExisting(dir), "probe"), func(w io.Writer) error {
		_, err := w.Write([]byte{0})
		return err
	})
	switch {
	case err == nil:
		return os.Remove(probe)
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG), errors.Is(err, syscall.EIO):
		return writeError(dir, errors.Unwrap(err))
	}
	return fault.Inputf("%w; choose another output folder", writeError(dir, errors.Unwrap(err)))
}

// nearestExisting returns the path, or the closest of its parents, that is not simply absent.
func nearestExisting(path string) string {
	for {
		_, err := os.Lstat(path)
		parent := filepath.Dir(path)
		if !errors.Is(err, fs.ErrNotExist) || parent == path {
			return path
		}
		path = parent
	}
}
