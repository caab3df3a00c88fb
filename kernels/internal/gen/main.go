// Command gen writes the micro-kernels' assembly, once per instruction set and precision.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	strip     = 48
	cacheLine = 64
)

func main() {
	build.ConstraintExpr("amd64,!noasm")
	for _, t := range []target{
		{avx2, single}, {avx2, double}, {avx512, single}, {avx512, double},
	} {
		t.gemm("gemmSub", false)
		t.gemm("gemmSet", true)
		t.combine("combine", plain)
		t.combine("combineSquares", squared)
		t.dots("dots", plain)
		t.dots("dotsSquares", squared)
		if t.bytes == single.bytes {
			t.halve("halve")
			t.combine("combineHalves", halves)
			t.dots("dotsHalves", halves)
		}
	}
	build.Generate()
}

type instructionSet struct {
	name        string
	vectorBytes int
	gemmColumns int
}

var (
	avx2   = instructionSet{"AVX2", 32, 4}
	avx512 = instructionSet{"AVX512", 64, 8}
)

type precision struct {
	bytes                                    int
	move, broadcast, add, sub, mul, fma, xor func(...operand.Op)
	constant                                 func(float64) operand.Constant
}

var (
	single = precision{
		4, build.VMOVUPS, build.VBROADCASTSS, build.VADDPS, build.VSUBPS, build.VMULPS, build.VFMADD231PS, build.VXORPS,
		func(v float64) operand.Constant { return operand.F32(v) },
	}
	double = precision{
		8, build.VMOVUPD, build.VBROADCASTSD, build.VADDPD, build.VSUBPD, build.VMULPD, build.VFMADD231PD, build.VXORPD,
		func(v float64) operand.Constant { return operand.F64(v) },
	}
)

type target struct {
	instructionSet
	precision
}

func (t target) lineBytes() int   { return strip * t.bytes }
func (t target) lineVectors() int { return t.lineBytes() / t.vectorBytes }

func (t target) symbol(kernel string) string {
	return fmt.Sprintf("%s%sf%d", kernel, t.name, 8*t.bytes)
}

// begin opens func(k int, a, b, c *T), with any further parameters.
func (t target) begin(kernel, further string) (k reg.Register, a, b, c operand.Mem) {
	build.TEXT(t.symbol(kernel), build.NOSPLIT, fmt.Sprintf("func(k int, a, b, c *float%d%s)", 8*t.bytes, further))
	build.Pragma("noescape")
	return build.Load(build.Param("k"), build.GP64()), pointer("a"), pointer("b"), pointer("c")
}

func pointer(parameter string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(parameter), build.GP64())}
}

func end() {
	build.VZEROUPPER()
	build.RET()
}

// vector names registers outright: avo's allocator would hand AVX2 code the 16 that only AVX-512 has.
func (t target) vector(i int) reg.Register { return register(i, t.vectorBytes) }

func register(i, bytes int) reg.Register {
	spec := reg.S128
	switch bytes {
	case 32:
		spec = reg.S256
	case 64:
		spec = reg.S512
	}
	return reg.Vector.Lookup(reg.Index(i), spec)
}

func (t target) zero(i int) { t.xor(t.vector(i), t.vector(i), t.vector(i)) }

func advance(pointer operand.Mem, bytes int) { build.ADDQ(operand.U32(bytes), pointer.Base) }

func prefetch(ahead operand.Mem, bytes int) {
	for offset := 0; offset < bytes; offset += cacheLine {
		build.PREFETCHT1(ahead.Offset(offset))
	}
	advance(ahead, bytes)
}

// loop repeats body, which handles step lines, until the k lines are done.
func loop(k reg.Register, step int, body func()) {
	build.Label("loop")
	body()
	build.SUBQ(operand.U8(step), k)
	build.JG(operand.LabelRef("loop"))
}
