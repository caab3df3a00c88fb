package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// These kernels read memory in strict order and prefetch nothing. The processor's own prefetcher
// then streams nearly twice as fast as it does with bursts of hints in its way.

// reading is how a kernel takes the entries of a.
type reading int

const (
	plain reading = iota
	squared
	halves // IEEE numbers of 16 bits
)

// bytes is the room in a of what takes full bytes in the kernel's precision.
func (r reading) bytes(full int) int {
	if r == halves {
		return full / 2
	}
	return full
}

// accumulate adds the product of a factor and a vector in memory to a sum.
func (t target) accumulate(entries operand.Mem, as reading, factor, sum, spare operand.Op) {
	switch as {
	case plain:
		t.fma(entries, factor, sum)
		return
	case squared:
		t.move(entries, spare)
		t.mul(spare, spare, spare)
	case halves:
		build.VCVTPH2PS(entries, spare)
	}
	t.fma(spare, factor, sum)
}

// halve rounds k lines of a to halves, and writes them to c, which may be a.
func (t target) halve(kernel string) {
	k, a, _, c := t.begin(kernel, "")
	loop(k, 1, func() {
		for v := range t.lineVectors() {
			t.move(a.Offset(v*t.vectorBytes), t.vector(0))
			build.VCVTPS2PH(operand.U8(0), t.vector(0), c.Offset(halves.bytes(v*t.vectorBytes)))
		}
		advance(a, t.lineBytes())
		advance(c, halves.bytes(t.lineBytes()))
	})
	end()
}

// combine adds k lines of a, weighted by b, to the line c.
func (t target) combine(kernel string, as reading) {
	k, a, b, c := t.begin(kernel, "")
	vectors := t.lineVectors()
	// Short lines get two sets of sums, to hide the latency of the multiply-add.
	sets := 1
	if vectors <= 6 {
		sets = 2
	}
	weight, spare := t.vector(sets*vectors), t.vector(sets*vectors+1)
	for v := range vectors {
		t.move(c.Offset(v*t.vectorBytes), t.vector(v))
		if sets == 2 {
			t.zero(vectors + v)
		}
	}
	loop(k, sets, func() {
		for set := range sets {
			t.broadcast(b.Offset(set*t.bytes), weight)
			for v := range vectors {
				t.accumulate(a.Offset(as.bytes(set*t.lineBytes()+v*t.vectorBytes)), as, weight, t.vector(set*vectors+v), spare)
			}
		}
		advance(a, as.bytes(sets*t.lineBytes()))
		advance(b, sets*t.bytes)
	})
	for v := range vectors {
		if sets == 2 {
			t.add(t.vector(vectors+v), t.vector(v), t.vector(v))
		}
		t.move(t.vector(v), c.Offset(v*t.vectorBytes))
	}
	end()
}

// dots adds to each of the k entries of c the product of a line of a with the line b.
func (t target) dots(kernel string, as reading) {
	const lines, spare, firstOfB = 4, 4, 5
	k, a, b, c := t.begin(kernel, "")
	vectors := t.lineVectors()
	resident := firstOfB+vectors <= 16
	if resident {
		for v := range vectors {
			t.move(b.Offset(v*t.vectorBytes), t.vector(firstOfB+v))
		}
	}
	loop(k, lines, func() {
		for line := range lines {
			t.zero(line)
			for v := range vectors {
				factor := t.vector(firstOfB)
				if resident {
					factor = t.vector(firstOfB + v)
				} else {
					t.move(b.Offset(v*t.vectorBytes), factor)
				}
				t.accumulate(a.Offset(as.bytes(line*t.lineBytes()+v*t.vectorBytes)), as, factor, t.vector(line), t.vector(spare))
			}
		}
		t.addAcross(spare, c)
		advance(a, as.bytes(lines*t.lineBytes()))
		advance(c, lines*t.bytes)
	})
	end()
}

// addAcross sums the lanes of each of the registers 0 to 3, and adds the four sums to c.
func (t target) addAcross(spare int, c operand.Mem) {
	y := func(i int) operand.Op { return register(i, 32) }
	x := func(i int) operand.Op { return register(i, 16) }
	if t.vectorBytes == 64 {
		for i := range 4 {
			build.VEXTRACTF64X4(operand.U8(1), t.vector(i), y(spare))
			t.add(y(spare), y(i), y(i))
		}
	}
	fold := func(i int, out operand.Mem) {
		build.VEXTRACTF128(operand.U8(1), y(i), x(spare))
		t.add(x(spare), x(i), x(i))
		t.add(out, x(i), x(i))
		t.move(x(i), out)
	}
	if t.bytes == 4 {
		build.VHADDPS(y(1), y(0), y(0))
		build.VHADDPS(y(3), y(2), y(2))
		build.VHADDPS(y(2), y(0), y(0))
		fold(0, c)
		return
	}
	build.VHADDPD(y(1), y(0), y(0))
	build.VHADDPD(y(3), y(2), y(2))
	fold(0, c)
	fold(2, c.Offset(16))
}
