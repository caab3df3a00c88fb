package portpy

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/hdf5"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/format/raw"
	"fuzzyrt/internal/format/textfile"
	"fuzzyrt/internal/source/dataset"
)

const maxJSONBytes = 4 << 20

// store reads the files of a patient's folder, and none outside it.
type store struct{ dataset.Folder }

func (s store) path(name string) string { return filepath.Join(s.Path, name) }

func (s store) wrong(name, format string, args ...any) error {
	return fault.Inputf("%s: %w; %s", s.path(name), fmt.Errorf(format, args...), dataset.FetchAgain)
}

func decodeFile[T any](s store, name string) (*T, error) {
	path, err := s.Need(name)
	if err != nil {
		return nil, err
	}
	text, err := textfile.ReadFile(path, maxJSONBytes)
	if err != nil {
		return nil, err
	}
	content, err := decode[T](text)
	if err != nil {
		return nil, s.wrong(name, "%w", err)
	}
	return content, nil
}

// decode says where JSON is wrong, in a user's words.
func decode[T any](text []byte) (*T, error) {
	content := new(T)
	err := json.Unmarshal(text, content)
	line := func(offset int64) int { return 1 + bytes.Count(text[:min(int(offset), len(text))], []byte("\n")) }
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: the JSON is damaged or cut short: %w", line(syntax.Offset), err)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, fmt.Errorf("line %d: PortPy has no %.40s there", line(mismatch.Offset), strings.TrimSpace(mismatch.Value))
	}
	return content, err
}

// pointer is the value of a key that ends in _File, such as Beam_0_Data.h5/beamlets/id.
type pointer string

func (p pointer) split() (file, inner string) {
	const ending = ".h5"
	before, inner, found := strings.Cut(string(p), ending)
	if !found {
		return "", ""
	}
	if strings.HasPrefix(before, "Beam_") {
		before = BeamFolder + "/" + before
	}
	return before + ending, strings.Trim(inner, "/")
}

// location is an object in one of the folder's HDF5 files.
type location struct {
	store       store
	file, inner string
}

// follow checks the pointer under a key of a JSON file.
func (s store) follow(from, key string, to pointer) (location, error) {
	file, inner := to.split()
	switch {
	case file == "" || inner == "":
		return location{}, s.wrong(from, "%s is %.80q, and not a pointer such as Data.h5/name", key, to)
	case !filepath.IsLocal(file) || strings.Contains(file, `\`) || slices.Contains(strings.Split(file, "/"), ".."):
		return location{}, s.wrong(from, "%s is %.80q, which leads outside the patient's folder", key, to)
	}
	at := location{s, file, inner}
	return at, at.withFile(func(*os.File) error { return nil })
}

func (l location) withFile(use func(*os.File) error) error {
	path, err := l.store.Need(l.file)
	if err != nil {
		return err
	}
	file, err := os.OpenInRoot(l.store.Path, l.file)
	if errors.Is(err, fs.ErrPermission) {
		return fault.Inputf("%s: %w; check its permissions", path, fs.ErrPermission)
	} else if err != nil {
		return fault.Inputf("%s cannot be opened within the patient's folder (%w); if it is a link, put the file itself there, as cp -L does", path, errors.Unwrap(err))
	}
	defer file.Close()
	return use(file)
}

func (l location) wrong(format string, args ...any) error {
	return l.store.wrong(l.file, "%s: %w", l.inner, fmt.Errorf(format, args...))
}

// node is an object of an open file.
type node struct {
	*hdf5.Object
	file     *hdf5.File
	fileSize int64
}

var errAbsent = errors.New("the file does not hold it")

func (n node) child(link hdf5.Link) (_ node, err error) {
	n.Object, err = n.file.Object(link.Target)
	return n, err
}

func (n node) find(path string) (node, error) {
	for name := range strings.SplitSeq(path, "/") {
		links, err := n.Links()
		if err != nil {
			return n, err
		}
		k := slices.IndexFunc(links, func(link hdf5.Link) bool { return link.Name == name })
		if k < 0 {
			return n, errAbsent
		}
		if n, err = n.child(links[k]); err != nil {
			return n, err
		}
	}
	return n, nil
}

// visit keeps the file open just for one use, and makes any error name it.
func (l location) visit(ctx context.Context, use func(node) error) error {
	return l.withFile(func(file *os.File) error {
		n, err := rootOf(file)
		if err == nil {
			n, err = n.find(l.inner)
		}
		if err == nil {
			err = use(n)
		}
		_, system := errors.AsType[*fs.PathError](err)
		switch {
		case err == nil || system || ctx.Err() != nil:
			return err
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return l.wrong("the file is cut short")
		case errors.Is(err, hdf5.ErrUnsupported):
			return fault.Inputf("%s: %s: %w; write the file anew with h5py's defaults, compressed by gzip if at all", l.store.path(l.file), l.inner, err)
		}
		return l.wrong("%w", err)
	})
}

func rootOf(source *os.File) (node, error) {
	info, err := source.Stat()
	if err != nil {
		return node{}, err
	}
	file, err := hdf5.Open(source, info.Size())
	if err != nil {
		return node{}, err
	}
	return node{file: file, fileSize: info.Size()}.child(hdf5.Link{Target: file.Root})
}

// array is real numbers that have not been read yet.
type array struct {
	raw.Array
	dims     []int // the last runs fastest
	fileSize int64
}

func (l location) open(ctx context.Context, use func(array) error) error {
	return l.visit(ctx, func(n node) error {
		a, err := n.array(ctx)
		if err != nil {
			return err
		}
		return use(a)
	})
}

func (n node) array(ctx context.Context) (array, error) {
	if !n.IsDataset() {
		return array{}, errors.New("it is a group, where PortPy has an array")
	}
	d, err := n.Dataset()
	switch {
	case err != nil:
		return array{}, err
	case d.Type.Class != hdf5.Real:
		return array{}, errors.New("it holds no real numbers")
	}
	numbers, err := d.Numbers(ctx)
	return array{numbers, d.Dims(), n.fileSize}, err
}

// checkRoom is for an array whose length decides how much memory is taken.
func (a array) checkRoom() error {
	if 4*int64(a.Len) > matfile.InflatedLimit(a.fileSize) {
		return fmt.Errorf("its %d numbers are beyond the limit of %d times the size of the file", a.Len, matfile.MaxExpansion)
	}
	return nil
}

// each visits every number once, from several goroutines.
func (a array) each(ctx context.Context, visit func(at int, value float64)) error {
	if a.Len == 0 {
		return nil
	}
	double := a.Type == raw.Type{Kind: raw.Float, Size: 8}
	return a.Scan(ctx, func(run raw.Run) {
		for i := range run.Count {
			if data := run.Bytes[i*run.ByteStep:]; double {
				visit(run.At+i*run.Step, math.Float64frombits(binary.LittleEndian.Uint64(data)))
			} else {
				visit(run.At+i*run.Step, a.Type.Decode(data))
			}
		}
	})
}

// readFlags tells which numbers are not zero.
func (a array) readFlags(ctx context.Context, flags []bool) error {
	if a.Type.Size > 1 {
		return a.each(ctx, func(at int, value float64) { flags[at] = value != 0 })
	}
	return a.Scan(ctx, func(run raw.Run) {
		for i := range run.Count {
			flags[run.At+i*run.Step] = run.Bytes[i*run.ByteStep] != 0
		}
	})
}

// readFinite reads at most so many coordinates in mm.
func (a array) readFinite(ctx context.Context, most int) ([]float64, error) {
	if a.Len > most {
		return nil, fmt.Errorf("its %d numbers are beyond the limit of %d", a.Len, most)
	}
	values, err := raw.Read[float64](ctx, a.Array)
	if slices.ContainsFunc(values, func(x float64) bool { return !(math.Abs(x) < 1e9) }) {
		return nil, errors.New("it has a coordinate that is not finite")
	}
	return values, err
}
