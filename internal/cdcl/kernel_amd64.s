//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The propagation kernel. genericKernel in propagate.go explains the
// algorithm; both must leave the same memory and count the same ticks.
//
// Nothing here checks a bound. The caller guarantees that every literal and
// clauseRef in a watch list is valid, and that watches.spills is as long as any
// list. The kernel calls nothing and stores no pointer, and it is never
// preempted, so the collector cannot see it hold addresses in registers.

// These registers keep their meaning throughout.
#define VALUES R8  // trail.values: a byte per literal
#define ARENA  R9  // arena.words: a clauseRef counts 8 bytes
#define LISTS  R10 // watches.lists: 16 bytes per literal
#define POOL   R11 // watches.pool: an offset counts 4 bytes
#define TOP    R12 // level<<32 | trail.size, which is how an assignment begins
#define FALSE  R13 // the literal whose list is being read

// These run along one list. AX, BX, CX, DX and R15 are scratch.
#define NEXT SI  // the next watch to read
#define KEEP DI  // where the next watch that stays is written
#define STOP R14 // the end of the watches to read

#define VARS   vars-8(SP)    // trail.vars: 16 bytes per variable
#define TRAIL  trail-16(SP)  // trail.lits
#define HEAD   head-24(SP)   // trail.head
#define LEFT   left-32(SP)   // the ticks left of the budget
#define SPILLS spills-40(SP) // watches.spills
#define SPILL  spill-48(SP)  // where the next spilled watch goes
#define LIST   list-56(SP)   // the watchList of FALSE

#define IGNORED ignored-64(SP) // the clause that a Prober ignores

// Byte offsets in a clause.
#define SCAN  (4*const_scanWord)
#define SIZE  (4*const_sizeWord)
#define LIT0  (4*const_headerWords)
#define LIT1  (LIT0+4)

// ASSIGN makes lit true at the current level, and prefetches the list that it
// will trigger. It destroys lit and tmp.
#define ASSIGN(lit, why, tmp) \
	MOVB       $const_isTrue, (VALUES)(lit*1)       \
	MOVL       TOP, tmp                             \
	SHLQ       $2, tmp                              \
	ADDQ       TRAIL, tmp                           \
	MOVL       lit, (tmp)                           \
	XORL       $1, lit                              \
	MOVB       $const_isFalse, (VALUES)(lit*1)      \
	LEAQ       (lit)(lit*1), tmp                    \
	MOVL       watchList_start(LISTS)(tmp*8), tmp   \
	PREFETCHT0 (POOL)(tmp*4)                        \
	ANDL       $-2, lit                             \
	MOVQ       VARS, tmp                            \
	MOVQ       TOP, assignment_position(tmp)(lit*8) \
	MOVL       why, assignment_reason(tmp)(lit*8)   \
	INCQ       TOP                                  \
	DECQ       LEFT

// PREFETCH_WATCH prefetches the clause of long watch n from pool offset AX.
#define PREFETCH_WATCH(n) \
	MOVL       (8*n+4)(POOL)(AX*4), BX \
	PREFETCHT0 LIT0(ARENA)(BX*8)

// CLOSE ends the list at KEEP.
#define CLOSE \
	SUBQ POOL, KEEP \
	SHRQ $2, KEEP   \
	MOVQ LIST, BX   \
	MOVL KEEP, watchList_end(BX)

// CONTINUE goes on to the next watch, or the next list. Each path has its own
// copy, which saves a jump and gives the branch predictor more to go by.
#define CONTINUE \
	CMPQ NEXT, STOP \
	JNE  watch      \
	JMP  close

// func kernel(e *Engine, budget effort.Ticks)
TEXT ·kernel(SB), NOSPLIT, $64-16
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
	MOVQ (Engine_watches+watches_spills)(AX), BX
	MOVQ BX, SPILLS
	MOVQ BX, SPILL
	MOVL Engine_ignored(AX), BX
	MOVL BX, IGNORED
	MOVQ budget+8(FP), BX
	MOVQ BX, LEFT

	// Take the next literal from the trail, while there is one and budget is left.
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

	// Prefetch the first four long clauses of the literal after it, or its own if
	// it is the last. Most lists are short, and would otherwise meet their cache misses
	// one by one. Reading past a list is safe, since the pool has poolOverread
	// words to spare, and a prefetch of any address is harmless.
	MOVL    TOP, CX
	DECL    CX
	CMPL    AX, CX
	CMOVLHI CX, AX
	MOVL    (BX)(AX*4), AX
	XORL    $1, AX
	SHLQ    $4, AX
	MOVL    watchList_long(LISTS)(AX*1), AX
	PREFETCH_WATCH(0)
	PREFETCH_WATCH(1)
	PREFETCH_WATCH(2)
	PREFETCH_WATCH(3)

	// Find its list, and charge listTicks. The cursors start as offsets.
	MOVQ FALSE, R15
	SHLQ $4, R15
	ADDQ LISTS, R15
	MOVL watchList_start(R15), NEXT
	MOVL watchList_long(R15), KEEP
	MOVL watchList_end(R15), STOP
	MOVL STOP, AX
	SUBL NEXT, AX
	SHRL $5, AX
	INCL AX
	SUBQ AX, LEFT
	CMPL NEXT, KEEP
	JEQ  longs

	// Binary clauses. AX is the other literal, and CX the reason that all share.
	MOVL FALSE, CX
	ORL  $const_binaryTag, CX
binary:
	MOVL (POOL)(NEXT*4), AX
	INCL NEXT
	ANDL $(const_redundantBinary-1), AX
	CMPB (VALUES)(AX*1), $0
	JLE  binaryOpen
	CMPL NEXT, KEEP
	JNE  binary
	JMP  longs
binaryOpen:
	JLT  conflict
	ASSIGN(AX, CX, BX)
	CMPL NEXT, KEEP
	JNE  binary

	// Long clauses. From here on the cursors are addresses.
longs:
	CMPL KEEP, STOP
	JEQ  literal
	MOVQ R15, LIST
	LEAQ (POOL)(KEEP*4), KEEP
	LEAQ (POOL)(STOP*4), STOP
	MOVQ KEEP, NEXT

	// A watch whose blocker is true stays as it is.
	PCALIGN $32
watch:
	MOVQ (NEXT), CX
	ADDQ $8, NEXT
	MOVL CX, BX
	CMPB (VALUES)(BX*1), $0
	JLE  visit
	MOVQ CX, (KEEP)
	ADDQ $8, KEEP
	CONTINUE

	// Load the clause: CX is its clauseRef, R15 its address, AX its other watch.
visit:
	DECQ LEFT
	SHRQ $32, CX
	LEAQ (ARENA)(CX*8), R15
	MOVL LIT0(R15), AX
	XORL LIT1(R15), AX
	XORL FALSE, AX
	CMPB (VALUES)(AX*1), $0
	JGT  satisfied

	// Search for a literal DX, at index BX, that is not false: from the scan
	// position to the end, then from the first unwatched literal up to it.
	MOVL SCAN(R15), BX
findWatch:
	MOVL LIT0(R15)(BX*4), DX
	CMPB (VALUES)(DX*1), $0
	JGE  move
	INCL BX
	CMPL BX, SIZE(R15)
	JNE  findWatch
	MOVL $const_firstUnwatched, BX
	CMPL BX, SCAN(R15)
	JEQ  unit
wrap:
	MOVL LIT0(R15)(BX*4), DX
	CMPB (VALUES)(DX*1), $0
	JGE  move
	INCL BX
	CMPL BX, SCAN(R15)
	JNE  wrap

	// There is none. The watch stays, and the other watch is implied or false.
unit:
	MOVL AX, (KEEP)
	MOVL CX, 4(KEEP)
	ADDQ $8, KEEP
	CMPL CX, IGNORED
	JEQ  ignore
	CMPB (VALUES)(AX*1), $0
	JLT  keepRest
	ASSIGN(AX, CX, BX)
ignore:
	CONTINUE

	// Watch DX instead, with the other watch as its blocker.
move:
	MOVL BX, SCAN(R15)
	MOVL AX, LIT0(R15)
	MOVL DX, LIT1(R15)
	MOVL FALSE, LIT0(R15)(BX*4)
	DECQ LEFT
	LEAQ (DX)(DX*1), R15
	MOVL watchList_end(LISTS)(R15*8), BX
	CMPL BX, watchList_limit(LISTS)(R15*8)
	JEQ  spill
	MOVL AX, (POOL)(BX*4)
	MOVL CX, 4(POOL)(BX*4)
	ADDL $const_watchWords, BX
	MOVL BX, watchList_end(LISTS)(R15*8)
	CONTINUE

	// The other watch is true, and becomes the blocker.
satisfied:
	MOVL AX, (KEEP)
	MOVL CX, 4(KEEP)
	ADDQ $8, KEEP
	CMPQ NEXT, STOP
	JNE  watch

	// The list is done. If it spilled, Go must grow lists before the next.
close:
	CLOSE
	MOVQ SPILL, AX
	CMPQ AX, SPILLS
	JEQ  literal

done:
	MOVQ e+0(FP), AX
	MOVL TOP, (Engine_trail+trail_size)(AX)
	MOVQ HEAD, BX
	MOVL BX, (Engine_trail+trail_head)(AX)
	MOVQ SPILL, BX
	SUBQ SPILLS, BX
	SHRQ $2, BX
	MOVL BX, (Engine_watches+watches_spilled)(AX)
	MOVQ budget+8(FP), BX
	SUBQ LEFT, BX
	ADDQ BX, (Engine_stats+Stats_Ticks)(AX)
	RET

	// The list of DX is full.
spill:
	MOVQ SPILL, BX
	MOVL DX, (BX)
	MOVL CX, 4(BX)
	ADDQ $8, SPILL
	CONTINUE

	// A long clause is false. The watches not yet read stay.
keepRest:
	CMPQ NEXT, STOP
	JEQ  closeOnConflict
	MOVQ (NEXT), BX
	MOVQ BX, (KEEP)
	ADDQ $8, NEXT
	ADDQ $8, KEEP
	JMP  keepRest
closeOnConflict:
	CLOSE

	// Record the conflict as the reason CX of the false literal AX.
conflict:
	MOVQ e+0(FP), BX
	MOVL AX, (Engine_conflict+conflict_lit)(BX)
	MOVL CX, (Engine_conflict+conflict_reason)(BX)
	MOVL (Engine_trail+trail_level)(BX), AX
	MOVL AX, (Engine_conflict+conflict_level)(BX)
	JMP  done
