//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The propagation kernel for arm64. It has the labels of kernel_amd64.s, which
// gives the reasons for each step and says what the caller must guarantee. Both
// must leave the same memory and count the same ticks as genericKernel in propagate.go.

// These registers keep their meaning throughout.
#define ENGINE  R0
#define VALUES  R1  // trail.values: a byte per literal
#define ARENA   R2  // arena.words: a clauseRef counts 8 bytes
#define LISTS   R3  // watches.lists: 16 bytes per literal
#define POOL    R4  // watches.pool: an offset counts 4 bytes
#define VARS    R5  // trail.vars: 16 bytes per variable
#define TRAIL   R6  // trail.lits
#define HEAD    R7  // trail.head
#define TOP     R8  // level<<32 | trail.size, which is how an assignment begins
#define LEFT    R9  // the ticks left of the budget
#define SPILLS  R10 // watches.spills
#define SPILL   R11 // where the next spilled watch goes
#define IGNORED R12 // the clause that a Prober ignores

// These run along one list.
#define FALSE R13 // the literal whose list is being read
#define LIST  R14 // its watchList
#define NEXT  R15 // the next watch to read
#define KEEP  R19 // where the next watch that stays is written
#define STOP  R20 // the end of the watches to read

// These are about one clause.
#define OTHER R21 // its blocker, or its other watch
#define WHY   R22 // the clause as a reason
#define LITS  R23 // the address of its first literal
#define AT    R24 // the index that findWatch has reached
#define FRESH R25 // the literal there
#define BOUND R26 // the index at which findWatch stops

// Scratch.
#define A R16
#define B R17

// Byte offsets in a clause: of its literals, and of its header from those.
#define LIT0 (4*const_headerWords)
#define SCAN (4*const_scanWord-LIT0)
#define SIZE (4*const_sizeWord-LIT0)

// ASSIGN makes OTHER true for the reason WHY, and prefetches the list that it
// will trigger. It destroys OTHER and A.
#define ASSIGN \
	MOVD  $const_isTrue, A            \
	MOVB  A, (VALUES)(OTHER)          \
	MOVWU TOP, A                      \
	MOVW  OTHER, (TRAIL)(A<<2)        \
	EOR   $1, OTHER                   \
	MOVD  $const_isFalse, A           \
	MOVB  A, (VALUES)(OTHER)          \
	ADD   OTHER<<4, LISTS, A          \
	MOVWU watchList_start(A), A       \
	ADD   A<<2, POOL, A               \
	PRFM  (A), PLDL1KEEP              \
	LSR   $1, OTHER                   \
	ADD   OTHER<<4, VARS, A           \
	MOVD  TOP, assignment_position(A) \
	MOVW  WHY, assignment_reason(A)   \
	ADD   $1, TOP                     \
	SUB   $1, LEFT

// PREFETCH_WATCH prefetches the clause of long watch n from address A.
#define PREFETCH_WATCH(n) \
	MOVWU (8*n+4)(A), B  \
	ADD   B<<3, ARENA, B \
	PRFM  8(B), PLDL1KEEP

// CLOSE ends the list at KEEP.
#define CLOSE \
	SUB  POOL, KEEP \
	LSR  $2, KEEP   \
	MOVW KEEP, watchList_end(LIST)

// CONTINUE goes on to the next watch, or the next list.
#define CONTINUE \
	CMP STOP, NEXT \
	BNE watch      \
	JMP close

// func kernel(e *Engine, budget effort.Ticks)
TEXT ·kernel(SB), NOSPLIT|NOFRAME, $0-16
	MOVD  e+0(FP), ENGINE
	MOVD  budget+8(FP), LEFT
	MOVD  (Engine_trail+trail_values)(ENGINE), VALUES
	MOVD  (Engine_arena+arena_words)(ENGINE), ARENA
	MOVD  (Engine_watches+watches_lists)(ENGINE), LISTS
	MOVD  (Engine_watches+watches_pool)(ENGINE), POOL
	MOVD  (Engine_trail+trail_vars)(ENGINE), VARS
	MOVD  (Engine_trail+trail_lits)(ENGINE), TRAIL
	MOVWU (Engine_trail+trail_head)(ENGINE), HEAD
	MOVWU (Engine_trail+trail_size)(ENGINE), TOP
	MOVWU (Engine_trail+trail_level)(ENGINE), A
	ORR   A<<32, TOP
	MOVD  (Engine_watches+watches_spills)(ENGINE), SPILLS
	MOVD  SPILLS, SPILL
	MOVWU Engine_ignored(ENGINE), IGNORED

	// Take the next literal from the trail, while there is one and budget is left.
	PCALIGN $16
literal:
	CMPW  TOP, HEAD
	BEQ   done
	CMP   $0, LEFT
	BLE   done
	MOVWU (TRAIL)(HEAD<<2), FALSE
	EOR   $1, FALSE

	// Prefetch the first four long clauses of the literal after it, or its own if
	// it is the last.
	MOVD  HEAD, A
	ADD   $1, HEAD
	CMPW  TOP, HEAD
	CSEL  EQ, A, HEAD, A
	MOVWU (TRAIL)(A<<2), A
	EOR   $1, A
	ADD   A<<4, LISTS, A
	MOVWU watchList_long(A), A
	ADD   A<<2, POOL, A
	PREFETCH_WATCH(0)
	PREFETCH_WATCH(1)
	PREFETCH_WATCH(2)
	PREFETCH_WATCH(3)

	// Find its list, and charge listTicks.
	ADD   FALSE<<4, LISTS, LIST
	MOVWU watchList_start(LIST), NEXT
	MOVWU watchList_long(LIST), KEEP
	MOVWU watchList_end(LIST), STOP
	SUB   NEXT, STOP, A
	SUB   A>>5, LEFT
	SUB   $1, LEFT
	ADD   NEXT<<2, POOL, NEXT
	ADD   KEEP<<2, POOL, KEEP
	ADD   STOP<<2, POOL, STOP
	CMP   KEEP, NEXT
	BEQ   longs

	// Binary clauses, which all share one reason.
	ORR $const_binaryTag, FALSE, WHY
binary:
	MOVWU.P 4(NEXT), OTHER
	AND     $(const_redundantBinary-1), OTHER
	MOVB    (VALUES)(OTHER), A
	CMP     $0, A
	BLE     binaryOpen
	CMP     KEEP, NEXT
	BNE     binary
	JMP     longs
binaryOpen:
	BLT conflict
	ASSIGN
	CMP KEEP, NEXT
	BNE binary

longs:
	CMP STOP, NEXT
	BEQ literal

	// A watch whose blocker is true stays as it is.
	PCALIGN $16
watch:
	LDPW.P 8(NEXT), (OTHER, WHY)
	MOVB   (VALUES)(OTHER), A
	CMP    $0, A
	BLE    visit
	STPW.P (OTHER, WHY), 8(KEEP)
	CONTINUE

	// Load the clause. B is the value of its other watch.
visit:
	SUB  $1, LEFT
	ADD  WHY<<3, ARENA, LITS
	ADD  $LIT0, LITS
	LDPW (LITS), (OTHER, A)
	EOR  A, OTHER
	EOR  FALSE, OTHER
	MOVB (VALUES)(OTHER), B
	CMP  $0, B
	BGT  satisfied

	// Search for a literal that is not false: from the scan position to the end, then
	// from the first unwatched literal up to it.
	MOVWU SCAN(LITS), AT
	MOVWU SIZE(LITS), BOUND
findWatch:
	MOVWU (LITS)(AT<<2), FRESH
	MOVBU (VALUES)(FRESH), A
	TBZ   $7, A, move
	ADD   $1, AT
	CMP   BOUND, AT
	BNE   findWatch
	MOVD  $const_firstUnwatched, AT
	MOVWU SCAN(LITS), BOUND
	CMP   BOUND, AT
	BEQ   unit
wrap:
	MOVWU (LITS)(AT<<2), FRESH
	MOVBU (VALUES)(FRESH), A
	TBZ   $7, A, move
	ADD   $1, AT
	CMP   BOUND, AT
	BNE   wrap

	// There is none. The watch stays, and the other watch is implied or false.
unit:
	STPW.P (OTHER, WHY), 8(KEEP)
	CMP    IGNORED, WHY
	BEQ    ignore
	CBNZ   B, keepRest
	ASSIGN
ignore:
	CONTINUE

	// Watch FRESH instead, with the other watch as its blocker.
move:
	MOVW  AT, SCAN(LITS)
	STPW  (OTHER, FRESH), (LITS)
	MOVW  FALSE, (LITS)(AT<<2)
	SUB   $1, LEFT
	ADD   FRESH<<4, LISTS, A
	MOVWU watchList_end(A), AT
	MOVWU watchList_limit(A), B
	CMP   B, AT
	BEQ   spill
	ADD   AT<<2, POOL, B
	STPW  (OTHER, WHY), (B)
	ADD   $const_watchWords, AT
	MOVW  AT, watchList_end(A)
	CONTINUE

	// The other watch is true, and becomes the blocker.
satisfied:
	STPW.P (OTHER, WHY), 8(KEEP)
	CMP    STOP, NEXT
	BNE    watch

	// The list is done. If it spilled, Go must grow lists before the next.
close:
	CLOSE
	CMP SPILLS, SPILL
	BEQ literal

done:
	MOVW TOP, (Engine_trail+trail_size)(ENGINE)
	MOVW HEAD, (Engine_trail+trail_head)(ENGINE)
	SUB  SPILLS, SPILL
	LSR  $2, SPILL
	MOVW SPILL, (Engine_watches+watches_spilled)(ENGINE)
	MOVD budget+8(FP), A
	MOVD (Engine_stats+Stats_Ticks)(ENGINE), B
	SUB  LEFT, A
	ADD  A, B
	MOVD B, (Engine_stats+Stats_Ticks)(ENGINE)
	RET

	// The list of FRESH is full.
spill:
	STPW.P (FRESH, WHY), 8(SPILL)
	CONTINUE

	// A long clause is false. The watches not yet read stay.
keepRest:
	CMP    STOP, NEXT
	BEQ    closeOnConflict
	MOVD.P 8(NEXT), A
	MOVD.P A, 8(KEEP)
	JMP    keepRest
closeOnConflict:
	CLOSE

	// Record the conflict as the reason WHY of the false literal OTHER.
conflict:
	MOVW OTHER, (Engine_conflict+conflict_lit)(ENGINE)
	MOVW WHY, (Engine_conflict+conflict_reason)(ENGINE)
	LSR  $32, TOP, A
	MOVW A, (Engine_conflict+conflict_level)(ENGINE)
	JMP  done
