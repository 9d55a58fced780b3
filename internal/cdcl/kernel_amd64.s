//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define VALUES R8
#define ARENA  R9
#define LISTS  R10
#define POOL   R11
#define TOP    R12
#define FALSE  R13
#define STOP   R14

#define VARS    vars-8(SP)
#define TRAIL   trail-16(SP)
#define HEAD    head-24(SP)
#define LEFT    left-32(SP)
#define VISITS  visits-40(SP)
#define SPILL   spill-48(SP)
#define LIST    list-56(SP)

#define ASSIGN(lit, why, tmp) \
	MOVB  $1, (VALUES)(lit*1) \
	MOVL  TOP, tmp \
	SHLQ  $2, tmp \
	ADDQ  TRAIL, tmp \
	MOVL  lit, (tmp) \
	XORL  $1, lit \
	MOVB  $-1, (VALUES)(lit*1) \
	LEAQ  (lit)(lit*1), tmp \
	MOVL  watchList_start(LISTS)(tmp*8), tmp \
	PREFETCHT0 (POOL)(tmp*4) \
	ANDL  $-2, lit \
	MOVQ  VARS, tmp \
	MOVQ  TOP, assignment_position(tmp)(lit*8) \
	MOVL  why, assignment_reason(tmp)(lit*8) \
	INCQ  TOP \
	DECQ  LEFT

TEXT ·kernel(SB), NOSPLIT, $56-16
	MOVQ e+0(FP), AX
	MOVQ (Engine_trail+trail_values)(AX), VALUES
	MOVQ (Engine_arena+arena_words)(AX), ARENA
	MOVQ (Engine_watches+watches_lists)(AX), LISTS
	MOVQ (Engine_watches+watches_pool)(AX), POOL
	MOVL (Engine_trail+trail_level)(AX), TOP
	SHLQ $32, TOP
	MOVL (Engine_trail+trail_size)(AX), BX
	ORQ  BX, TOP
	MOVQ (Engine_trail+trail_vars)(AX), BX
	MOVQ BX, VARS
	MOVQ (Engine_trail+trail_lits)(AX), BX
	MOVQ BX, TRAIL
	MOVL (Engine_trail+trail_head)(AX), BX
	MOVQ BX, HEAD
	MOVQ (Engine_watches+watches_visits)(AX), BX
	MOVQ BX, VISITS
	MOVQ BX, SPILL
	MOVQ budget+8(FP), BX
	MOVQ BX, LEFT

	PCALIGN $32
literal:
	MOVQ HEAD, AX
	CMPL AX, TOP
	JEQ  done
	CMPQ LEFT, $0
	JLE  done
	MOVQ TRAIL, BX
	MOVL (BX)(AX*4), FALSE
	INCQ AX
	MOVQ AX, HEAD
	XORL $1, FALSE
	MOVQ FALSE, R15
	SHLQ $4, R15
	ADDQ LISTS, R15
	MOVL watchList_start(R15), SI
	MOVL watchList_long(R15), DI
	MOVL watchList_end(R15), STOP
	MOVL STOP, AX
	SUBL SI, AX
	SHRL $5, AX
	INCL AX
	SUBQ AX, LEFT
	CMPL SI, DI
	JEQ  longs
	MOVL FALSE, CX
	ORL  $0x80000000, CX

binary:
	MOVL (POOL)(SI*4), AX
	INCL SI
	ANDL $0x7fffffff, AX
	CMPB (VALUES)(AX*1), $0
	JLE  binaryOpen
	CMPL SI, DI
	JNE  binary
	JMP  longs

binaryOpen:
	JLT  binaryConflict
	ASSIGN(AX, CX, BX)
	CMPL SI, DI
	JNE  binary

longs:
	CMPL DI, STOP
	JEQ  literal
	MOVQ R15, LIST
	LEAQ (POOL)(DI*4), DI
	LEAQ (POOL)(STOP*4), R15
	MOVQ DI, SI
#ifdef ONEPASS
	MOVQ R15, STOP
	JMP visit
#else
	MOVQ VISITS, STOP
	XORL DX, DX

	PCALIGN $32
sift:
	MOVQ    (SI), AX
	ADDQ    $8, SI
	MOVL    AX, BX
	MOVQ    AX, (DI)
	MOVQ    AX, (STOP)
	MOVBQSX (VALUES)(BX*1), BX
	DECQ    BX
	SARQ    $63, BX
#ifndef NOPREFETCH
	SHRQ    $32, AX
	ANDQ    BX, AX
	PREFETCHT0 8(ARENA)(AX*8)
#endif
	LEAQ    8(DI)(BX*8), DI
	SHLQ    $3, BX
	SUBQ    BX, STOP
	CMPQ    SI, R15
	JNE     sift

	MOVQ VISITS, SI
	MOVQ STOP, AX
	SUBQ SI, AX
	JEQ  literal
	SHRQ $3, AX
	SUBQ AX, LEFT
#endif

	PCALIGN $32
visit:
#ifdef ONEPASS
	MOVQ (SI), AX
	MOVL AX, BX
	CMPB (VALUES)(BX*1), $0
	JLE  open
	MOVQ AX, (DI)
	ADDQ $8, DI
	ADDQ $8, SI
	CMPQ SI, STOP
	JNE  visit
	JMP  close
open:
	DECQ LEFT
#endif
	MOVL 4(SI), CX
	ADDQ $8, SI
	LEAQ (ARENA)(CX*8), R15
	MOVL 12(R15), AX
	XORL 16(R15), AX
	XORL FALSE, AX
	CMPB (VALUES)(AX*1), $0
	JGT  keep
	MOVL 4(R15), BX

hunt:
	MOVL 12(R15)(BX*4), DX
	CMPB (VALUES)(DX*1), $0
	JGE  found
	INCL BX
	CMPL BX, 8(R15)
	JNE  hunt
	MOVL $2, BX
	CMPL BX, 4(R15)
	JEQ  unit

wrap:
	MOVL 12(R15)(BX*4), DX
	CMPB (VALUES)(DX*1), $0
	JGE  found
	INCL BX
	CMPL BX, 4(R15)
	JNE  wrap

unit:
	MOVL AX, (DI)
	MOVL CX, 4(DI)
	ADDQ $8, DI
	CMPB (VALUES)(AX*1), $0
	JLT  longConflict
	ASSIGN(AX, CX, BX)
	CMPQ SI, STOP
	JNE  visit
	JMP  close

found:
	MOVL BX, 4(R15)
#ifdef KEEPTRUE
	JEQ  move
	MOVL DX, AX
	JMP  keep
move:
#endif
	MOVL AX, 12(R15)
	MOVL DX, 16(R15)
	MOVL FALSE, 12(R15)(BX*4)
	DECQ LEFT
	LEAQ (DX)(DX*1), R15
	MOVL watchList_end(LISTS)(R15*8), BX
	CMPL BX, watchList_limit(LISTS)(R15*8)
	JEQ  spill
	MOVL AX, (POOL)(BX*4)
	MOVL CX, 4(POOL)(BX*4)
	ADDL $2, BX
	MOVL BX, watchList_end(LISTS)(R15*8)
	CMPQ SI, STOP
	JNE  visit
	JMP  close

keep:
	MOVL AX, (DI)
	MOVL CX, 4(DI)
	ADDQ $8, DI

next:
	CMPQ SI, STOP
	JNE  visit

close:
	SUBQ POOL, DI
	SHRQ $2, DI
	MOVQ LIST, AX
	MOVL DI, watchList_end(AX)
	MOVQ SPILL, AX
	CMPQ AX, VISITS
	JEQ  literal

done:
	MOVQ e+0(FP), AX
	MOVL TOP, (Engine_trail+trail_size)(AX)
	MOVQ HEAD, BX
	MOVL BX, (Engine_trail+trail_head)(AX)
	MOVQ SPILL, BX
	SUBQ VISITS, BX
	SHRQ $2, BX
	MOVL BX, (Engine_watches+watches_spilled)(AX)
	MOVQ budget+8(FP), BX
	SUBQ LEFT, BX
	ADDQ BX, (Engine_stats+Stats_Ticks)(AX)
	RET

spill:
	MOVQ SPILL, BX
	MOVL DX, (BX)
	MOVL CX, 4(BX)
	ADDQ $8, SPILL
	JMP  next

longConflict:
	CMPQ SI, STOP
	JEQ  longConflictClose
	MOVQ (SI), BX
	MOVQ BX, (DI)
	ADDQ $8, SI
	ADDQ $8, DI
	JMP  longConflict

longConflictClose:
	SUBQ POOL, DI
	SHRQ $2, DI
	MOVQ LIST, BX
	MOVL DI, watchList_end(BX)

binaryConflict:
	MOVQ e+0(FP), BX
	MOVL AX, (Engine_conflict+conflict_lit)(BX)
	MOVL CX, (Engine_conflict+conflict_reason)(BX)
	MOVL (Engine_trail+trail_level)(BX), AX
	MOVL AX, (Engine_conflict+conflict_level)(BX)
	JMP  done
