package atomicfile

import (
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
	"syscall"
	"testing"

	"fuzzyrt/internal/base/fault"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func fullDisk(w io.Writer) error { return errors.Join(text("half")(w), syscall.ENOSPC) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	found := map[string]string{}
	for _, entry := range entries {
		data, _ := os.ReadFile(filepath.Join(dir, entry.Name())) // a folder counts as empty
		found[entry.Name()] = string(data)
	}
	return found
}

func expect(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	if got := contents(t, dir); !maps.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}

func TestFailedWritesKeepTheOldFiles(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	must(t, WriteSet(dir, []File{{"data", text("0")}, {"seal", text("1")}}))
	must(t, Write(filepath.Join(dir, "data"), text("1")))
	for _, err := range []error{
		Write(filepath.Join(dir, "data"), fullDisk),
		WriteSet(dir, []File{{"data", text("2")}, {"seal", fullDisk}}),
	} {
		if !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("got %v, want a full disk", err)
		}
	}
	expect(t, dir, map[string]string{"data": "1", "seal": "1"})
}

func TestASetRemovesWhatIsStaleAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"data", "notes", ".data.KILLED.partial"} {
		must(t, Write(filepath.Join(dir, name), text("old")))
	}
	must(t, WriteSet(dir, []File{{"data", nil}, {"seal", text("new")}}))
	expect(t, dir, map[string]string{"notes": "old", "seal": "new"})
}

func TestAHalfReplacedSetHasNoSeal(t *testing.T) {
	dir := t.TempDir()
	must(t, Write(filepath.Join(dir, "seal"), text("old")))
	must(t, os.MkdirAll(filepath.Join(dir, "blocked", "inner"), 0o777))
	if WriteSet(dir, []File{{"data", text("new")}, {"blocked", text("new")}, {"seal", text("new")}}) == nil {
		t.Error("a file replaced a folder")
	}
	expect(t, dir, map[string]string{"data": "new", "blocked": ""})
}

func TestOverlappingWritersDoNotMixTheirSets(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("folders cannot be locked")
	}
	dir := t.TempDir()
	var writers sync.WaitGroup
	for i := range 8 {
		writers.Go(func() {
			own := text(strconv.Itoa(i))
			if err := WriteSet(dir, []File{{"data", own}, {"seal", own}}); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	last := contents(t, dir)["seal"]
	expect(t, dir, map[string]string{"data": last, "seal": last})
}

func TestCheckFolder(t *testing.T) {
	dir := t.TempDir()
	must(t, Write(filepath.Join(dir, "file"), text("kept")))
	must(t, os.Mkdir(filepath.Join(dir, "seal"), 0o777))
	must(t, CheckFolder(filepath.Join(dir, "a", "b"), "seal"))
	for _, bad := range []string{"", dir, filepath.Join(dir, "file"), filepath.Join(dir, "file", "below")} {
		if err := CheckFolder(bad, "seal"); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%q: got %v, want an input error", bad, err)
		}
	}
	expect(t, dir, map[string]string{"file": "kept", "seal": ""})
}

func TestOneOfManyCreatesAFolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "case")
	errs := make([]error, 8)
	var creators sync.WaitGroup
	for i := range errs {
		creators.Go(func() { errs[i] = CreateFolder(dir, File{"owner", text(strconv.Itoa(i))}) })
	}
	creators.Wait()
	for i, err := range errs {
		if err == nil {
			expect(t, dir, map[string]string{"owner": strconv.Itoa(i)})
		} else if !errors.Is(err, os.ErrExist) {
			t.Error(err)
		}
	}
	if err := CreateFolder(dir+"2", File{"owner", fullDisk}); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("got %v, want a full disk", err)
	}
	expect(t, filepath.Dir(dir), map[string]string{"case": ""})
}

func TestASetMaySpanSubfolders(t *testing.T) {
	dir := t.TempDir()
	must(t, WriteSet(dir, []File{{"a/data", text("0")}, {"b/data", text("0")}, {"c/data", text("0")}, {"seal", text("0")}}))
	must(t, os.WriteFile(filepath.Join(dir, "c", "notes"), []byte("mine"), 0o666))
	if WriteSet(dir, []File{{"b/data", nil}, {"a/data", text("1")}, {"d/data", text("1")}, {"seal", fullDisk}}) == nil {
		t.Fatal("the disk was full")
	}
	expect(t, dir, map[string]string{"a": "", "b": "", "c": "", "seal": "0"})
	expect(t, filepath.Join(dir, "a"), map[string]string{"data": "0"})
	must(t, WriteSet(dir, []File{{"a/data", nil}, {"b/data", nil}, {"c/data", nil}, {"a/data", text("2")}, {"seal", text("2")}}))
	expect(t, dir, map[string]string{"a": "", "c": "", "seal": "2"})
	expect(t, filepath.Join(dir, "a"), map[string]string{"data": "2"})
	expect(t, filepath.Join(dir, "c"), map[string]string{"notes": "mine"})
}
