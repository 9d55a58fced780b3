package cdcl

import (
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// The invariants in this file hold whenever propagation has ended without a conflict. Builds with the tag "checked"
// assert them there, at a cost that only small formulas can bear.

func require(holds bool, what string, subject cnf.Lit) {
	if !holds {
		panic(fmt.Sprintf("cdcl: broken invariant at literal %v: %s", subject, what))
	}
}

func (e *Engine) checkInvariants() {
	require(e.trail.head == e.trail.size && !e.amender.active(), "nothing waits for propagation", 0)
	e.checkTrail()
	e.checkWatches()
	e.checkOrder()
}

// checkConflict runs before each analysis: the conflict must be a standard one, whose two highest literals are at the
// current level.
func (e *Engine) checkConflict() {
	t, c := &e.trail, e.conflict
	lits, current := e.reasonLits(c.reason), 0
	if c.reason.isBinary() {
		lits = []cnf.Lit{c.lit, lits[0]}
	}
	for _, l := range lits {
		require(t.values[l] == isFalse, "a conflict is false", l)
		if t.levelOf(l) == t.level {
			current++
		}
	}
	require((current >= 2 || current == 1 && e.theory.Theory != nil) && c.level == t.level, "a conflict has two literals of its level", c.lit)
}

func (e *Engine) checkTrail() {
	t := &e.trail
	opened, fixed := Level(0), effort.Count(0)
	for position, l := range t.assigned() {
		for opened < t.level && int(t.starts[opened]) <= position {
			opened++
		}
		a := t.vars[l.Var()]
		require(t.values[l] == isTrue && t.values[l.Not()] == isFalse, "the trail is true", l)
		require(int(a.position) == position && a.marks == 0, "position is current, and no mark is left", l)
		require(a.level <= opened, "a literal follows the start of its level", l)
		require(a.level == opened || a.position < e.amender.unsortedEnd, "the end of the trail is sorted", l)
		switch {
		case a.level == 0:
			fixed++
			require(a.reason == noReason, "level 0 has no reasons", l)
		case a.reason == noReason:
			require(t.starts[a.level-1] == a.position || e.theory.explainer != nil, "a decision starts its level", l)
		default:
			e.checkReason(l, a)
		}
	}
	require(fixed == e.stats.Fixed, "every fixed literal was noted", 0)
}

func (e *Engine) checkReason(l cnf.Lit, a assignment) {
	t, lits := &e.trail, e.reasonLits(a.reason)
	switch {
	case a.reason.isBinary():
		require(e.theory.Theory != nil || e.hasBinary(l, lits[0]), "a binary reason exists", l)
	case e.theory.Theory != nil && e.arena.header(clauseRef(a.reason)) == garbageFlag:
		// A theory's reason is garbage from the start, and need not hold its literal.
	default:
		require(!e.arena.header(clauseRef(a.reason)).Has(garbageFlag), "a reason is alive", l)
		require(slices.Contains(lits[:firstUnwatched], l), "a reason watches its literal", l)
	}
	highest := Level(0)
	for _, other := range lits {
		if other != l {
			require(t.values[other] == isFalse && t.vars[other.Var()].position < a.position, "a reason was false before", l)
			highest = max(highest, t.levelOf(other))
		}
	}
	require(highest == a.level, "a literal is at the highest level of its reason", l)
}

func (e *Engine) hasBinary(l, other cnf.Lit) bool {
	return slices.ContainsFunc(e.watches.binaries(l), func(word cnf.Lit) bool { return word&^redundantBinary == other })
}

func (e *Engine) checkWatches() {
	t, watchCount := &e.trail, 0
	require(e.Vars() == 0 || cap(e.watches.pool)-len(e.watches.pool) >= poolOverread, "the pool has room for prefetching", 0)
	for i, list := range e.watches.lists {
		l := cnf.Lit(i)
		require(list.start <= list.long && list.long <= list.end && list.end <= list.limit &&
			int(list.limit) <= len(e.watches.pool), "a list lies in the pool", l)
		require(int(list.limit-list.long) <= len(e.watches.spills), "the kernel's scratch space holds any list", l)
		excuses := func(other cnf.Lit) bool {
			return t.values[l] != isFalse || t.values[other] == isTrue && t.levelOf(other) <= t.levelOf(l)
		}
		for _, word := range e.watches.binaries(l) {
			other := word &^ redundantBinary
			require(excuses(other) && e.hasBinary(other, l), "a binary clause is in both lists, and propagated", l)
		}
		longs := e.watches.longs(l)
		for at := 0; at < len(longs); at += watchWords {
			blocker, ref := longs[at], clauseRef(longs[at+1])
			lits := e.arena.lits(ref)
			scan := int(e.arena.words[ref.offset()+scanWord])
			require(!e.arena.header(ref).Has(garbageFlag|reasonFlag|fillerFlag), "a watched clause is alive", l)
			require(firstUnwatched <= scan && scan < len(lits), "the scan position is unwatched", l)
			require(lits[0] == l || lits[1] == l, "the first two literals are the watches", l)
			require(slices.Contains(lits, blocker) || t.fixed(blocker) == isFalse, "a blocker is of its clause", l)
			require(excuses(blocker) || excuses(lits[0]^lits[1]^l), "a false watch has a true literal at or below it", l)
			watchCount++
		}
	}
	learnt := effort.Count(0)
	for ref := range e.arena.clausesFrom(firstClause) {
		if header := e.arena.header(ref); !header.Has(garbageFlag) {
			watchCount -= 2
			if header.Has(cnf.RedundantFlag) {
				learnt++
				require(ref >= e.reducer.firstRedundant, "reduction reaches every learnt clause", 0)
			}
		}
	}
	require(watchCount == 0 && learnt == e.stats.Learnt, "every clause is counted, and watched twice", 0)
}

func (e *Engine) checkOrder() {
	for i := range e.trail.vars {
		v := cnf.Var(i)
		if e.trail.values[v.Pos()] != unset {
			continue
		}
		if e.mode.order == EVSIDS {
			require(e.heap.slots[v] != 0 && !e.outranks(v, e.heap.vars[heapRoot]), "the heap holds every free variable", v.Pos())
		} else {
			require(!e.outranks(v, e.queue.search), "the queue's search skips no free variable", v.Pos())
		}
	}
}
