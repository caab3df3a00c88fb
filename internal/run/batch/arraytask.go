package batch

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/fault"
)

const arraysFolder, taskFile = ".arrays", "task"

// ArrayTask is one of a job array's tasks that must agree on their shards through the batch's folder.
type ArrayTask struct{ array, id string }

// claim takes the first shard, from the preferred one on, that no other task has. Making a folder is
// atomic, so that needs no lock, and a task that is requeued finds its own again.
func (t ArrayTask) claim(out string, preferred Shard) (Shard, error) {
	if t == (ArrayTask{}) {
		return preferred, nil
	}
	dir := filepath.Join(out, arraysFolder, t.array)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return Shard{}, fmt.Errorf("cannot share out the shards: %w", err)
	}
	own := atomicfile.File{Name: taskFile, Content: func(w io.Writer) error {
		_, err := io.WriteString(w, t.id)
		return err
	}}
	for k := range preferred.Count {
		shard := Shard{(preferred.Index-1+k)%preferred.Count + 1, preferred.Count}
		place := filepath.Join(dir, strconv.Itoa(shard.Index))
		if err := atomicfile.CreateFolder(place, own); !errors.Is(err, fs.ErrExist) {
			return shard, err
		}
		if owner, err := os.ReadFile(filepath.Join(place, taskFile)); err != nil || string(owner) == t.id {
			return shard, err
		}
	}
	return Shard{}, fault.Inputf("other tasks have all %d shards, perhaps those of an earlier job of the same number; delete %s, or give --shard I/N", preferred.Count, dir)
}
