package hdf5

import (
	"math"

	"fuzzyrt/internal/format/raw"
)

// Class says what the elements of a dataset or an attribute are.
type Class uint8

// The classes that MAT files use, and Other for the rest.
const (
	Other Class = iota
	Real
	Complex
	Reference
	text
	variableLength
)

// Datatype describes an element.
type Datatype struct {
	Class  Class
	Number raw.Type // of a Real, or of each part of a Complex

	size                   int
	realOffset, imagOffset int
}

func readDatatype(c *cursor, nested bool) Datatype {
	const integer, float, fixedString, compound, reference, enumeration, sequence = 0, 1, 3, 6, 7, 8, 9
	head, flags := c.int(1), c.int(3)
	t := Datatype{size: c.int(4)}
	c.require(t.size > 0)
	t.Number = raw.Type{Size: t.size, BigEndian: flags&1 != 0}
	switch class := head & 15; {
	case class == integer:
		const signed = 0x08
		if flags&signed != 0 {
			t.Number.Kind = raw.Signed
		}
		if offset, precision := c.int(2), c.int(2); offset == 0 && precision == 8*t.size && t.size <= 8 && t.size&(t.size-1) == 0 {
			t.Class = Real
		}
	case class == float:
		const single, double = "\x00\x00\x20\x00\x17\x08\x00\x17\x7f\x00\x00\x00", "\x00\x00\x40\x00\x34\x0b\x00\x34\xff\x03\x00\x00"
		t.Number.Kind = raw.Float
		if fields := string(c.take(len(single))); t.size == 4 && fields == single || t.size == 8 && fields == double {
			t.Class = Real
		}
	case class == fixedString:
		t.Class = text
	case class == sequence:
		t.Class = variableLength
	case class == reference && flags&15 == 0 && t.size == c.file.offsetSize:
		t.Class, t.Number = Reference, raw.Type{Size: t.size}
	case class == enumeration && !nested: // how h5py stores booleans
		if base := readDatatype(c, true); base.size == t.size {
			return base
		}
	case class == compound && !nested && flags&0xffff == 2:
		t.readComplex(c, head>>4)
	}
	return t
}

// readComplex recognises a compound of a real and an imaginary part, by MATLAB's names or h5py's.
func (t *Datatype) readComplex(c *cursor, version int) {
	align, offsetSize := 8, 4
	if version >= 3 {
		align, offsetSize = 1, bytesFor(uint64(t.size))
	}
	var offsets [2]int
	for i, long := range []string{"real", "imag"} {
		name := c.name(align)
		offsets[i] = c.int(offsetSize)
		if version == 1 {
			c.take(28)
		}
		part := readDatatype(c, true)
		if name != long && name != long[:1] || part.Class != Real || offsets[i]+part.size > t.size || i > 0 && part.Number != t.Number {
			return
		}
		t.Number = part.Number
	}
	if t.size == 2*t.Number.Size {
		t.Class, t.realOffset, t.imagOffset = Complex, offsets[0], offsets[1]
	}
}

// dataspace is the shape of a dataset or an attribute, slowest dimension first.
type dataspace struct {
	dims, maxDims []int
	count         int
}

// maxCount keeps a size in bytes far from overflow.
const maxCount = 1 << 48

func readDataspace(c *cursor) dataspace {
	const hasMaxDims, null = 1, 2
	version, rank, flags, kind := c.int(1), c.int(1), c.int(1), c.int(1)
	if version == 1 {
		c.take(4)
	}
	if !c.require((version == 1 || version == 2) && rank <= maxRank) || version == 2 && kind == null {
		return dataspace{dims: []int{0}, maxDims: []int{0}}
	}
	s := dataspace{count: 1}
	for range rank {
		n := c.length()
		if !c.require(n <= uint64(maxCount/max(1, s.count))) {
			n = 0
		}
		s.dims, s.count = append(s.dims, int(n)), s.count*int(n)
	}
	for _, n := range s.dims {
		if flags&hasMaxDims != 0 {
			limit := int(min(c.length(), math.MaxInt64))
			c.require(limit >= n)
			n = limit
		}
		s.maxDims = append(s.maxDims, n)
	}
	return s
}
