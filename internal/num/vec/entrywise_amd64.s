//go:build !purego

#include "textflag.h"

// ENTRYWISE applies STEP to n ≥ 4 entries, with dst in DI and n in CX. STEP(at, y)
// computes four entries into y. The last four are computed first and stored last,
// so that they may overlap the others even where dst is an operand.
#define ENTRYWISE(STEP) \
	LEAQ    -4(CX), AX         \
	STEP(0, Y2)                \
	MOVQ    AX, CX             \
	XORQ    AX, AX             \
	LEAQ    -4(CX), BX         \
eight:                         \
	CMPQ    AX, BX             \
	JGE     four               \
	STEP(0, Y0)                \
	STEP(32, Y1)               \
	VMOVUPD Y0, (DI)(AX*8)     \
	VMOVUPD Y1, 32(DI)(AX*8)   \
	ADDQ    $8, AX             \
	JMP     eight              \
four:                          \
	CMPQ    AX, CX             \
	JGE     last               \
	STEP(0, Y0)                \
	VMOVUPD Y0, (DI)(AX*8)     \
last:                          \
	VMOVUPD Y2, (DI)(CX*8)     \
	VZEROUPPER

#define ADD(at, y) VMOVUPD at(SI)(AX*8), y; VADDPD at(DX)(AX*8), y, y
#define SUB(at, y) VMOVUPD at(SI)(AX*8), y; VSUBPD at(DX)(AX*8), y, y
#define MUL(at, y) VMOVUPD at(SI)(AX*8), y; VMULPD at(DX)(AX*8), y, y
#define DIV(at, y) VMOVUPD at(SI)(AX*8), y; VDIVPD at(DX)(AX*8), y, y
#define NEG(at, y) VXORPD at(SI)(AX*8), Y3, y
#define FILL(at, y) VMOVAPD Y3, y

TEXT ·addToAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	ENTRYWISE(ADD)
	RET

TEXT ·subToAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	ENTRYWISE(SUB)
	RET

TEXT ·mulToAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	ENTRYWISE(MUL)
	RET

TEXT ·divToAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	ENTRYWISE(DIV)
	RET

TEXT ·negToAVX2(SB), NOSPLIT, $0-24
	MOVQ     dst+0(FP), DI
	MOVQ     a+8(FP), SI
	MOVQ     n+16(FP), CX
	VPCMPEQQ Y3, Y3, Y3
	VPSLLQ   $63, Y3, Y3
	ENTRYWISE(NEG)
	RET

TEXT ·fillAVX2(SB), NOSPLIT, $0-24
	MOVQ         dst+0(FP), DI
	VBROADCASTSD v+8(FP), Y3
	MOVQ         n+16(FP), CX
	ENTRYWISE(FILL)
	RET
