//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A bundle has 128 bytes.
#define BUNDLE_SHIFT $7

// QUARTER computes 256 lanes of a gate. AX, BX, CX and DX are the offsets of a, b, c and out from the values at DI.
// Y0 and Y1 are the inversions of a and b.
#define QUARTER(at) \
	VPXOR   at(DI)(AX*1), Y0, Y2; \
	VPXOR   at(DI)(BX*1), Y1, Y3; \
	VPAND   Y2, Y3, Y2; \
	VPXOR   at(DI)(CX*1), Y2, Y2; \
	VMOVDQU Y2, at(DI)(DX*1)

// func executeAVX2(instructions []instruction, values []bundle)
TEXT ·executeAVX2(SB), NOSPLIT, $0-48
	MOVQ  instructions_base+0(FP), SI
	MOVQ  instructions_len+8(FP), R8
	MOVQ  values_base+24(FP), DI
	TESTQ R8, R8
	JEQ   done

next:
	MOVL         instruction_a(SI), AX
	MOVL         instruction_b(SI), BX
	MOVL         instruction_c(SI), CX
	MOVL         instruction_out(SI), DX
	SHLQ         BUNDLE_SHIFT, AX
	SHLQ         BUNDLE_SHIFT, BX
	SHLQ         BUNDLE_SHIFT, CX
	SHLQ         BUNDLE_SHIFT, DX
	VPBROADCASTD instruction_invertA(SI), Y0
	VPBROADCASTD instruction_invertB(SI), Y1
	QUARTER(0)
	QUARTER(32)
	QUARTER(64)
	QUARTER(96)
	ADDQ         $instruction__size, SI
	DECQ         R8
	JNE          next
	VZEROUPPER

done:
	RET
