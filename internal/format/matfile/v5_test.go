package matfile_test

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/matfile"
)

// builder makes big-endian files of version 5, which no writer at hand does, sound or not.
type builder struct{ *testing.T }

const cellClass, doubleClass = 1, 6

func (b builder) element(kind uint32, data any) []byte {
	body, err := binary.Append(nil, binary.BigEndian, data)
	if err != nil {
		b.Fatal(err)
	}
	tag := binary.BigEndian.AppendUint64(nil, uint64(kind)<<32|uint64(len(body)))
	if kind == 15 { // compressed elements have no padding
		return append(tag, body...)
	}
	return slices.Concat(tag, body, make([]byte, -len(body)&7))
}

func (b builder) array(class uint32, dims []int32, parts ...[]byte) []byte {
	head := slices.Concat(b.element(6, []uint32{class, 0}), b.element(5, dims), b.element(1, []byte("v")))
	return b.element(14, append(head, slices.Concat(parts...)...))
}

func (b builder) compressed(element []byte) []byte {
	var stream bytes.Buffer
	w, _ := zlib.NewWriterLevel(&stream, zlib.BestSpeed)
	_, err := w.Write(element)
	if err = errors.Join(err, w.Close()); err != nil {
		b.Fatal(err)
	}
	return b.element(15, stream.Bytes())
}

// countingReader counts the bytes that are read from it.
type countingReader struct {
	io.ReaderAt
	count atomic.Int64
}

func (r *countingReader) ReadAt(p []byte, at int64) (int, error) {
	r.count.Add(int64(len(p)))
	return r.ReaderAt.ReadAt(p, at)
}

func (b builder) open(variable []byte) (*matfile.File, *countingReader) {
	data := slices.Concat(bytes.Repeat([]byte(" "), 124), []byte("\x01\x00MI"), variable)
	source := &countingReader{ReaderAt: bytes.NewReader(data)}
	f, err := matfile.New(b.Context(), "built.mat", source, int64(len(data)))
	if err != nil {
		b.Fatal(err)
	}
	return f, source
}

func TestLargeVariableIsPassedOverOnceAndReadConcurrently(t *testing.T) {
	b, random := builder{t}, rand.New(rand.NewPCG(5, 6))
	arrays, parts := make([][]float64, 4), [][]byte{}
	for i := range arrays {
		for range 600_001 {
			arrays[i] = append(arrays[i], float64(random.IntN(1000)))
		}
		parts = append(parts, b.array(doubleClass, []int32{int32(len(arrays[i])), 1}, b.element(9, arrays[i])))
	}
	plain := b.array(cellClass, []int32{1, 4}, parts...)
	for _, variable := range [][]byte{plain, b.compressed(plain)} {
		f, source := b.open(variable)
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := f.Var(cancelled, "v"); !errors.Is(err, context.Canceled) || errors.Is(err, fault.ErrInput) {
			t.Errorf("after cancelling: %v", err)
		}
		var group sync.WaitGroup
		for i, want := range arrays {
			group.Go(func() {
				v, err := f.Var(t.Context(), "v")
				if err == nil {
					v, err = v.Cell(t.Context(), i)
				}
				if err != nil {
					t.Error(err)
					return
				}
				if got, err := v.Floats(t.Context()); err != nil || !slices.Equal(got, want) {
					t.Errorf("array %d is wrong, error %v", i, err)
				}
				if _, err := v.Floats(cancelled); !errors.Is(err, context.Canceled) {
					t.Errorf("after cancelling: %v", err)
				}
			})
		}
		group.Wait()
		// Once to outline, once for the arrays, and a little from each checkpoint on.
		if passes := float64(source.count.Load()) / float64(len(variable)); passes > 2.8 {
			t.Errorf("the variable was read %.1f times", passes)
		}
	}
}

func TestInconsistentVariablesAreRefused(t *testing.T) {
	b := builder{t}
	one := b.array(doubleClass, []int32{1, 1}, b.element(9, 1.0))
	deep := one
	for range 100 {
		deep = b.array(cellClass, []int32{1, 1}, deep)
	}
	bomb, badSum := slices.Clone(one), b.compressed(one)
	binary.BigEndian.PutUint32(bomb[4:], 3<<30)
	badSum[len(badSum)-1]++
	for want, variable := range map[string][]byte{
		"nested more than 64 deep":          deep,
		"would inflate to 3221225472 bytes": b.compressed(bomb),
		"fails its checksum":                badSum,
		"more than 1048576 values":          b.array(cellClass, []int32{1 << 15, 1 << 15}),
		"larger than the array that holds":  b.array(cellClass, []int32{1, 1000}, one),
		"has the dimensions [-1 1]":         b.array(doubleClass, []int32{-5, 1}),
		"stores 1 numbers where it needs 6": b.array(doubleClass, []int32{2, 3}, b.element(9, 1.0)),
		"it has 1099511627776 numbers":      b.array(doubleClass, []int32{1 << 20, 1 << 20}, b.element(9, 1.0)),
		"unknown type":                      b.array(doubleClass, []int32{1, 1}, b.element(8, 1.0)),
	} {
		f, _ := b.open(variable)
		v, err := f.Var(t.Context(), "v")
		if err == nil {
			_, err = v.Floats(t.Context())
		}
		wantInputError(t, err, "built.mat: v", want)
	}
}
