//go:build !noasm

#include "textflag.h"

// AX counts entries up to CX. SI has the rows, BX the values, DI the pairs and X0 has x.
// The rows of a column differ, so eight pairs can be read before any is written.

#define FIND(k, row) \
	MOVL (4*k)(SI)(AX*4), row \
	ADDQ row, row

// The upper half of sum gains value times y, and the lower half of pair value times x.
#define MULTIPLY(k, row, pair, sum) \
	VMOVDDUP    (8*k)(BX)(AX*8), X1 \
	VMOVUPD     (DI)(row*8), pair   \
	VFMADD231PD X1, pair, sum       \
	VFMADD231PD X1, X0, pair

TEXT ·spreadAndDotFMA(SB), NOSPLIT, $0-48
	MOVQ   n+0(FP), CX
	MOVQ   rows+8(FP), SI
	MOVQ   values+16(FP), BX
	VMOVSD x+24(FP), X0
	MOVQ   pairs+32(FP), DI
	XORQ   AX, AX
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3
	VXORPD X4, X4, X4
	VXORPD X5, X5, X5

loop:
	// The matrix is read once, and should not push the pairs out of the cache.
	PREFETCHNTA 1024(BX)(AX*8)
	PREFETCHNTA 512(SI)(AX*4)
	FIND(0, R8)
	FIND(1, R9)
	FIND(2, R10)
	FIND(3, R11)
	FIND(4, R12)
	FIND(5, R13)
	FIND(6, R14)
	FIND(7, DX)
	MULTIPLY(0, R8, X6, X2)
	MULTIPLY(1, R9, X7, X3)
	MULTIPLY(2, R10, X8, X4)
	MULTIPLY(3, R11, X9, X5)
	MULTIPLY(4, R12, X10, X2)
	MULTIPLY(5, R13, X11, X3)
	MULTIPLY(6, R14, X12, X4)
	MULTIPLY(7, DX, X13, X5)
	VMOVSD      X6, (DI)(R8*8)
	VMOVSD      X7, (DI)(R9*8)
	VMOVSD      X8, (DI)(R10*8)
	VMOVSD      X9, (DI)(R11*8)
	VMOVSD      X10, (DI)(R12*8)
	VMOVSD      X11, (DI)(R13*8)
	VMOVSD      X12, (DI)(R14*8)
	VMOVSD      X13, (DI)(DX*8)
	ADDQ        $8, AX
	CMPQ        AX, CX
	JL          loop

	VADDPD  X3, X2, X2
	VADDPD  X5, X4, X4
	VADDPD  X4, X2, X2
	VMOVHPD X2, ret+40(FP)
	RET
