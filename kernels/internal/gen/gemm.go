package main

import "github.com/mmcloughlin/avo/build"

const (
	gemmVectors = 3
	gemmUnroll  = 4
	flushBelow  = 1e-9
)

// gemm keeps a tile of three vectors by gemmColumns in registers over k lines of a and b, then
// subtracts it from c or stores it there.
func (t target) gemm(kernel string, set bool) {
	k, a, b, c := t.begin(kernel, ", ahead uintptr")
	ahead := pointer("ahead")
	sums := gemmVectors * t.gemmColumns
	fromA, fromB := sums, sums+gemmVectors
	for i := range sums {
		t.zero(i)
	}
	tilesPerBlock := t.lineVectors() / gemmVectors * strip / t.gemmColumns
	loop(k, gemmUnroll, func() {
		for line := range gemmUnroll {
			for v := range gemmVectors {
				t.move(a.Offset(line*t.lineBytes()+v*t.vectorBytes), t.vector(fromA+v))
			}
			for j := range t.gemmColumns {
				t.broadcast(b.Offset(line*t.lineBytes()+j*t.bytes), t.vector(fromB))
				for v := range gemmVectors {
					t.fma(t.vector(fromA+v), t.vector(fromB), t.vector(j*gemmVectors+v))
				}
			}
		}
		// Between them, the calls for one block fetch the whole of the next one's operand.
		prefetch(ahead, gemmUnroll*t.lineBytes()/tilesPerBlock)
		advance(a, gemmUnroll*t.lineBytes())
		advance(b, gemmUnroll*t.lineBytes())
	})
	spare := t.vector(fromB)
	if set {
		t.broadcast(build.ConstData(t.symbol("tiny"), t.constant(flushBelow)), spare)
	}
	for i := range sums {
		sum, out := t.vector(i), c.Offset(i/gemmVectors*t.lineBytes()+i%gemmVectors*t.vectorBytes)
		if set {
			t.add(spare, sum, sum)
			t.sub(spare, sum, sum)
		} else {
			t.move(out, spare)
			t.sub(sum, spare, sum)
		}
		t.move(sum, out)
	}
	end()
}
