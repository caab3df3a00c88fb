package hdf5

import "math/bits"

func (f *File) localHeap(at Address) ([]byte, error) {
	c := f.readUpTo(at, 32, "local heap")
	c.expect("HEAP\x00")
	c.take(3)
	size, _, data := c.length(), c.length(), c.address()
	if c.err == nil {
		c = f.read(data, size, c.what)
	}
	return c.data, c.err
}

// globalHeap returns the objects of one collection, by their index.
func (f *File) globalHeap(at Address) (map[int][]byte, error) {
	c := f.readUpTo(at, 16, "global heap")
	c.expect("GCOL\x01")
	c.take(3)
	if size := c.length(); c.err == nil {
		c = f.read(at, size, c.what)
	}
	const headerSize = 16
	c.take(headerSize)
	objects := map[int][]byte{}
	for c.err == nil && c.left() >= headerSize {
		index := c.int(2)
		if index == 0 { // the free space, which comes last
			break
		}
		c.take(6)
		size := c.int(f.lengthSize)
		c.take(8 - f.lengthSize)
		objects[index] = c.take(size)
		c.take(min(padded(size, 8)-size, c.left()))
	}
	return objects, c.err
}

// fractalHeap keeps objects in a table of blocks whose rows double in size. A block too large to
// hold objects directly is another such table.
type fractalHeap struct {
	file                        *File
	root                        Address
	rootIsTable                 bool
	width, firstSize, maxDirect uint64
	offsetSize, lengthSize      int // of the fields of a heap ID
}

func (f *File) fractalHeap(at Address) (*fractalHeap, error) {
	c := f.readUpTo(at, 160, "fractal heap")
	c.expect("FRHP\x00")
	c.take(2)
	if c.int(2) != 0 {
		return nil, unsupported("a compressed group")
	}
	c.take(1)
	maxObject := c.uint(4)
	c.take(10*f.lengthSize + 2*f.offsetSize)
	h := &fractalHeap{file: f, width: c.uint(2), firstSize: uint64(c.int(f.lengthSize)), maxDirect: c.length()}
	h.offsetSize = (c.int(2) + 7) / 8
	h.lengthSize = min(bytesFor(h.maxDirect-1), bytesFor(maxObject))
	c.take(2)
	h.root, h.rootIsTable = c.address(), c.int(2) > 0
	c.checksum()
	c.require(h.width > 0 && h.firstSize > 0 && h.offsetSize < 8)
	return h, c.err
}

// object returns what an ID names, or nil for a huge object: no link or attribute that a MAT
// file depends on is one.
func (h *fractalHeap) object(id []byte) ([]byte, error) {
	const huge, tiny = 1, 2
	c := h.file.over(id, "fractal heap")
	switch head := c.int(1); head >> 4 {
	case huge:
		return nil, nil
	case tiny:
		data := c.take(head&15 + 1)
		return data, c.err
	}
	offset, size := c.uint(h.offsetSize), c.uint(h.lengthSize)
	block := h.root
	for depth, isTable := 0, h.rootIsTable; isTable && c.require(depth < maxTreeDepth); depth++ {
		row, blockSize := uint64(bits.Len64(offset/(h.width*h.firstSize))), h.firstSize
		if row > 0 {
			blockSize <<= row - 1
			offset -= h.width * blockSize
		}
		slot := row*h.width + offset/blockSize
		slotsAt := block + Address(5+h.file.offsetSize+h.offsetSize)
		c = h.file.read(slotsAt+Address(slot*uint64(h.file.offsetSize)), uint64(h.file.offsetSize), c.what)
		block, offset, isTable = c.address(), offset%blockSize, blockSize > h.maxDirect
	}
	if c.require(block != undefined) {
		c = h.file.read(block+Address(offset), size, c.what)
	}
	return c.data, c.err
}
