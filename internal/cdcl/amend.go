package cdcl

import "github.com/psat-solver/psat/internal/cnf"

// Partial backtracking: chapter 5 of Chuan Jiang's thesis, "Efficient satisfiability solver" (Iowa State University,
// 2014).
//
// After a long backjump the solver often repeats the assignments that it undid. A partial backtrack undoes one level
// instead, asserts the learnt clause at its own lower level, and amends the levels in between. This file is the
// thesis's BCPAmending, with its first three optimisations: lowest level first, conflicts postponed, and the plain
// kernel for the current level. The fourth, a threshold on the length of the jump, is in learn.go.
//
// The thesis has no blockers. Here a true blocker excuses a false watch only if its level is at most the watch's, since
// a higher blocker could be unassigned while the watch stays false.
type amender struct {
	// pending is a heap of the assigned literals not yet propagated, by level and then by position. While it is not
	// empty, the kernel's queue is empty.
	pending []cnf.Lit
	running bool
	// unsortedEnd is the trail position from which on no literal is out of order, that is, below the level around it.
	unsortedEnd uint32
	// counting makes backtrack add the levels that it undoes to Stats.PartialLevelsUndone.
	counting bool
	scratch  []cnf.Lit
}

func (a *amender) active() bool { return len(a.pending) > 0 }

// amend propagates the literals below the current level. It ends with the current level's literals in the kernel's
// queue, or at the level of a conflict.
func (e *Engine) amend() {
	t, a := &e.trail, &e.amender
	a.running = true
	for a.active() {
		level := t.levelOf(a.pending[0])
		// A conflict waits while lower literals might still undo it.
		if level == t.level || e.conflict.found() && e.conflict.level <= level {
			break
		}
		l := a.pop(t)
		if !e.amendLiteral(l.Not(), level) {
			a.push(t, l)
		}
	}
	if e.conflict.found() {
		e.backtrack(e.conflict.level)
	} else if a.active() {
		// Within a level the propagated literals come first, so from the first pending literal on, every literal of the
		// current level is still to be propagated.
		first := t.vars[a.pending[0].Var()].position
		e.theory.unchanged = min(e.theory.unchanged, first)
		t.head = t.sinkLowerLevels(t.level, first, &a.scratch)
		for i := t.head; i < t.size; i++ {
			t.place(t.lits[i], i)
		}
	}
	a.pending = a.pending[:0]
	a.running, a.counting = false, false
}

// amendLiteral visits the clauses that watch a literal false at level. Repairs never undo that level, since every lower
// level is fully propagated. It reports false if it left the list unfinished.
func (e *Engine) amendLiteral(watched cnf.Lit, level Level) bool {
	t, w := &e.trail, &e.watches
	list := &w.lists[watched]
	e.stats.Propagations++
	e.stats.Ticks += listTicks(list)
	excused := func(l cnf.Lit) bool { return t.values[l] == isTrue && t.levelOf(l) <= level }

	for _, word := range w.binaries(watched) {
		if other := word &^ redundantBinary; !excused(other) {
			e.stats.Ticks++
			e.repair(other, level, binaryReason(watched))
		}
	}

	// The loop uses offsets and not slices, since moving a watch may move the pool.
	keep := list.long
	for next := keep; next < list.end; {
		blocker, ref := w.pool[next], clauseRef(w.pool[next+1])
		next += watchWords
		if !excused(blocker) {
			e.stats.Ticks++
			lits := e.arena.lits(ref)
			other := lits[0] ^ lits[1] ^ watched
			blocker = other
			if !excused(other) {
				lits[0], lits[1] = other, watched
				if t.values[other] == isFalse && e.allFalse(lits[firstUnwatched:]) {
					list.end = keep + uint32(copy(w.pool[keep:], w.pool[next-watchWords:list.end]))
					e.repairFalseClause(ref)
					return false
				}
				if e.amendClause(lits, ref) {
					continue
				}
			}
		}
		w.pool[keep], w.pool[keep+1] = blocker, cnf.Lit(ref)
		keep += watchWords
	}
	list.end = keep
	return true
}

func (e *Engine) allFalse(lits []cnf.Lit) bool {
	for _, l := range lits {
		if e.trail.values[l] != isFalse {
			return false
		}
	}
	return true
}

// amendClause handles a clause whose second watch is false, though not all of its literals are. It reports whether the
// watch moved to another list.
func (e *Engine) amendClause(lits []cnf.Lit, ref clauseRef) bool {
	t := &e.trail
	best, level, unit := 1, t.levelOf(lits[1]), true
	for i := firstUnwatched; i < len(lits); i++ {
		if t.values[lits[i]] != isFalse {
			best, unit = i, false
			break
		}
		// If all these literals are false, the highest must be watched, as it is unassigned first.
		if at := t.levelOf(lits[i]); at > level {
			best, level = i, at
		}
	}
	if best != 1 {
		e.stats.Ticks++
		lits[1], lits[best] = lits[best], lits[1]
		e.watches.addLong(lits[1], lits[0], ref)
	}
	if unit {
		e.stats.Ticks++
		e.repair(lits[0], level, reason(ref))
	}
	return best != 1
}

// repairFalseClause watches the two highest literals of a false clause. Their levels tell a standard conflict from a
// spurious one.
func (e *Engine) repairFalseClause(ref clauseRef) {
	e.unwatch(ref)
	lits := e.arena.lits(ref)
	e.chooseWatches(lits)
	e.watch(ref)
	e.repair(lits[0], e.trail.levelOf(lits[1]), reason(ref))
}

func (t *trail) before(a, b cnf.Lit) bool {
	x, y := &t.vars[a.Var()], &t.vars[b.Var()]
	return x.level < y.level || x.level == y.level && x.position < y.position
}

func (a *amender) push(t *trail, l cnf.Lit) {
	at := len(a.pending)
	a.pending = append(a.pending, l)
	for ; at > 0 && t.before(l, a.pending[(at-1)/2]); at = (at - 1) / 2 {
		a.pending[at] = a.pending[(at-1)/2]
	}
	a.pending[at] = l
}

func (a *amender) pop(t *trail) cnf.Lit {
	heap, last := a.pending, len(a.pending)-1
	top, l := heap[0], heap[last]
	at := 0
	for child := 1; child < last; child = 2*at + 1 {
		if child+1 < last && t.before(heap[child+1], heap[child]) {
			child++
		}
		if !t.before(heap[child], l) {
			break
		}
		heap[at] = heap[child]
		at = child
	}
	heap[at] = l
	a.pending = heap[:last]
	return top
}

// dropUnassigned removes the unassigned literals from the heap. It is the thesis's ClearInvalidImplications.
func (a *amender) dropUnassigned(t *trail) {
	old := a.pending
	a.pending = old[:0]
	for _, l := range old {
		if t.values[l] != unset {
			a.push(t, l)
		}
	}
}
