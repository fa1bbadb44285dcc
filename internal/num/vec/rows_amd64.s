//go:build !purego

#include "textflag.h"

// Four rows go at a time. CX is the number of rows left, R8 the bytes of a row, R9 three times
// as many, and R10 those that fill whole registers. AX is the offset in a row, and Y10 masks the rest of it.
// Products: SI is in the first row, R11 is x, Y11 the rest of x, BX is dst, and Y0 to Y3 are the sums.
// Adding: DI is in the first row, R12 is sum, Y12 the rest of sum, DX is c, and Y4 to Y7 are its factors.

DATA lanes<>+0(SB)/8, $0
DATA lanes<>+8(SB)/8, $1
DATA lanes<>+16(SB)/8, $2
DATA lanes<>+24(SB)/8, $3
GLOBL lanes<>(SB), RODATA|NOPTR, $32

// LENGTHS takes the length of a row in R8.
#define LENGTHS \
	MOVQ R8, AX; ANDQ $3, AX; VMOVQ AX, X10; VPBROADCASTQ X10, Y10; VPCMPGTQ lanes<>(SB), Y10, Y10; \
	SHLQ $3, R8; LEAQ (R8)(R8*2), R9; MOVQ R8, R10; ANDQ $-32, R10

#define ZERO(a, b, c, d) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c; VXORPD d, d, d
#define MASKED(from, factor, to) VMASKMOVPD from, Y10, Y13; VFMADD231PD Y13, factor, to
#define NEXT_ROWS(p) SUBQ R10, p; LEAQ (p)(R8*4), p

// R13 is the next four rows. Asking for them costs data in the cache a little, and spares other data a fifth of its time.
#define PRODUCTS_BEGIN ZERO(Y0, Y1, Y2, Y3); LEAQ (SI)(R8*4), R13
#define PRODUCTS_STEP \
	VMOVUPD (R11)(AX*1), Y8; \
	VFMADD231PD (SI), Y8, Y0; VFMADD231PD (SI)(R8*1), Y8, Y1; VFMADD231PD (SI)(R8*2), Y8, Y2; VFMADD231PD (SI)(R9*1), Y8, Y3; \
	ADDQ $32, SI; PREFETCHT0 (R13)(AX*4); PREFETCHT0 64(R13)(AX*4)
#define PRODUCTS_REST MASKED((SI), Y11, Y0); MASKED((SI)(R8*1), Y11, Y1); MASKED((SI)(R8*2), Y11, Y2); MASKED((SI)(R9*1), Y11, Y3)
#define PRODUCTS_END \
	VHADDPD Y1, Y0, Y0; VHADDPD Y3, Y2, Y2; VPERM2F128 $0x21, Y2, Y0, Y1; VBLENDPD $12, Y2, Y0, Y0; VADDPD Y1, Y0, Y0; \
	VMOVUPD Y0, (BX); ADDQ $32, BX; NEXT_ROWS(SI)

#define ADD_BEGIN VBROADCASTSD (DX), Y4; VBROADCASTSD 8(DX), Y5; VBROADCASTSD 16(DX), Y6; VBROADCASTSD 24(DX), Y7
#define ADD_STEP \
	VMOVUPD (R12)(AX*1), Y9; \
	VFMADD231PD (DI), Y4, Y9; VFMADD231PD (DI)(R8*1), Y5, Y9; VFMADD231PD (DI)(R8*2), Y6, Y9; VFMADD231PD (DI)(R9*1), Y7, Y9; \
	VMOVUPD Y9, (R12)(AX*1); ADDQ $32, DI
#define ADD_REST MASKED((DI), Y4, Y12); MASKED((DI)(R8*1), Y5, Y12); MASKED((DI)(R8*2), Y6, Y12); MASKED((DI)(R9*1), Y7, Y12)
#define ADD_END ADDQ $32, DX; NEXT_ROWS(DI)

#define BOTH_BEGIN PRODUCTS_BEGIN; ADD_BEGIN
#define BOTH_STEP PRODUCTS_STEP; ADD_STEP
#define BOTH_REST PRODUCTS_REST; ADD_REST
#define BOTH_END PRODUCTS_END; ADD_END

#define ALL_ROWS(begin, step, rest, end) \
rows: \
	begin; XORL AX, AX; TESTQ R10, R10; JEQ partial; \
	PCALIGN $32; \
columns: \
	step; ADDQ $32, AX; CMPQ AX, R10; JLT columns; \
	CMPQ R8, R10; JEQ done; \
partial: \
	rest; \
done: \
	end; SUBQ $4, CX; JGT rows

// func rowProductsAVX2(dst, a, x *float64, rows, n int)
TEXT ·rowProductsAVX2(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), BX
	MOVQ a+8(FP), SI
	MOVQ x+16(FP), R11
	MOVQ rows+24(FP), CX
	MOVQ n+32(FP), R8
	LENGTHS
	VMASKMOVPD (R11)(R10*1), Y10, Y11
	ALL_ROWS(PRODUCTS_BEGIN, PRODUCTS_STEP, PRODUCTS_REST, PRODUCTS_END)
	VZEROUPPER
	RET

// func addRowsAVX2(sum, a, c *float64, rows, n int)
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-40
	MOVQ sum+0(FP), R12
	MOVQ a+8(FP), DI
	MOVQ c+16(FP), DX
	MOVQ rows+24(FP), CX
	MOVQ n+32(FP), R8
	LENGTHS
	VMASKMOVPD (R12)(R10*1), Y10, Y12
	ALL_ROWS(ADD_BEGIN, ADD_STEP, ADD_REST, ADD_END)
	VMASKMOVPD Y12, Y10, (R12)(R10*1)
	VZEROUPPER
	RET

// func rowProductsAndAddAVX2(dst, a, x, sum, earlier, c *float64, rows, n int)
TEXT ·rowProductsAndAddAVX2(SB), NOSPLIT, $0-64
	MOVQ dst+0(FP), BX
	MOVQ a+8(FP), SI
	MOVQ x+16(FP), R11
	MOVQ sum+24(FP), R12
	MOVQ earlier+32(FP), DI
	MOVQ c+40(FP), DX
	MOVQ rows+48(FP), CX
	MOVQ n+56(FP), R8
	LENGTHS
	VMASKMOVPD (R11)(R10*1), Y10, Y11
	VMASKMOVPD (R12)(R10*1), Y10, Y12
	ALL_ROWS(BOTH_BEGIN, BOTH_STEP, BOTH_REST, BOTH_END)
	VMASKMOVPD Y12, Y10, (R12)(R10*1)
	VZEROUPPER
	RET

// OUTER_ROW adds Y8 and Y9, times a number of u, to the halves of a row of the tile.
#define OUTER_ROW(offset, lo, hi) VBROADCASTSD offset(SI), Y10; VFMADD231PD Y8, Y10, lo; VFMADD231PD Y9, Y10, hi
#define STORE_ROW(offset, lo, hi) VMOVUPD lo, offset(BX); VMOVUPD hi, (offset+32)(BX)

// func setOutersAVX2(t *Tile, u, v *float64, depth int)
TEXT ·setOutersAVX2(SB), NOSPLIT, $0-32
	MOVQ t+0(FP), BX
	MOVQ u+8(FP), SI
	MOVQ v+16(FP), DI
	MOVQ depth+24(FP), CX
	ZERO(Y0, Y1, Y2, Y3)
	ZERO(Y4, Y5, Y6, Y7)
	PCALIGN $32

term:
	VMOVUPD (DI), Y8
	VMOVUPD 32(DI), Y9
	OUTER_ROW(0, Y0, Y1)
	OUTER_ROW(8, Y2, Y3)
	OUTER_ROW(16, Y4, Y5)
	OUTER_ROW(24, Y6, Y7)
	ADDQ    $64, SI
	ADDQ    $64, DI
	DECQ    CX
	JGT     term
	STORE_ROW(0, Y0, Y1)
	STORE_ROW(64, Y2, Y3)
	STORE_ROW(128, Y4, Y5)
	STORE_ROW(192, Y6, Y7)
	VZEROUPPER
	RET
