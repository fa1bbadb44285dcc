//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Nothing here is fused, so the results are those of the plain loops.

// func interleaveAVX2(dst, a, b *float64, n int)
TEXT ·interleaveAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	XORL AX, AX

next:
	VPERMPD   $0xd8, (SI)(AX*8), Y0
	VPERMPD   $0xd8, (DX)(AX*8), Y1
	VUNPCKLPD Y1, Y0, Y2
	VUNPCKHPD Y1, Y0, Y3
	VMOVUPD   Y2, (DI)
	VMOVUPD   Y3, 32(DI)
	ADDQ      $64, DI
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       next
	VZEROUPPER
	RET

// PULL sets y, whose lower half is x, to the weighted differences from the pairs in own, for the
// slots at the offsets a and b from AX. It asks for the memory of later ones.
#define PULL(a, b, own, x, y) \
	MOVL         (4*const_lookAhead+a)(R8)(AX*4), DX; \
	ADDL         DX, DX;                              \
	PREFETCHT0   (R12)(DX*8);                         \
	MOVL         (4*const_lookAhead+b)(R8)(AX*4), DX; \
	ADDL         DX, DX;                              \
	PREFETCHT0   (R12)(DX*8);                         \
	MOVL         (4*const_lookAhead+a)(R9)(AX*4), DX; \
	PREFETCHT0   (R13)(DX*8);                         \
	MOVL         (4*const_lookAhead+b)(R9)(AX*4), DX; \
	PREFETCHT0   (R13)(DX*8);                         \
	MOVL         a(R8)(AX*4), DX;                     \
	ADDL         DX, DX;                              \
	VMOVUPD      (R12)(DX*8), x;                      \
	MOVL         b(R8)(AX*4), DX;                     \
	ADDL         DX, DX;                              \
	VINSERTF128  $1, (R12)(DX*8), y, y;               \
	MOVL         a(R9)(AX*4), DX;                     \
	VBROADCASTSD (R13)(DX*8), Y6;                     \
	MOVL         b(R9)(AX*4), DX;                     \
	VBROADCASTSD (R13)(DX*8), Y8;                     \
	VBLENDPD     $12, Y8, Y6, Y6;                     \
	VSUBPD       y, own, y;                           \
	VMULPD       Y6, y, y

// func coupleAVX2(arcs *Arcs, dx, dalpha, motion, state, weights *float64, lo, hi int)
//
// CX is the first node of a group, AX a slot and BX the end of the group's slots. Y2 has the pairs
// of its first and third nodes, Y3 those of the others, and Y0 and Y1 their sums.
TEXT ·coupleAVX2(SB), NOSPLIT, $0-64
	MOVQ   arcs+0(FP), AX
	MOVQ   Arcs_first(AX), SI
	MOVQ   Arcs_from(AX), R8
	MOVQ   Arcs_edge(AX), R9
	MOVQ   Arcs_side(AX), R10
	MOVQ   dx+8(FP), DI
	MOVQ   dalpha+16(FP), R14
	MOVQ   motion+24(FP), R11
	MOVQ   state+32(FP), R12
	MOVQ   weights+40(FP), R13
	MOVQ   lo+48(FP), CX
	MOVL   (SI)(CX*1), AX
	VXORPD Y15, Y15, Y15

group:
	MOVL        4(SI)(CX*1), BX
	LEAQ        (CX)(CX*1), R15
	VMOVUPD     (R12)(R15*8), X2
	VMOVUPD     16(R12)(R15*8), X3
	VINSERTF128 $1, 32(R12)(R15*8), Y2, Y2
	VINSERTF128 $1, 48(R12)(R15*8), Y3, Y3
	VXORPD      Y0, Y0, Y0
	VXORPD      Y1, Y1, Y1
	CMPQ        AX, BX
	JGE         finish

arc:
	PULL(0, 8, Y2, X4, Y4)
	PULL(4, 12, Y3, X5, Y5)
	VPMOVSXBQ (R10)(AX*1), Y7
	VPCMPEQQ  Y15, Y7, Y7 // the empty slots
	VUNPCKLPD Y7, Y7, Y6
	VUNPCKHPD Y7, Y7, Y7
	VANDNPD   Y4, Y6, Y4
	VANDNPD   Y5, Y7, Y5
	VADDPD    Y4, Y0, Y0
	VADDPD    Y5, Y1, Y1
	ADDQ      $4, AX
	CMPQ      AX, BX
	JLT       arc

finish:
	VUNPCKLPD  Y1, Y0, Y4
	VUNPCKHPD  Y1, Y0, Y5
	VSUBPD     (DI)(CX*8), Y15, Y6
	VSUBPD     Y4, Y6, Y6
	VSUBPD     Y5, Y6, Y6
	VMOVUPD    Y4, (R14)(CX*8)
	VMOVUPD    Y6, (DI)(CX*8)
	VUNPCKLPD  Y6, Y2, Y2
	VBLENDPD   $10, Y6, Y3, Y3
	VPERM2F128 $0x20, Y3, Y2, Y4
	VPERM2F128 $0x31, Y3, Y2, Y5
	VMOVUPD    Y4, (R11)(R15*8)
	VMOVUPD    Y5, 32(R11)(R15*8)
	ADDQ       $4, CX
	CMPQ       CX, hi+56(FP)
	JLT        group
	VZEROUPPER
	RET

// PAIRS sets y, whose lower half is x, to the pairs whose places are at the offset from AX, and two edges on.
#define PAIRS(offset, x, y) \
	MOVL        offset(SI)(AX*8), BX;      \
	MOVL        (offset+16)(SI)(AX*8), DX; \
	VMOVUPD     (R8)(BX*8), x;             \
	VINSERTF128 $1, (R8)(DX*8), y, y

#define FETCH(offset) MOVL (8*const_lookAhead+offset)(SI)(AX*8), BX; PREFETCHT0 (R8)(BX*8)

// func strainAVX2(dst *float64, gain float64, ends *[2]int32, motion *float64, n int)
TEXT ·strainAVX2(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), DI
	VBROADCASTSD gain+8(FP), Y7
	MOVQ         ends+16(FP), SI
	MOVQ         motion+24(FP), R8
	MOVQ         n+32(FP), CX
	XORL         AX, AX

next:
	FETCH(4)
	FETCH(12)
	FETCH(20)
	FETCH(28)
	PAIRS(0, X0, Y0)
	PAIRS(4, X2, Y2)
	PAIRS(8, X1, Y1)
	PAIRS(12, X3, Y3)
	VSUBPD    Y2, Y0, Y0
	VSUBPD    Y3, Y1, Y1
	VMULPD    Y0, Y0, Y0
	VMULPD    Y1, Y1, Y1
	VUNPCKLPD Y1, Y0, Y2
	VUNPCKHPD Y1, Y0, Y3
	VADDPD    Y3, Y2, Y2
	VMULPD    Y7, Y2, Y2
	VMOVUPD   Y2, (DI)(AX*8)
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       next
	VZEROUPPER
	RET
