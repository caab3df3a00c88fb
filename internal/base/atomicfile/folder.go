package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
)

// CreateFolder makes a folder that holds a file from its first moment. Of several processes that
// try at once, on a network disk too, one succeeds. For the others the error matches fs.ErrExist.
func CreateFolder(path string, first File) error {
	staged := stagedName(path)
	if err := os.Mkdir(staged, 0o777); err != nil {
		return writeError(path, err)
	}
	defer os.RemoveAll(staged)
	file, err := os.Create(filepath.Join(staged, first.Name))
	if err == nil {
		err = fill(file, first.Content)
	}
	if err == nil {
		syncFolder(staged)
		err = os.Rename(staged, path) // which never replaces a folder that has something in it
	}
	if err == nil {
		syncFolder(filepath.Dir(path))
		return nil
	}
	if _, statErr := os.Lstat(path); statErr == nil {
		err = fs.ErrExist
	}
	return writeError(path, err)
}
