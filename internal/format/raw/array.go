// Package raw turns numbers as files store them into Go slices, in parallel and in place.
package raw

import (
	"context"
	"encoding/binary"
	"math"
	"unsafe"

	"fuzzyrt/internal/base/bigalloc"
)

// Kind is a family of number formats.
type Kind uint8

// The kinds of number.
const (
	Unsigned Kind = iota
	Signed
	Float
)

// Type is the format of a stored number.
type Type struct {
	Kind      Kind
	Size      int // 1, 2, 4 or 8 bytes; a float has 4 or 8
	BigEndian bool
}

// Run is a series of Count stored elements, ByteStep bytes apart, that belong at the
// positions At, At+Step, and so on.
type Run struct {
	At, Step, Count int
	Bytes           []byte
	ByteStep        int
}

// Packed is the run of all the elements in data, which belong side by side.
func Packed(at int, data []byte, elementSize int) Run {
	return Run{At: at, Step: 1, Count: len(data) / elementSize, Bytes: data, ByteStep: elementSize}
}

// Array is a stored series of numbers.
type Array struct {
	Type   Type
	Len    int
	Offset int // of the number within an element, which may hold others too

	// Scan visits every element once, from several goroutines. A run is valid only during its visit.
	Scan func(ctx context.Context, visit func(Run)) error
}

// Number is a type that an array can be read as.
type Number interface {
	int32 | float32 | float64
}

// Read returns all the numbers. As int32, whatever is not an integer from 0 to math.MaxInt32
// becomes math.MaxInt32, which is no valid index.
func Read[T Number](ctx context.Context, a Array) ([]T, error) { return ReadWith[T](ctx, a, nil) }

// ReadWith is Read that hands every number to inspect once, in pieces that start at a position,
// from several goroutines. A piece has just been decoded, and inspect may change it.
func ReadWith[T Number](ctx context.Context, a Array, inspect func(at int, piece []T)) ([]T, error) {
	if a.Len == 0 {
		return nil, ctx.Err()
	}
	numbers := bigalloc.Make[T](a.Len)
	err := a.Scan(ctx, func(run Run) {
		run.Bytes = run.Bytes[a.Offset:]
		switch into := any(numbers).(type) {
		case []int32:
			decodeIndices(into, a.Type, run)
		case []float32:
			decodeFloats(into, a.Type, run)
		case []float64:
			decodeFloats(into, a.Type, run)
		}
		switch {
		case inspect == nil:
		case run.Step == 1:
			inspect(run.At, numbers[run.At:][:run.Count])
		default:
			for i := range run.Count {
				inspect(run.At+i*run.Step, numbers[run.At+i*run.Step:][:1])
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return numbers, nil
}

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// copied moves a run whole if it lies in the file just as it will in memory, and reports whether it did.
func copied[T Number](into []T, t Type, run Run) bool {
	if size := int(unsafe.Sizeof(T(0))); !littleEndian || t.BigEndian || t.Size != size || run.ByteStep != size || run.Step != 1 {
		return false
	}
	piece := into[run.At:][:run.Count]
	copy(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(piece))), run.Count*t.Size), run.Bytes)
	return true
}

func decodeFloats[T float32 | float64](into []T, t Type, run Run) {
	if t.Kind == Float && copied(into, t, run) {
		return
	}
	data, at, from := run.Bytes, run.At, 0
	switch t {
	case Type{Kind: Float, Size: 8}:
		for range run.Count {
			into[at] = T(math.Float64frombits(binary.LittleEndian.Uint64(data[from : from+8])))
			at, from = at+run.Step, from+run.ByteStep
		}
	case Type{Kind: Float, Size: 4}:
		for range run.Count {
			into[at] = T(math.Float32frombits(binary.LittleEndian.Uint32(data[from : from+4])))
			at, from = at+run.Step, from+run.ByteStep
		}
	default:
		for i := range run.Count {
			into[at+i*run.Step] = T(t.Decode(data[i*run.ByteStep:]))
		}
	}
}

func decodeIndices(into []int32, t Type, run Run) {
	data, at, from := run.Bytes, run.At, 0
	switch plain := t.Kind != Float && !t.BigEndian; {
	case plain && copied(into, t, run):
		for k, index := range into[at:][:run.Count] {
			if index < 0 {
				into[at+k] = math.MaxInt32
			}
		}
	case plain && t.Size == 8:
		for range run.Count {
			into[at] = int32(min(binary.LittleEndian.Uint64(data[from:from+8]), math.MaxInt32))
			at, from = at+run.Step, from+run.ByteStep
		}
	case plain && t.Size == 4:
		for range run.Count {
			into[at] = int32(min(binary.LittleEndian.Uint32(data[from:from+4]), math.MaxInt32))
			at, from = at+run.Step, from+run.ByteStep
		}
	default:
		for i := range run.Count {
			index := t.Decode(data[i*run.ByteStep:])
			if index < 0 || index > math.MaxInt32 || index != math.Trunc(index) {
				index = math.MaxInt32
			}
			into[at+i*run.Step] = int32(index)
		}
	}
}

// Decode returns the number at the start of data.
func (t Type) Decode(data []byte) float64 {
	var bits uint64
	for i, b := range data[:t.Size] {
		if t.BigEndian {
			i = t.Size - 1 - i
		}
		bits |= uint64(b) << (8 * i)
	}
	switch unused := 64 - 8*t.Size; {
	case t.Kind == Unsigned:
		return float64(bits)
	case t.Kind == Signed:
		return float64(int64(bits<<unused) >> unused)
	case t.Size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	default:
		return math.Float64frombits(bits)
	}
}
