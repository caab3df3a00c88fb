package hdf5

import (
	"context"
	"slices"
)

// readTreeIndex finds the chunks through a version 1 B-tree, as MATLAB writes it.
func (g *chunkGrid) readTreeIndex(ctx context.Context, root Address) error {
	if root == undefined {
		return errUnwritten
	}
	return g.object.file.walkTree(root, chunkTree, 8+8*(len(g.tile)+1), func(key *cursor, at Address) error {
		c, index := chunk{at: at, size: key.uint(4), skipped: uint32(key.uint(4))}, 0
		for k, extent := range g.tile {
			first := key.uint(8)
			if !key.require(first < uint64(g.Dims()[k]) && first%uint64(extent) == 0) {
				return key.err
			}
			index = index*g.across[k] + int(first)/extent
		}
		if !key.require(c.size > 0 && g.chunks[index].size == 0) {
			return key.err
		}
		g.chunks[index] = c
		return ctx.Err()
	})
}

// readModernIndex finds the chunks through one of the indexes of HDF5 1.10.
func (g *chunkGrid) readModernIndex(c *cursor, flags int) error {
	const (
		plainEdges, filteredSingle    = 1, 2
		single, implicit, fixedLength = 1, 2, 3
	)
	kind := c.int(1)
	switch {
	case c.err != nil:
	case flags&plainEdges != 0:
		return unsupported("unfiltered edge chunks")
	case kind > fixedLength || !slices.Equal(g.Dims(), g.space.maxDims):
		return unsupported("a resizable array in the HDF5 1.10 format")
	case kind == single:
		g.chunks[0].size = uint64(g.tileSize)
		if flags&filteredSingle != 0 {
			g.chunks[0].size, g.chunks[0].skipped = c.length(), uint32(c.uint(4))
		}
		g.chunks[0].at = c.address()
	case kind == implicit:
		first := c.address()
		if first == undefined {
			return errUnwritten
		}
		for i := range g.chunks {
			g.chunks[i] = chunk{at: first + Address(i*g.tileSize), size: uint64(g.tileSize)}
		}
	case c.require(kind == fixedLength):
		c.take(1)
		if at := c.address(); c.err == nil {
			return g.readFixedArray(at)
		}
	}
	return c.err
}

func (g *chunkGrid) readFixedArray(at Address) error {
	if at == undefined {
		return errUnwritten
	}
	f := g.object.file
	c := f.readUpTo(at, 32, "chunk index")
	c.expect("FAHD\x00")
	filtered, entrySize, pageBits := c.int(1) == 1, c.int(1), c.int(1)
	count, block := c.int(f.lengthSize), c.address()
	c.checksum()
	if !c.require(count == len(g.chunks) && pageBits < 31) {
		return c.err
	}
	readEntries := func(chunks []chunk) {
		for i := range chunks {
			chunks[i] = chunk{at: c.address(), size: uint64(g.tileSize)}
			if filtered {
				chunks[i].size, chunks[i].skipped = c.uint(entrySize-f.offsetSize-4), uint32(c.uint(4))
			}
		}
		c.checksum()
	}
	// A long array is cut into pages, and the block then only marks those that exist.
	perPage, prefix := 1<<pageBits, 6+f.offsetSize
	if count <= perPage {
		c = f.read(block, uint64(prefix+count*entrySize+4), c.what)
		c.expect("FADB\x00")
		c.take(prefix - 5)
		readEntries(g.chunks)
		return c.err
	}
	at = block + Address(prefix+padded((count+perPage-1)/perPage, 8)/8+4)
	for page := range slices.Chunk(g.chunks, perPage) {
		c = f.read(at, uint64(len(page)*entrySize+4), c.what)
		if readEntries(page); c.err != nil {
			break
		}
		at += Address(len(c.data))
	}
	return c.err
}
