// Package hdf5 reads the part of the HDF5 file format that MATLAB and h5py write for MAT files.
// It trusts nothing in the file, and everything in it is safe for concurrent use.
package hdf5

import (
	"errors"
	"fmt"
	"io"
	"math"
)

// Signature opens the superblock.
const Signature = "\x89HDF\r\n\x1a\n"

// Limits on a file's own structures, far above what any writer makes.
const (
	maxBlockSize = 16 << 20 // an object's header, a heap, a node of a tree
	maxLinks     = 1 << 16  // members or attributes of one object
	maxChunks    = 1 << 21  // of one dataset
	maxChunkSize = 1 << 30
	maxTreeDepth = 32
	maxRank      = 32
)

// ErrUnsupported matches the errors about valid HDF5 that this package does not read.
var ErrUnsupported = errors.New("unsupported HDF5 feature")

func unsupported(feature string) error { return fmt.Errorf("%w: %s", ErrUnsupported, feature) }

func damaged(what string) error { return fmt.Errorf("damaged HDF5 %s", what) }

// Address is a place in the file, counted from the superblock. An object reference is one.
type Address uint64

const undefined Address = math.MaxUint64

// File is an open HDF5 file.
type File struct {
	Root Address

	source                 *io.SectionReader // from the superblock on
	offsetSize, lengthSize int
}

// Open reads the superblock, which lies at the start or behind a user block.
func Open(source io.ReaderAt, size int64) (*File, error) {
	for base := int64(0); base+int64(len(Signature)) <= size; base = max(512, 2*base) {
		f := &File{source: io.NewSectionReader(source, base, size-base)}
		c := f.readUpTo(0, 128, "superblock")
		if c.err != nil {
			return nil, c.err
		}
		if string(c.take(len(Signature))) == Signature {
			return f, f.readSuperblock(c)
		}
	}
	return nil, errors.New("the HDF5 part is missing")
}

func (f *File) readSuperblock(c *cursor) error {
	version := c.int(1)
	if version > 3 {
		return unsupported(fmt.Sprintf("superblock version %d", version))
	}
	if version < 2 {
		c.take(4)
	}
	f.offsetSize, f.lengthSize = c.int(1), c.int(1)
	for _, size := range []int{f.offsetSize, f.lengthSize} {
		c.require(size == 2 || size == 4 || size == 8)
	}
	if c.err != nil {
		return c.err
	}
	c.take([]int{9, 13, 1, 1}[version])
	base, _, end := c.address(), c.address(), c.address()
	if version < 2 {
		c.take(2 * f.offsetSize) // driver information, and the root's name
	}
	f.Root = c.address()
	if version >= 2 {
		c.checksum()
	}
	c.require(base <= end)
	if c.err == nil && uint64(end-base) > f.size() {
		return fmt.Errorf("the file is cut short by %d bytes", uint64(end-base)-f.size())
	}
	return c.err
}

func (f *File) size() uint64 { return uint64(f.source.Size()) }

func (f *File) holds(at Address, n uint64) bool { return n <= f.size() && uint64(at) <= f.size()-n }

// read returns a cursor on the n bytes of a structure, or one that has already failed.
func (f *File) read(at Address, n uint64, what string) *cursor {
	c := f.over(nil, what)
	if c.require(n <= maxBlockSize && f.holds(at, n)) && n > 0 {
		c.data = make([]byte, n)
		if got, err := f.source.ReadAt(c.data, int64(at)); got < len(c.data) {
			c.err = err
		}
	}
	return c
}

// readUpTo is read for a structure whose size is not known yet and which may end the file.
func (f *File) readUpTo(at Address, n uint64, what string) *cursor {
	return f.read(at, min(n, f.size()-min(uint64(at), f.size())), what)
}

func (f *File) over(data []byte, what string) *cursor {
	return &cursor{file: f, data: data, what: what}
}
