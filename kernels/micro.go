package kernels

import (
	"slices"
	"unsafe"
)

const (
	strip = 48            // numbers in a line
	block = strip * strip // numbers in a square block
	quad  = 4             // the micro-kernels take lines in fours
)

// A kernel works on k lines, a positive multiple of quad.
type kernel[T Float] func(k int, a, b, c *T)

// A gemmKernel also prefetches from the address ahead.
type gemmKernel[T Float] func(k int, a, b, c *T, ahead uintptr)

// micro is one instruction set's kernels. Its methods check the bounds that assembly cannot.
type micro[T Float] struct {
	tileRows, tileCols int // the part of c that one gemm call covers

	gemmSub, gemmSet        gemmKernel[T]
	combine, combineSquares kernel[T]
	dots, dotsSquares       kernel[T]

	halves *halfKernels[T] // nil where 16-bit numbers would not pay
}

// halfKernels take the lines of a in IEEE numbers of 16 bits, two to a T. Only halve reads them whole, and writes them to c.
type halfKernels[T Float] struct{ halve, combine, dots kernel[T] }

func newMicro[T Float](isa ISA) *micro[T] {
	if !slices.Contains(Available(), isa) {
		panic("kernels: instruction set " + string(isa) + " is not available")
	}
	if isa == Portable {
		return portableMicro[T]()
	}
	return acceleratedMicro[T](isa)
}

func sizeOf[T Float]() int { return int(unsafe.Sizeof(T(0))) }

func address[T Float](s []T) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(s))) }

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// multiply runs a gemm kernel over the first cols lines of c, rounded up to whole tiles: entry i
// of line j gets Σ a[l][i]·b[l][j] over the lines l of a. Meanwhile next is prefetched.
func (m *micro[T]) multiply(gemm gemmKernel[T], a, b, c []T, cols int, next []T) {
	k := len(a) / strip
	b, c = b[:len(a)], c[:roundUp(cols, m.tileCols)*strip]
	ahead, share := address(next), uintptr(k*m.tileRows*m.tileCols*sizeOf[T]()/strip)
	for i := 0; i < strip; i += m.tileRows {
		for j := 0; j < cols; j += m.tileCols {
			gemm(k, &a[i], &b[j], &c[j*strip+i], ahead)
			ahead += share
		}
	}
}

// addCombination adds to the line out the lines of a, each times its weight.
func (m *micro[T]) addCombination(a, weights, out []T) {
	k := len(a) / strip
	m.combine(k, &a[0], &weights[:k][0], &out[:strip][0])
}

// addDots adds to each entry of out the product of a line of a with the line x.
func (m *micro[T]) addDots(a, x, out []T) {
	k := len(a) / strip
	m.dots(k, &a[0], &x[:strip][0], &out[:k][0])
}
