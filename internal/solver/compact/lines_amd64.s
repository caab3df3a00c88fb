//go:build !noasm

#include "textflag.h"

// AX counts entries up to CX. The lines a are in R8 to R11, x in SI, and the sums in Y0 to Y3.
// The lines b are in R12, R13, BX and DX, out in DI, and the weights in Y4 to Y7.
// Y15 masks the upper half of a pair.

#define BEGIN \
	MOVQ     n+0(FP), CX   \
	XORQ     AX, AX        \
	VPCMPEQD Y15, Y15, Y15 \
	VPSLLD   $16, Y15, Y15

// WIDEN puts a line's next eight entries in Y12, and the eight after them in Y13.
#define WIDEN(line) \
	VMOVDQU (line)(AX*2), Y13 \
	VPSLLD  $16, Y13, Y12     \
	VPAND   Y15, Y13, Y13

#define BEGIN_DOTS \
	MOVQ   0(AX), R8   \
	MOVQ   8(AX), R9   \
	MOVQ   16(AX), R10 \
	MOVQ   24(AX), R11 \
	MOVQ   32(AX), R14 \
	VXORPS Y0, Y0, Y0  \
	VXORPS Y1, Y1, Y1  \
	VXORPS Y2, Y2, Y2  \
	VXORPS Y3, Y3, Y3

// The next batch is prefetched from R14 on. Lines are too short for the processor to learn of them in time.
#define PREFETCH \
	PREFETCHT1 (R14)(AX*8) \
	PREFETCHT1 64(R14)(AX*8)

#define DOT(line, sum) \
	WIDEN(line)              \
	VFMADD231PS Y8, Y12, sum \
	VFMADD231PS Y9, Y13, sum

#define DOTS \
	PREFETCH                 \
	VMOVUPS (SI)(AX*4), Y8   \
	VMOVUPS 32(SI)(AX*4), Y9 \
	DOT(R8, Y0)              \
	DOT(R9, Y1)              \
	DOT(R10, Y2)             \
	DOT(R11, Y3)

#define END_DOTS \
	VHADDPS      Y1, Y0, Y0 \
	VHADDPS      Y3, Y2, Y2 \
	VHADDPS      Y2, Y0, Y0 \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPS       X1, X0, X0 \
	VMOVUPS      X0, (AX)

#define BEGIN_COMBINE \
	MOVQ         0(AX), R12  \
	MOVQ         8(AX), R13  \
	MOVQ         16(AX), BX  \
	MOVQ         24(AX), DX  \
	VBROADCASTSS 0(CX), Y4   \
	VBROADCASTSS 4(CX), Y5   \
	VBROADCASTSS 8(CX), Y6   \
	VBROADCASTSS 12(CX), Y7

#define ADD_LINE(line, weight) \
	WIDEN(line)                  \
	VFMADD231PS weight, Y12, Y10 \
	VFMADD231PS weight, Y13, Y11

#define ADD_SQUARES(line, weight) \
	WIDEN(line)                  \
	VMULPS      Y12, Y12, Y12    \
	VMULPS      Y13, Y13, Y13    \
	VFMADD231PS weight, Y12, Y10 \
	VFMADD231PS weight, Y13, Y11

#define COMBINE(ADD) \
	VMOVUPS (DI)(AX*4), Y10   \
	VMOVUPS 32(DI)(AX*4), Y11 \
	ADD(R12, Y4)              \
	ADD(R13, Y5)              \
	ADD(BX, Y6)               \
	ADD(DX, Y7)               \
	VMOVUPS Y10, (DI)(AX*4)   \
	VMOVUPS Y11, 32(DI)(AX*4)

#define NEXT \
	ADDQ $16, AX \
	CMPQ AX, CX  \
	JL   loop

TEXT ·dotsAVX2(SB), NOSPLIT, $0-32
	MOVQ a+8(FP), AX
	BEGIN_DOTS
	MOVQ x+16(FP), SI
	BEGIN

loop:
	DOTS
	NEXT
	MOVQ sums+24(FP), AX
	END_DOTS
	VZEROUPPER
	RET

TEXT ·combineAVX2(SB), NOSPLIT, $0-32
	MOVQ b+8(FP), AX
	MOVQ weights+16(FP), CX
	BEGIN_COMBINE
	MOVQ out+24(FP), DI
	BEGIN

loop:
	COMBINE(ADD_LINE)
	NEXT
	VZEROUPPER
	RET

TEXT ·combineSquaresAVX2(SB), NOSPLIT, $0-32
	MOVQ b+8(FP), AX
	MOVQ weights+16(FP), CX
	BEGIN_COMBINE
	MOVQ out+24(FP), DI
	BEGIN

loop:
	COMBINE(ADD_SQUARES)
	NEXT
	VZEROUPPER
	RET

TEXT ·bothAVX2(SB), NOSPLIT, $0-56
	MOVQ a+8(FP), AX
	BEGIN_DOTS
	MOVQ b+32(FP), AX
	MOVQ weights+40(FP), CX
	BEGIN_COMBINE
	MOVQ x+16(FP), SI
	MOVQ out+48(FP), DI
	BEGIN

loop:
	DOTS
	COMBINE(ADD_LINE)
	NEXT
	MOVQ sums+24(FP), AX
	END_DOTS
	VZEROUPPER
	RET

// LANES puts a mask's lanes in Y0, and how many it marks in AX.
#define LANES \
	MOVBQZX   (BX), AX        \
	VPMOVSXBD (DX)(AX*8), Y0 \
	POPCNTL   AX, AX

#define NEXT_MASK \
	INCQ BX \
	DECQ CX \
	JG   loop

TEXT ·pickAVX2(SB), NOSPLIT, $0-32
	MOVQ n+0(FP), CX
	MOVQ masks+8(FP), BX
	MOVQ in+16(FP), SI
	MOVQ out+24(FP), DI
	LEAQ ·pickLanes(SB), DX

loop:
	LANES
	VPERMPS (SI), Y0, Y1
	VMOVUPS Y1, (DI)
	ADDQ    $32, SI
	LEAQ    (DI)(AX*4), DI
	NEXT_MASK
	VZEROUPPER
	RET

TEXT ·placeAVX2(SB), NOSPLIT, $0-32
	MOVQ n+0(FP), CX
	MOVQ masks+8(FP), BX
	MOVQ in+16(FP), SI
	MOVQ out+24(FP), DI
	LEAQ ·placeLanes(SB), DX

loop:
	LANES
	VPERMPS (SI), Y0, Y1
	VPSRAD  $31, Y0, Y0
	VPANDN  Y1, Y0, Y1
	VADDPS  (DI), Y1, Y1
	VMOVUPS Y1, (DI)
	LEAQ    (SI)(AX*4), SI
	ADDQ    $32, DI
	NEXT_MASK
	VZEROUPPER
	RET
