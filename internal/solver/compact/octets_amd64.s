//go:build !noasm

#include "textflag.h"

// CX counts the columns that are left. Their ranks are at BX, and their entries at SI. A vector holds two
// columns, one in each half. Its even and its odd rows are widened apart, since that takes no shuffle,
// and come out 2¹⁶ times too large. Y15 masks the odd rows, and Y14 undoes that factor.

#define BEGIN \
	MOVQ         n+0(FP), CX        \
	MOVQ         ranks+8(FP), BX    \
	MOVQ         columns+16(FP), SI \
	VPCMPEQD     Y15, Y15, Y15      \
	VPSLLD       $16, Y15, Y15      \
	MOVL         $0x37800000, AX    \
	VMOVD        AX, X14            \
	VBROADCASTSS X14, Y14

// PLAIN turns the entries in Y5 into the even rows in Y4 and the odd ones in Y5, and SQUARED into their squares.
#define PLAIN \
	VPSLLD    $16, Y5, Y4 \
	VPAND     Y15, Y5, Y5 \
	VCVTDQ2PS Y4, Y4      \
	VCVTDQ2PS Y5, Y5

#define SQUARED \
	PLAIN              \
	VMULPS Y14, Y4, Y6 \
	VMULPS Y14, Y5, Y7 \
	VMULPS Y6, Y4, Y4  \
	VMULPS Y7, Y5, Y5

#define ADVANCE(k) \
	ADDQ $(4*k), BX  \
	ADDQ $(16*k), SI \
	SUBQ $k, CX

// LOOPS does TWO columns twice while there are four, and then ONE at a time.
#define LOOPS(FOUR, ONE) \
	CMPQ       CX, $4   \
	JL         one      \
four:                   \
	PREFETCHT0 1024(SI) \
	FOUR                \
	ADVANCE(4)          \
	JZ         done     \
	CMPQ       CX, $4   \
	JGE        four     \
one:                    \
	ONE                 \
	ADVANCE(1)          \
	JG         one      \
done:

#define DOT_TWO(WIDEN, k, even, odd) \
	VMOVDQU      (16*k)(SI), Y5   \
	MOVL         (4*k)(BX), AX    \
	MOVL         (4*k+4)(BX), DX  \
	WIDEN                         \
	VBROADCASTSS (DI)(AX*4), X6   \
	VBROADCASTSS (DI)(DX*4), Y7   \
	VBLENDPS     $15, Y6, Y7, Y6  \
	VFMADD231PS  Y4, Y6, even     \
	VFMADD231PS  Y5, Y6, odd

#define DOT_ONE(WIDEN) \
	VMOVDQU      (SI), X5       \
	MOVL         (BX), AX       \
	WIDEN                       \
	VBROADCASTSS (DI)(AX*4), X6 \
	VFMADD231PS  Y4, Y6, Y0     \
	VFMADD231PS  Y5, Y6, Y1

#define DOTS(WIDEN) \
	BEGIN                                                                     \
	MOVQ         x+24(FP), DI                                                 \
	VXORPS       Y0, Y0, Y0                                                   \
	VXORPS       Y1, Y1, Y1                                                   \
	VXORPS       Y2, Y2, Y2                                                   \
	VXORPS       Y3, Y3, Y3                                                   \
	LOOPS(DOT_TWO(WIDEN, 0, Y0, Y1); DOT_TWO(WIDEN, 2, Y2, Y3), DOT_ONE(WIDEN)) \
	VADDPS       Y2, Y0, Y0                                                   \
	VADDPS       Y3, Y1, Y1                                                   \
	VEXTRACTF128 $1, Y0, X2                                                   \
	VEXTRACTF128 $1, Y1, X3                                                   \
	VADDPS       X2, X0, X0                                                   \
	VADDPS       X3, X1, X1                                                   \
	VMULPS       X14, X0, X0                                                  \
	VMULPS       X14, X1, X1                                                  \
	VUNPCKLPS    X1, X0, X2                                                   \
	VUNPCKHPS    X1, X0, X3                                                   \
	MOVQ         sums+32(FP), AX                                              \
	VMOVUPS      X2, (AX)                                                     \
	VMOVUPS      X3, 16(AX)                                                   \
	VZEROUPPER

// The weights of the even rows are in both halves of Y0, and those of the odd ones in Y1.
#define WEIGH(WIDEN) \
	WIDEN                  \
	VMULPS      Y0, Y4, Y4 \
	VFMADD231PS Y1, Y5, Y4

#define ADD_AT(k, sums) \
	MOVL    (4*k)(BX), AX          \
	ADDQ    AX, AX                 \
	VADDPS  (DI)(AX*8), sums, sums \
	VMOVUPS sums, (DI)(AX*8)

#define ADD_TWO(WIDEN, k) \
	VMOVDQU      (16*k)(SI), Y5 \
	WEIGH(WIDEN)                \
	VEXTRACTF128 $1, Y4, X5     \
	ADD_AT(k, X4)               \
	ADD_AT((k+1), X5)

#define ADD_ONE(WIDEN) \
	VMOVDQU (SI), X5 \
	WEIGH(WIDEN)     \
	ADD_AT(0, X4)

#define ADDS(WIDEN) \
	BEGIN                                                     \
	MOVQ           weights+24(FP), AX                         \
	MOVQ           out+32(FP), DI                             \
	VBROADCASTF128 (AX), Y2                                   \
	VBROADCASTF128 16(AX), Y3                                 \
	VSHUFPS        $0x88, Y3, Y2, Y0                          \
	VSHUFPS        $0xDD, Y3, Y2, Y1                          \
	VMULPS         Y14, Y0, Y0                                \
	VMULPS         Y14, Y1, Y1                                \
	LOOPS(ADD_TWO(WIDEN, 0); ADD_TWO(WIDEN, 2), ADD_ONE(WIDEN)) \
	VZEROUPPER

TEXT ·octetDotsAVX2(SB), NOSPLIT, $0-40
	DOTS(PLAIN)
	RET

TEXT ·octetDotsSquaresAVX2(SB), NOSPLIT, $0-40
	DOTS(SQUARED)
	RET

TEXT ·octetAddAVX2(SB), NOSPLIT, $0-40
	ADDS(PLAIN)
	RET

TEXT ·octetAddSquaresAVX2(SB), NOSPLIT, $0-40
	ADDS(SQUARED)
	RET

// The last column is in X0, and the factor in X1. In whole numbers, one instruction multiplies two columns.
#define CROSS(k) \
	MOVL        (4*k)(BX), AX        \
	VPMADDWD    (16*k)(SI), X0, X2   \
	ADDQ        AX, AX               \
	VCVTDQ2PS   X2, X2               \
	VFMADD213PS (DI)(AX*8), X1, X2   \
	VMOVUPS     X2, (DI)(AX*8)

TEXT ·octetCrossAVX2(SB), NOSPLIT, $0-40
	MOVQ         n+0(FP), CX
	MOVQ         ranks+8(FP), BX
	MOVQ         columns+16(FP), SI
	VBROADCASTSS factor+24(FP), X1
	MOVQ         out+32(FP), DI
	LEAQ         (CX)(CX*1), AX
	VMOVDQU      -16(SI)(AX*8), X0
	LOOPS(CROSS(0); CROSS(1); CROSS(2); CROSS(3), CROSS(0))
	RET
