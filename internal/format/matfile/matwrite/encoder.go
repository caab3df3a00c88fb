package matwrite

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
)

// dataType is the first half of an element's tag.
type dataType uint32

const (
	typeInt8       dataType = 1
	typeUint8      dataType = 2
	typeUint16     dataType = 4
	typeInt32      dataType = 5
	typeUint32     dataType = 6
	typeSingle     dataType = 7
	typeDouble     dataType = 9
	typeArray      dataType = 14
	typeCompressed dataType = 15
	typeUTF16      dataType = 17
)

const tagSize = 8

func tag(kind dataType, size int64) []byte {
	return binary.LittleEndian.AppendUint64(nil, uint64(size)<<32|uint64(kind))
}

// encoder writes elements, or with no writer only measures them. It keeps its first error.
type encoder struct {
	ctx     context.Context
	w       io.Writer
	size    int64
	err     error
	scratch []byte
}

// measure returns the bytes of a whole array element, and checks the value on the way.
func measure(name string, value Value) (int64, error) {
	var e encoder
	e.array(name, value)
	return e.size, e.err
}

func (e *encoder) write(data []byte) {
	e.size += int64(len(data))
	if e.w == nil || e.err != nil {
		return
	}
	if e.err = e.ctx.Err(); e.err == nil {
		_, e.err = e.w.Write(data)
	}
}

func (e *encoder) array(name string, value Value) {
	if e.err != nil {
		return
	}
	if value == nil {
		value = Array[float64]{}
	}
	h, err := value.describe()
	if err == nil && (min(h.rows, h.cols) < 0 || max(h.rows, h.cols) > math.MaxInt32) {
		err = fmt.Errorf("an array cannot be %d×%d", h.rows, h.cols)
	}
	size := int64(tagSize)
	if err == nil && e.w != nil {
		size, err = measure(name, value)
	}
	if err != nil {
		e.err = err
		return
	}
	e.write(tag(typeArray, size-tagSize))
	encodeNumbers(e, typeUint32, []uint32{h.flags, uint32(h.capacity)})
	dimensions := []int32{int32(h.rows), int32(h.cols)}
	if h.pages > 0 {
		dimensions = append(dimensions, int32(h.pages))
	}
	encodeNumbers(e, typeInt32, dimensions)
	encodeNumbers(e, typeInt8, []byte(name))
	value.encodeData(e)
}

// encodeNumbers writes one data element, padded to 8 bytes.
func encodeNumbers[T bool | uint8 | uint16 | int32 | uint32 | float32 | float64](e *encoder, kind dataType, values []T) {
	var one T
	size := int64(len(values)) * int64(binary.Size(one))
	if 0 < size && size <= 4 {
		// The short form, in which readers expect a struct's name length.
		e.write(binary.LittleEndian.AppendUint32(nil, uint32(size)<<16|uint32(kind)))
	} else {
		e.write(tag(kind, size))
	}
	if e.w == nil {
		e.size += size
	} else {
		for chunk := range slices.Chunk(values, 1<<15) {
			if e.err != nil {
				return
			}
			e.scratch, e.err = binary.Append(e.scratch[:0], binary.LittleEndian, chunk)
			e.write(e.scratch)
		}
	}
	e.write(make([]byte, -e.size&7))
}

var identifier = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,62}$`)

func checkNames(names []string) error {
	for n, name := range names {
		if !identifier.MatchString(name) {
			return fmt.Errorf("%q is not a MATLAB name", name)
		}
		if slices.Contains(names[:n], name) {
			return fmt.Errorf("the name %q is used twice", name)
		}
	}
	return nil
}
