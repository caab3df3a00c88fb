// Package atomicfile writes files so that a crash or a full disk leaves none half-written.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// stagedSuffix ends the hidden name that a file has until it is whole.
const stagedSuffix = ".partial"

// Write replaces the file at path with what content writes, or leaves it as it was.
// The writer is buffered and keeps its first error, so content need not check each write.
func Write(path string, content func(io.Writer) error) error {
	staged, err := stage(path, content)
	if err != nil {
		return err
	}
	if err := os.Rename(staged, path); err != nil {
		_ = os.Remove(staged)
		return writeError(path, err)
	}
	syncFolder(filepath.Dir(path))
	return nil
}

// stage puts the content on disk under a hidden name beside path, and returns that name.
func stage(path string, content func(io.Writer) error) (string, error) {
	staged := stagedName(path)
	// Unlike os.CreateTemp, this leaves the permissions to the user's umask.
	file, err := os.OpenFile(staged, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return "", writeError(path, err)
	}
	if err := fill(file, content); err != nil {
		_ = os.Remove(staged)
		return "", writeError(path, err)
	}
	return staged, nil
}

func stagedName(path string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"."+rand.Text()+stagedSuffix)
}

func fill(file *os.File, content func(io.Writer) error) (err error) {
	defer func() {
		if closeErr := file.Close(); err == nil {
			err = closeErr
		}
	}()
	buffered := bufio.NewWriterSize(file, 64<<10)
	if err := content(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return file.Sync()
}

// syncFolder makes renames and removals durable, on the systems that can.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

func writeError(path string, err error) error {
	return fmt.Errorf("cannot write %s: %w", path, cause(err))
}

// cause drops the staged name from an error, which would mean nothing to a user.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}
