package cdcl

import "github.com/psat-solver/psat/internal/cnf"

// A clause that arrives in mid-search, or that meets a literal assigned below the current level, may disagree with the
// trail. This file repairs the trail for one clause, undoing as little as it can. Imports and partial backtracking
// share it. The cases are those of section 5.3.1 of the thesis cited in amend.go.

func (e *Engine) watch(ref clauseRef) {
	lits := e.arena.lits(ref)
	e.watches.addLong(lits[0], lits[1], ref)
	e.watches.addLong(lits[1], lits[0], ref)
}

func (e *Engine) unwatch(ref clauseRef) {
	lits := e.arena.lits(ref)
	e.watches.removeLong(lits[0], ref)
	e.watches.removeLong(lits[1], ref)
}

// attach stores a clause of two or more literals and watches the first two. It returns the clause as the reason of the
// first.
func (e *Engine) attach(lits []cnf.Lit, header cnf.Header) reason {
	if len(lits) == 2 {
		e.watches.addBinary(lits[0], binaryWord(lits[1], header))
		e.watches.addBinary(lits[1], binaryWord(lits[0], header))
		return binaryReason(lits[1])
	}
	if header.Has(cnf.RedundantFlag) {
		e.stats.Learnt++
	}
	ref := e.arena.add(lits, header)
	e.watch(ref)
	return reason(ref)
}

// chooseWatches moves the two best watches to the front: true literals, lowest level first; then unassigned ones; then
// false ones, highest level first.
func (e *Engine) chooseWatches(lits []cnf.Lit) {
	merit := func(l cnf.Lit) int64 {
		switch e.trail.values[l] {
		case isTrue:
			return 3<<32 - int64(e.trail.levelOf(l))
		case isFalse:
			return int64(e.trail.levelOf(l))
		}
		return 1 << 32
	}
	for front := range firstUnwatched {
		best, bestMerit := front, merit(lits[front])
		for i := front + 1; i < len(lits); i++ {
			if m := merit(lits[i]); m > bestMerit {
				best, bestMerit = i, m
			}
		}
		lits[front], lits[best] = lits[best], lits[front]
	}
}

// repair makes the trail agree with a clause that implies l at level: its other literals are false, and the highest of
// them is at that level.
func (e *Engine) repair(l cnf.Lit, level Level, why reason) {
	t := &e.trail
	switch v, at := t.values[l], t.levelOf(l); {
	case v == unset:
	case at > level:
		// The clause should have implied l before l got its present value.
		if v == isTrue {
			e.stats.WrongLevels++
		} else {
			e.stats.SpuriousConflicts++
		}
		e.backtrack(at - 1)
	case v == isTrue:
		return
	default:
		// A standard conflict. Only the lowest conflict matters: its analysis undoes the others.
		if !e.conflict.found() || level < e.conflict.level {
			e.conflict = conflict{l, why, level}
		}
		return
	}
	e.imply(l, level, why)
}

// imply assigns l at a level that may be below the current one.
func (e *Engine) imply(l cnf.Lit, level Level, why reason) {
	t, a := &e.trail, &e.amender
	t.assign(l, level, why)
	if level == 0 {
		e.noteFixed(l)
	}
	if level < t.level {
		e.stats.UnusualImplications++
		a.unsortedEnd = t.size
	} else if !a.active() && !a.running {
		return
	}
	for ; t.head < t.size; t.head++ {
		a.push(t, t.lits[t.head])
	}
}

// addUnit assigns l at level 0, without a restart. The proof must hold l already.
func (e *Engine) addUnit(l cnf.Lit) {
	switch e.trail.fixed(l) {
	case isFalse:
		e.Refute()
	case unset:
		e.repair(l, 0, noReason)
	}
}
