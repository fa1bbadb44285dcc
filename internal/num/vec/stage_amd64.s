//go:build !purego

#include "textflag.h"

// AX is the index of a block, whose sums are in Y0 to Y3. BX is the term, DX the
// address of its slice header, R11 that of its data, and Y4 its coefficient.

#define BLOCK(STEP) STEP(0, Y0, Y5); STEP(32, Y1, Y6); STEP(64, Y2, Y7); STEP(96, Y3, Y8)
#define TERM MOVQ (DX), R11; VBROADCASTSD (R8)(BX*8), Y4; ADDQ $24, DX; INCQ BX

#define FIRST(at, sum, t) VMULPD at(R11)(AX*8), Y4, sum
#define NEXT(at, sum, t) VMULPD at(R11)(AX*8), Y4, t; VADDPD t, sum, sum
#define SCALE(at, sum, t) VMULPD at(R13)(AX*8), sum, sum; VADDPD at(SI)(AX*8), sum, sum
#define NEWEST(at, sum, t) VMULPD at(R13)(AX*8), Y4, t; VMULPD at(R11)(AX*8), t, t; VADDPD t, sum, sum
#define STORE(at, sum, t) VMOVUPD sum, at(DI)(AX*8)

// func stageAVX2(dst, y, h, c *float64, k *[]float64, older, terms, n int)
TEXT ·stageAVX2(SB), NOSPLIT, $0-64
	MOVQ dst+0(FP), DI
	MOVQ y+8(FP), SI
	MOVQ h+16(FP), R13
	MOVQ c+24(FP), R8
	MOVQ k+32(FP), R9
	MOVQ older+40(FP), R10
	MOVQ terms+48(FP), R12
	MOVQ n+56(FP), CX
	XORL AX, AX

block:
	XORL BX, BX
	MOVQ R9, DX
	TERM
	BLOCK(FIRST)
	CMPQ BX, R10
	JGE  scale

next:
	TERM
	BLOCK(NEXT)
	CMPQ BX, R10
	JLT  next

scale:
	TESTQ SI, SI
	JZ    store
	BLOCK(SCALE)
	CMPQ  BX, R12
	JGE   store
	TERM
	BLOCK(NEWEST)

store:
	BLOCK(STORE)
	ADDQ $16, AX
	CMPQ AX, CX
	JLT  block
	VZEROUPPER
	RET
