//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Nothing here is fused, so the results are those of the plain loops.

// In the loops over numbers CX is the first node of a group, AX a slot and BX the end of the
// group's slots. SI, R8, R9 and R10 are the lists first, from, edge and side. Y15 is zero.
#define LISTS(arcs) \
	MOVQ   Arcs_first(arcs), SI; \
	MOVQ   Arcs_from(arcs), R8;  \
	MOVQ   Arcs_edge(arcs), R9;  \
	MOVQ   Arcs_side(arcs), R10; \
	VXORPD Y15, Y15, Y15

// GROUPS does begin, then arc for each four slots, then end, for the groups up to hi.
#define GROUPS(hi, begin, arc, end, nextGroup, nextArc, done) \
	MOVL (SI)(CX*1), AX;  \
nextGroup:                \
	MOVL 4(SI)(CX*1), BX; \
	begin;                \
	CMPQ AX, BX;          \
	JGE  done;            \
nextArc:                  \
	arc;                  \
	ADDQ $4, AX;          \
	CMPQ AX, BX;          \
	JLT  nextArc;         \
done:                     \
	end;                  \
	ADDQ $32, DI;         \
	ADDQ $4, CX;          \
	CMPQ CX, hi;          \
	JLT  nextGroup;       \
	VZEROUPPER;           \
	RET

// GATHER sets y to the four numbers of an array that a list names from AX on.
// Single loads are faster than the instruction for it on many processors.
#define LANE(bit, array, y) VBROADCASTSD (array)(DX*8), Y8; VBLENDPD $bit, Y8, y, y
#define GATHER(list, array, y) \
	MOVL (list)(AX*4), DX; VBROADCASTSD (array)(DX*8), y; \
	MOVL 4(list)(AX*4), DX; LANE(2, array, y);            \
	MOVL 8(list)(AX*4), DX; LANE(4, array, y);            \
	MOVL 12(list)(AX*4), DX; LANE(8, array, y)

// GATHER_BOTH gathers from R11 into Y4, and from R12 into Y5.
#define GATHER_BOTH(list) \
	MOVL (list)(AX*4), DX; VBROADCASTSD (R11)(DX*8), Y4; VBROADCASTSD (R12)(DX*8), Y5; \
	MOVL 4(list)(AX*4), DX; LANE(2, R11, Y4); LANE(2, R12, Y5);                        \
	MOVL 8(list)(AX*4), DX; LANE(4, R11, Y4); LANE(4, R12, Y5);                        \
	MOVL 12(list)(AX*4), DX; LANE(8, R11, Y4); LANE(8, R12, Y5)

// AHEAD asks for the numbers that a later GATHER needs, if the byte at SP says that they are far.
#define LATER(offset, list, array) MOVL (4*const_lookAhead+offset)(list)(AX*4), DX; PREFETCHT0 (array)(DX*8)
#define AHEAD(list, array) \
	CMPB (SP), $0; \
	JEQ  9(PC);   \
	LATER(0, list, array); LATER(4, list, array); LATER(8, list, array); LATER(12, list, array)

// SIDES sets Y9 to the sides of the slots, and Y7 to ones where they are empty.
#define SIDES VPMOVSXBQ (R10)(AX*1), Y9; VPCMPEQQ Y15, Y9, Y7
#define ADD(y, sum) VANDNPD y, Y7, y; VADDPD y, sum, sum
#define ADD_PULL(y, own, sum) VSUBPD y, own, y; VMULPD Y6, y, y; ADD(y, sum)

#define CLEAR VXORPD Y0, Y0, Y0
#define STORE VMOVUPD Y0, (DI)

#define PULL_BEGIN CLEAR; VMULPD (R11)(CX*8), Y14, Y2
#define PULL AHEAD(R8, R11); SIDES; GATHER(R8, R11, Y4); ADD_PULL(Y4, Y2, Y0)
#define PULL_WEIGHTED AHEAD(R9, R13); GATHER(R9, R13, Y6); PULL

TEXT ·pullAVX2(SB), NOSPLIT, $8-58
	MOVB far+57(FP), DX
	MOVB DX, (SP)
	MOVQ         arcs+0(FP), AX
	LISTS(AX)
	MOVQ         dst+8(FP), DI
	MOVQ         lo+16(FP), CX
	MOVQ         hi+24(FP), R15
	VBROADCASTSD self+32(FP), Y14
	MOVQ         a+40(FP), R11
	MOVQ         w+48(FP), R13
	CMPB         uniform+56(FP), $0
	JEQ          weighted
	VBROADCASTSD (R13), Y6
	GROUPS(R15, PULL_BEGIN, PULL, STORE, group1, arc1, done1)

weighted:
	GROUPS(R15, PULL_BEGIN, PULL_WEIGHTED, STORE, group2, arc2, done2)

#define BOTH_BEGIN PULL_BEGIN; VXORPD Y1, Y1, Y1; VMULPD (R12)(CX*8), Y14, Y3
#define BOTH AHEAD(R8, R11); AHEAD(R8, R12); SIDES; GATHER_BOTH(R8); ADD_PULL(Y4, Y2, Y0); ADD_PULL(Y5, Y3, Y1)
#define BOTH_WEIGHTED AHEAD(R9, R13); GATHER(R9, R13, Y6); BOTH
#define BOTH_END STORE; VMOVUPD Y1, (DI)(R14*1)

TEXT ·pullBothAVX2(SB), NOSPLIT, $8-80
	MOVB far+57(FP), DX
	MOVB DX, (SP)
	MOVQ         arcs+0(FP), AX
	LISTS(AX)
	MOVQ         dst+8(FP), DI
	MOVQ         lo+16(FP), CX
	MOVQ         hi+24(FP), R15
	VBROADCASTSD self+32(FP), Y14
	MOVQ         a+40(FP), R11
	MOVQ         w+48(FP), R13
	MOVQ         other+64(FP), R14
	SUBQ         DI, R14
	MOVQ         b+72(FP), R12
	CMPB         uniform+56(FP), $0
	JEQ          weighted
	VBROADCASTSD (R13), Y6
	GROUPS(R15, BOTH_BEGIN, BOTH, BOTH_END, group1, arc1, done1)

weighted:
	GROUPS(R15, BOTH_BEGIN, BOTH_WEIGHTED, BOTH_END, group2, arc2, done2)

#define ADD_SIGNED VBLENDVPD Y9, Y14, Y13, Y9; VXORPD Y9, Y4, Y4; ADD(Y4, Y0)
#define SUM_ONE SIDES; GATHER(R9, R11, Y4); ADD_SIGNED
#define SUM_EITHER SIDES; GATHER_BOTH(R9); VBLENDVPD Y9, Y5, Y4, Y4; ADD_SIGNED

TEXT ·sumAVX2(SB), NOSPLIT, $0-64
	MOVQ         arcs+0(FP), AX
	LISTS(AX)
	MOVQ         dst+8(FP), DI
	MOVQ         lo+16(FP), CX
	MOVQ         hi+24(FP), R15
	MOVQ         a+32(FP), R11
	MOVQ         b+40(FP), R12
	VBROADCASTSD aSign+48(FP), Y13
	VBROADCASTSD bSign+56(FP), Y14
	CMPQ         R11, R12
	JNE          either
	GROUPS(R15, CLEAR, SUM_ONE, STORE, group1, arc1, done1)

either:
	GROUPS(R15, CLEAR, SUM_EITHER, STORE, group2, arc2, done2)

TEXT ·gapsAVX2(SB), NOSPLIT, $8-41
	MOVB far+40(FP), DX
	MOVB DX, (SP)
	MOVQ dst+0(FP), DI
	MOVQ from+8(FP), R8
	MOVQ to+16(FP), R9
	MOVQ a+24(FP), SI
	MOVQ n+32(FP), CX
	XORL AX, AX

next:
	AHEAD(R9, SI) // edges are usually listed by their first ends
	GATHER(R8, SI, Y0)
	GATHER(R9, SI, Y1)
	VSUBPD  Y1, Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     next
	VZEROUPPER
	RET

// In the loops over rows R15 is the stride, and R11 and R13 lead to the second and third runs.
#define RUNS(r) MOVQ runs_stride(r), R15; MOVQ runs_second(r), R11; MOVQ runs_third(r), R13

// NARROW and WIDE do f for each run of the row at DX, which is also at the same place from DI. They give
// it a register for the run's sum, one for the node's own numbers and one to spare, then two that all share.
#define NARROW(f) f((DX), (DI), X0, X6, X3, X9, X10); f((DX)(R11*1), (DI)(R11*1), X1, X7, X4, X9, X10)
#define WIDE(f) \
	f((DX), (DI), Y0, Y6, Y3, Y9, Y10);               \
	f((DX)(R11*1), (DI)(R11*1), Y1, Y7, Y4, Y9, Y10); \
	f((DX)(R13*1), (DI)(R13*1), Y2, Y8, Y5, Y9, Y10)

#define RUN_CLEAR(src, dst, sum, own, spare, self, w) VXORPD sum, sum, sum
#define RUN_OWN(src, dst, sum, own, spare, self, w) VMULPD src, self, own
#define RUN_PULL(src, dst, sum, own, spare, self, w) VSUBPD src, own, spare; VMULPD w, spare, spare; VADDPD spare, sum, sum
#define RUN_ADD(src, dst, sum, own, spare, self, sign) VXORPD src, sign, spare; VADDPD spare, sum, sum
#define RUN_LOAD(src, dst, sum, own, spare, self, w) VMOVUPD src, sum
#define RUN_SUBTRACT(src, dst, sum, own, spare, self, w) VSUBPD src, sum, sum
#define RUN_STORE(src, dst, sum, own, spare, self, w) VMOVUPD sum, dst

// ROW sets DX to the row of an array that a list names.
#define ROW(entry, array) MOVL entry, DX; IMULQ R15, DX; ADDQ array, DX

// NODES does begin, then arc for each slot AX, for the nodes CX up to hi of the graph at SI.
#define NODES(hi, each, begin, arc, nextNode, nextArc, done) \
nextNode:                    \
	MOVQ Arcs_start(SI), DX; \
	MOVL 4(DX)(CX*4), BX;    \
	SUBL (DX)(CX*4), BX;     \
	MOVQ CX, DX;             \
	ANDQ $-4, DX;            \
	MOVQ CX, AX;             \
	SUBQ DX, AX;             \
	ADDQ Arcs_first(SI), DX; \
	ADDL (DX), AX;           \
	begin(each);             \
	TESTL BX, BX;            \
	JZ   done;               \
nextArc:                     \
	arc(each);               \
	ADDQ $4, AX;             \
	DECL BX;                 \
	JNZ  nextArc;            \
done:                        \
	each(RUN_STORE);         \
	ADDQ R15, DI;            \
	INCQ CX;                 \
	CMPQ CX, hi;             \
	JLT  nextNode;           \
	VZEROUPPER;              \
	RET

#define FETCH(list, array) ROW(96(list)(AX*4), array); PREFETCHT0 (DX); PREFETCHT0 24(DX)(R13*1)

#define ROWS_CLEAR(each) each(RUN_CLEAR)
#define ROWS_OWN(each) each(RUN_CLEAR); MOVQ CX, DX; IMULQ R15, DX; ADDQ R10, DX; each(RUN_OWN)
#define ROWS_PULL(each) \
	MOVL         (R9)(AX*4), DX;   \
	ANDL         R14, DX;          \
	VBROADCASTSD (R12)(DX*8), Y10; \
	ROW((R8)(AX*4), R10);          \
	each(RUN_PULL)
#define ROWS_PULL_AHEAD(each) FETCH(R8, R10); ROWS_PULL(each)

TEXT ·pullRowsAVX2(SB), NOSPLIT, $0-68
	MOVQ         arcs+0(FP), SI
	MOVQ         Arcs_from(SI), R8
	MOVQ         Arcs_edge(SI), R9
	MOVQ         dst+8(FP), DI
	MOVQ         lo+16(FP), CX
	MOVQ         r+32(FP), AX
	RUNS(AX)
	VBROADCASTSD self+40(FP), Y9
	MOVQ         a+48(FP), R10
	MOVQ         w+56(FP), R12
	MOVL         mask+64(FP), R14
	CMPQ         R15, $32
	JGE          wide
	NODES(hi+24(FP), NARROW, ROWS_OWN, ROWS_PULL, node1, arc1, done1)

wide:
	NODES(hi+24(FP), WIDE, ROWS_OWN, ROWS_PULL_AHEAD, node2, arc2, done2)

#define ROWS_ADD(each) \
	VPBROADCASTB (R8)(AX*1), Y10; \
	VBLENDVPD    Y10, Y14, Y13, Y10; \
	MOVQ         R10, R14;        \
	CMPB         (R8)(AX*1), $0;  \
	CMOVQLT      R12, R14;        \
	ROW((R9)(AX*4), R14);         \
	each(RUN_ADD)

TEXT ·sumRowsAVX2(SB), NOSPLIT, $0-72
	MOVQ         arcs+0(FP), SI
	MOVQ         Arcs_side(SI), R8
	MOVQ         Arcs_edge(SI), R9
	MOVQ         dst+8(FP), DI
	MOVQ         lo+16(FP), CX
	MOVQ         r+32(FP), AX
	RUNS(AX)
	MOVQ         a+40(FP), R10
	MOVQ         b+48(FP), R12
	VBROADCASTSD aSign+56(FP), Y13
	VBROADCASTSD bSign+64(FP), Y14
	CMPQ         R15, $32
	JGE          wide
	NODES(hi+24(FP), NARROW, ROWS_CLEAR, ROWS_ADD, node1, arc1, done1)

wide:
	NODES(hi+24(FP), WIDE, ROWS_CLEAR, ROWS_ADD, node2, arc2, done2)

#define EDGES(each, next) \
next:                    \
	ROW((R8)(AX*4), SI); \
	each(RUN_LOAD);      \
	ROW((R9)(AX*4), SI); \
	each(RUN_SUBTRACT);  \
	each(RUN_STORE);     \
	ADDQ R15, DI;        \
	INCQ AX;             \
	CMPQ AX, CX;         \
	JLT  next;           \
	VZEROUPPER;          \
	RET

TEXT ·gapRowsAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ from+8(FP), R8
	MOVQ to+16(FP), R9
	MOVQ a+24(FP), SI
	MOVQ n+32(FP), CX
	MOVQ r+40(FP), AX
	RUNS(AX)
	XORL AX, AX
	CMPQ R15, $32
	JGE  wide
	EDGES(NARROW, edge1)

wide:
	EDGES(WIDE, edge2)

TEXT ·affineAVX2(SB), NOSPLIT, $0-64
	MOVQ    dst+0(FP), DI
	MOVQ    b+8(FP), DX
	MOVQ    m+16(FP), SI
	MOVQ    x+24(FP), AX
	MOVQ    n+32(FP), CX
	MOVQ    stride+40(FP), BX
	MOVQ    second+48(FP), R11
	MOVQ    third+56(FP), R13
	VMOVUPD (DX), Y0
	VMOVUPD (DX)(R11*1), Y1
	VMOVUPD (DX)(R13*1), Y2

row:
	VBROADCASTSD (AX), Y6
	VMULPD       (SI), Y6, Y3
	VMULPD       (SI)(R11*1), Y6, Y4
	VMULPD       (SI)(R13*1), Y6, Y5
	VADDPD       Y3, Y0, Y0
	VADDPD       Y4, Y1, Y1
	VADDPD       Y5, Y2, Y2
	ADDQ         $8, AX
	ADDQ         BX, SI
	DECQ         CX
	JNZ          row
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, (DI)(R11*1)
	VMOVUPD      Y2, (DI)(R13*1)
	VZEROUPPER
	RET
