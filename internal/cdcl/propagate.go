package cdcl

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A conflict is a clause whose literals are all false. It is stored like the reason of lit, so lit matters only if the
// clause is binary.
type conflict struct {
	lit    cnf.Lit
	reason reason
	level  Level
}

func (c conflict) found() bool { return c.reason != noReason }

// propagate assigns all that the trail implies, and reports false on a conflict. The current level is then the
// conflict's.
func (e *Engine) propagate() bool {
	if e.amender.active() || e.conflict.found() {
		e.amend()
	}
	t := &e.trail
	from := t.head
	for t.head < t.size && !e.conflict.found() {
		before := t.size
		if e.useGeneric {
			e.genericKernel(e.options.Tuning.KernelTicks)
		} else {
			kernel(e, e.options.Tuning.KernelTicks)
		}
		if e.watches.spilled > 0 {
			e.placeSpilled()
		}
		if t.level == 0 {
			for _, l := range t.lits[before:t.size] {
				e.noteFixed(l)
			}
		}
	}
	e.stats.Propagations += effort.Count(t.head - from)
	return !e.conflict.found() && !e.refuted
}

// placeSpilled adds the watches for which the kernel found no room.
func (e *Engine) placeSpilled() {
	w := &e.watches
	for i := uint32(0); i < w.spilled; i += watchWords {
		ref := clauseRef(w.spills[i+1])
		w.addLong(w.spills[i], e.arena.lits(ref)[0], ref)
	}
	w.spilled = 0
}

// genericKernel is the propagation kernel in Go: it defines what the assembly must do, and replaces the assembly on
// other processors.
//
// It propagates the trail's queue, whose literals are all at the current level. So any true literal excuses a watch,
// and every implication and conflict is at that level. It returns at a conflict, after a list whose visit left watches
// in watches.spills, or between lists once the budget is spent.
//
// Besides listTicks it charges a tick for each clause loaded, each watch moved and each assignment.
func (e *Engine) genericKernel(budget effort.Ticks) {
	t, w := &e.trail, &e.watches
	limit := e.stats.Ticks + budget
	for t.head < t.size && e.stats.Ticks < limit && w.spilled == 0 && !e.conflict.found() {
		falsified := t.lits[t.head].Not()
		t.head++
		list := &w.lists[falsified]
		e.stats.Ticks += listTicks(list)
		if e.visitBinaries(falsified, w.pool[list.start:list.long]) && list.long < list.end {
			e.visitLongs(falsified, list)
		}
	}
}

// listTicks is the cost of reading a watch list: one, and one per 128 bytes.
func listTicks(list *watchList) effort.Ticks { return 1 + effort.Ticks((list.end-list.start)/32) }

// force makes l true for a reason, and reports false if that is a conflict.
func (e *Engine) force(l cnf.Lit, why reason) bool {
	t := &e.trail
	if t.values[l] == isFalse {
		e.conflict = conflict{l, why, t.level}
		return false
	}
	t.assign(l, t.level, why)
	e.stats.Ticks++
	return true
}

func (e *Engine) visitBinaries(falsified cnf.Lit, words []cnf.Lit) bool {
	values := e.trail.values
	for _, word := range words {
		if other := word &^ redundantBinary; values[other] != isTrue && !e.force(other, binaryReason(falsified)) {
			return false
		}
	}
	return true
}

func (e *Engine) visitLongs(falsified cnf.Lit, list *watchList) {
	w, values := &e.watches, e.trail.values
	longs := w.pool[list.long:list.end]
	unread, keep := longs, 0
	for len(unread) >= watchWords {
		blocker, ref := unread[0], clauseRef(unread[1])
		unread = unread[watchWords:]
		if values[blocker] != isTrue {
			e.stats.Ticks++
			clause := e.arena.words[ref.offset():]
			blocker = clause[headerWords] ^ clause[headerWords+1] ^ falsified
			if values[blocker] != isTrue {
				if at := findWatch(clause, values); at != 0 {
					e.moveWatch(clause, ref, falsified, at)
					continue
				}
				if ref != e.ignored && !e.force(blocker, reason(ref)) {
					longs[keep], longs[keep+1] = blocker, cnf.Lit(ref)
					keep += watchWords + copy(longs[keep+watchWords:], unread)
					break
				}
			}
		}
		longs[keep], longs[keep+1] = blocker, cnf.Lit(ref)
		keep += watchWords
	}
	list.end = list.long + uint32(keep)
}

// findWatch returns the index of an unwatched literal that is not false, or 0. It resumes where it last stopped, or a
// long clause could cost quadratic time. Gent, "Optimal Implementation of Watched Literals and More General
// Techniques".
func findWatch(clause []cnf.Lit, values []value) int {
	lits, scan := clause[headerWords:][:clause[sizeWord]], int(clause[scanWord])
	for at := scan; at < len(lits); at++ {
		if values[lits[at]] != isFalse {
			return at
		}
	}
	for at := firstUnwatched; at < scan; at++ {
		if values[lits[at]] != isFalse {
			return at
		}
	}
	return 0
}

// moveWatch watches the literal at an index instead of the falsified one.
func (e *Engine) moveWatch(clause []cnf.Lit, ref clauseRef, falsified cnf.Lit, at int) {
	w, lits := &e.watches, clause[headerWords:]
	other, fresh := lits[0]^lits[1]^falsified, lits[at]
	lits[0], lits[1], lits[at] = other, fresh, falsified
	clause[scanWord] = cnf.Lit(at)
	e.stats.Ticks++
	if list := &w.lists[fresh]; list.end < list.limit {
		w.pool[list.end], w.pool[list.end+1] = other, cnf.Lit(ref)
		list.end += watchWords
	} else {
		w.spills[w.spilled], w.spills[w.spilled+1] = fresh, cnf.Lit(ref)
		w.spilled += watchWords
	}
}
