package hdf5

import (
	"bytes"
	"math"
)

// cursor takes the little-endian fields of a structure in turn. After its first failure it gives
// zeros, so a parser checks err once, before it acts on what it read.
type cursor struct {
	file *File
	data []byte
	pos  int
	what string
	err  error
}

// require fails the cursor unless ok, and reports whether all is still well.
func (c *cursor) require(ok bool) bool {
	if !ok && c.err == nil {
		c.err = damaged(c.what)
	}
	return c.err == nil
}

func (c *cursor) left() int { return len(c.data) - c.pos }

func (c *cursor) take(n int) []byte {
	if !c.require(n >= 0 && n <= c.left()) {
		return nil
	}
	c.pos += n
	return c.data[c.pos-n : c.pos]
}

func (c *cursor) uint(size int) uint64 {
	var value uint64
	for i, b := range c.take(size) {
		value |= uint64(b) << (8 * i)
	}
	return value
}

// int reads a count or a size that must fit in 31 bits.
func (c *cursor) int(size int) int {
	if value := c.uint(size); c.require(value <= math.MaxInt32) {
		return int(value)
	}
	return 0
}

func (c *cursor) length() uint64 { return c.uint(c.file.lengthSize) }

func (c *cursor) address() Address {
	value := c.uint(c.file.offsetSize)
	if value == math.MaxUint64>>(64-8*c.file.offsetSize) {
		return undefined
	}
	return Address(value)
}

func (c *cursor) expect(signature string) { c.require(string(c.take(len(signature))) == signature) }

// name reads text that ends in a zero byte and is padded to a multiple of align.
func (c *cursor) name(align int) string {
	n := bytes.IndexByte(c.data[c.pos:], 0)
	c.require(n >= 0)
	return untilZero(c.take(padded(n+1, align)))
}

// checksum verifies everything before the cursor against the sum that follows.
func (c *cursor) checksum() {
	sum := lookup3(c.data[:c.pos])
	c.require(c.uint(4) == uint64(sum))
}

func untilZero(text []byte) string {
	text, _, _ = bytes.Cut(text, []byte{0})
	return string(text)
}

func padded(n, align int) int { return (n + align - 1) / align * align }
