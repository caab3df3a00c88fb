package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/checksum"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/source"
)

const (
	markerFile = "case.json"
	lockFile   = ".lock"

	// markerVersion changes only if a field of marker changes its meaning or goes.
	markerVersion = 1
)

// marker is the content of case.json, which ties a folder to its input. Whether the case is finished
// is for result.json alone to say, so that finishing is a single rename.
type marker struct {
	FormatVersion int           `json:"format_version"`
	Input         checksum.Path `json:"input"`
	Error         string        `json:"error,omitempty"`       // why the last attempt failed
	Outdated      string        `json:"outdated,omitempty"`    // the SHA-256 of a result.json that is to be redone
	Interrupted   bool          `json:"interrupted,omitempty"` // the last batch was stopped before it had solved the case
}

func (m marker) write(w io.Writer) error { return resultfile.Write(w, &m) }

// folder is the path of a case's folder.
type folder string

func (f folder) name() string            { return filepath.Base(string(f)) }
func (f folder) path(file string) string { return filepath.Join(string(f), file) }

func (f folder) marker() (*marker, error) {
	return resultfile.Read[marker](f.path(markerFile), markerVersion)
}

// mark writes the marker, if it differs from what is there.
func (f folder) mark(m marker) error {
	m.FormatVersion = markerVersion
	if old, err := f.marker(); err == nil && *old == m {
		return nil
	}
	return atomicfile.Write(f.path(markerFile), m.write)
}

// result reads the folder's result, if every file that it lists is as it was written.
func (f folder) result(ctx context.Context) (*resultfile.Result, error) {
	result, err := resultfile.Read[resultfile.Result](f.path(planning.ResultFile), resultfile.FormatVersion)
	if err != nil {
		return nil, err
	}
	for _, file := range result.Files {
		if path := f.path(filepath.Base(string(file.Path))); !file.IsAt(ctx, path) {
			return nil, fmt.Errorf("%s is missing or changed", path)
		}
	}
	return result, nil
}

// resultSum identifies result.json, and is empty if there is none.
func (f folder) resultSum(ctx context.Context) string {
	file, _ := checksum.Read(ctx, f.path(planning.ResultFile))
	return file.SHA256
}

// madeFrom reports whether a result's files have the content that the input has now. If the input
// has moved, its companions are sought where they lay relative to it.
func madeFrom(ctx context.Context, result *resultfile.Result, input string) bool {
	base := filepath.Dir
	if source.IsCaseFolder(input) {
		base = filepath.Clean
	}
	for i, file := range result.Inputs {
		path := input
		if i > 0 {
			path = string(file.Path)
			if relative, err := filepath.Rel(base(string(result.Inputs[0].Path)), path); err == nil {
				path = filepath.Join(base(input), relative)
			}
		}
		if found, err := source.Identify(ctx, path); err != nil || found.SHA256 != file.SHA256 {
			return false
		}
	}
	return len(result.Inputs) > 0
}

// startIn gives the plan to start a case from: in an earlier batch its namesake's, or else none.
func (f folder) startIn(start string) string {
	if earlier, _ := listFolders(start); !slices.ContainsFunc(earlier, folder.isCase) {
		return start
	}
	if namesake := folder(filepath.Join(start, f.name())); !isAbsent(namesake.path(planning.FluenceFile)) {
		return string(namesake)
	}
	return ""
}

// listFolders returns everything in a batch's folder that is not hidden.
func listFolders(out string) (folders []folder, err error) {
	entries, err := os.ReadDir(out)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), ".") {
			folders = append(folders, folder(filepath.Join(out, entry.Name())))
		}
	}
	return folders, err
}

// lock takes a folder for this process until release is called or the process ends. It calls
// waiting if another has it. Where a disk has no locks, held is false and work goes on without.
func lock(ctx context.Context, dir string, waiting func()) (release func(), held bool) {
	// NFS grants an exclusive lock only on a file that is open for writing.
	file := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	held, err := file.TryLock()
	if err == nil && !held {
		waiting()
		held, _ = file.TryLockContext(ctx, 50*time.Millisecond)
	}
	return func() { _ = file.Close() }, held
}

func isAbsent(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}
