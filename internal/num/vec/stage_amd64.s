//go:build !purego

#include "go_asm.h"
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

// Here AX is the first of four lanes, and BX the index of one of their components.
#define LOAD(field, y) MOVQ field(DI), SI; VMOVUPD (SI)(BX*8), y
#define ADD_SQUARE(y, sum) VMULPD y, y, y; VADDPD y, sum, sum
#define RESULT(y, field) MOVQ field(DI), SI; VMOVUPD y, (SI)(AX*8)

// func measureAVX2(t *Trials, lanes, n int)
TEXT ·measureAVX2(SB), NOSPLIT, $0-24
	MOVQ     t+0(FP), DI
	MOVQ     lanes+8(FP), DX
	MOVQ     n+16(FP), CX
	VPCMPEQQ Y14, Y14, Y14
	VPSRLQ   $53, Y14, Y13
	VPSLLQ   $52, Y13, Y13 // +Inf
	VPSRLQ   $1, Y14, Y14  // all but the sign
	XORL     AX, AX

lanes:
	VXORPD  Y0, Y0, Y0
	VXORPD  Y1, Y1, Y1
	VXORPD  Y2, Y2, Y2
	VXORPD  Y3, Y3, Y3
	VMOVUPD Y13, Y4
	VXORPD  Y5, Y5, Y5
	MOVQ    AX, BX

component:
	LOAD(Trials_Y1, Y6)
	LOAD(Trials_Y, Y7)
	VSUBPD Y7, Y6, Y7
	ADD_SQUARE(Y7, Y3)
	LOAD(Trials_F1, Y7)
	LOAD(Trials_F, Y8)
	VSUBPD Y8, Y7, Y7
	ADD_SQUARE(Y7, Y2)
	VANDPD Y14, Y6, Y6
	VMINPD Y6, Y4, Y4
	VMAXPD Y6, Y5, Y5

	LOAD(Trials_Y0, Y7)
	VANDPD Y14, Y7, Y7
	VMAXPD Y6, Y7, Y7
	LOAD(Trials_Rel, Y8)
	VMULPD Y8, Y7, Y7
	LOAD(Trials_Abs, Y8)
	VADDPD Y8, Y7, Y7
	LOAD(Trials_Scale, Y8)
	VDIVPD Y7, Y8, Y7
	LOAD(Trials_Error, Y8)
	VMULPD Y7, Y8, Y8
	ADD_SQUARE(Y8, Y0)
	LOAD(Trials_Error2, Y8)
	VMULPD Y7, Y8, Y8
	ADD_SQUARE(Y8, Y1)

	ADDQ DX, BX
	CMPQ BX, CX
	JLT  component

	RESULT(Y0, Trials_Sum)
	RESULT(Y1, Trials_Sum2)
	RESULT(Y2, Trials_DF)
	RESULT(Y3, Trials_DY)
	RESULT(Y4, Trials_Least)
	RESULT(Y5, Trials_Largest)
	ADDQ $4, AX
	CMPQ AX, DX
	JLT  lanes
	VZEROUPPER
	RET
