//go:build (linux || darwin) && (amd64 || arm64) && !android && !ios && !static

package blas

import (
	"runtime"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"
)

// fortran calls a loaded library's Fortran interface, whose arguments are all addresses and so
// need no reflection. It is column-major, and so sees each matrix transposed: lower for upper.
type fortran[T Float] struct {
	gemm, syrk, trsm, potrf, gemv, trsv uintptr
	calls                               sync.Pool
}

func newFortran[T Float](s *symbols, prefix string) *fortran[T] {
	find := func(name string) uintptr { return s.required(prefix + name + "_") }
	return &fortran[T]{
		gemm: find("gemm"), syrk: find("syrk"), trsm: find("trsm"), potrf: find("potrf"), gemv: find("gemv"), trsv: find("trsv"),
		calls: sync.Pool{New: func() any { return new(call[T]) }},
	}
}

const maxArguments = 13

// call collects the arguments of one call. It lives on the heap, where nothing moves, and its
// pointers make the caller's arrays live there too.
type call[T Float] struct {
	count     int
	pointers  [maxArguments]unsafe.Pointer
	addresses [maxArguments]uintptr
	letters   [maxArguments]byte
	integers  [maxArguments]int32
	scalars   [maxArguments]T
}

func (c *call[T]) add(p unsafe.Pointer) *call[T] {
	c.pointers[c.count], c.addresses[c.count] = p, uintptr(p)
	c.count++
	return c
}

func (c *call[T]) ints(values ...int) *call[T] {
	for _, v := range values {
		c.integers[c.count] = int32(v)
		c.add(unsafe.Pointer(&c.integers[c.count]))
	}
	return c
}

func (c *call[T]) scalar(v T) *call[T] {
	c.scalars[c.count] = v
	return c.add(unsafe.Pointer(&c.scalars[c.count]))
}

func (c *call[T]) matrix(m Matrix[T]) *call[T] {
	return c.add(unsafe.Pointer(&m.Data[0])).ints(m.Stride)
}
func (c *call[T]) vector(v []T) *call[T] { return c.add(unsafe.Pointer(&v[0])).ints(1) }

// begin starts a call with its options, a letter each.
func (f *fortran[T]) begin(options string) *call[T] {
	c := f.calls.Get().(*call[T])
	for i := range len(options) {
		c.letters[i] = options[i]
		c.add(unsafe.Pointer(&c.letters[i]))
	}
	return c
}

// invoke makes a call and returns its last argument, which for LAPACK is the status.
func (f *fortran[T]) invoke(routine uintptr, c *call[T]) int32 {
	purego.SyscallN(routine, c.addresses[:c.count]...)
	runtime.KeepAlive(c)
	last := c.integers[c.count-1]
	c.count, c.pointers = 0, [maxArguments]unsafe.Pointer{}
	f.calls.Put(c)
	return last
}

func (f *fortran[T]) Gemm(alpha T, a, b Matrix[T], beta T, c Matrix[T]) {
	f.invoke(f.gemm, f.begin("NT").ints(c.Cols, c.Rows, a.Rows).scalar(alpha).matrix(b).matrix(a).scalar(beta).matrix(c))
}

func (f *fortran[T]) Syrk(alpha T, a Matrix[T], beta T, c Matrix[T]) {
	f.invoke(f.syrk, f.begin("LN").ints(c.Rows, a.Rows).scalar(alpha).matrix(a).scalar(beta).matrix(c))
}

func (f *fortran[T]) Trsm(u, b Matrix[T]) {
	f.invoke(f.trsm, f.begin("RLTN").ints(b.Cols, b.Rows).scalar(1).matrix(u).matrix(b))
}

func (f *fortran[T]) Potrf(a Matrix[T]) bool {
	return f.invoke(f.potrf, f.begin("L").ints(a.Rows).matrix(a).ints(0)) == 0
}

func (f *fortran[T]) Gemv(transpose bool, alpha T, a Matrix[T], x, y []T) {
	options := "T"
	if transpose {
		options = "N"
	}
	f.invoke(f.gemv, f.begin(options).ints(a.Cols, a.Rows).scalar(alpha).matrix(a).vector(x).scalar(1).vector(y))
}

func (f *fortran[T]) Trsv(transpose bool, u Matrix[T], x []T) {
	options := "LTN"
	if transpose {
		options = "LNN"
	}
	f.invoke(f.trsv, f.begin(options).ints(u.Rows).matrix(u).vector(x))
}
