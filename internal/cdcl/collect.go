package cdcl

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Garbage collection takes clauses out of the arena and closes the gaps. It works at any level, on a fully propagated
// trail. It preserves the order of the clauses, the order of the watches, and every blocker.

// discard marks a clause as garbage. Nothing may propagate until it is unwatched or collected.
func (e *Engine) discard(ref clauseRef) {
	header := e.arena.header(ref)
	if header.Has(cnf.OwnedFlag) {
		e.proof.Delete(e.arena.lits(ref)...)
	} else {
		e.proof.Forget(e.arena.lits(ref), header)
	}
	if header.Has(cnf.RedundantFlag) {
		e.stats.Learnt--
	}
	e.arena.setHeader(ref, header|garbageFlag)
}

// removeFixed drops the clauses that are true at level 0 and the literals that are false there. It returns the first
// clause that it changed.
func (e *Engine) removeFixed() clauseRef {
	first := e.arena.end()
	isFixed := func(l cnf.Lit) bool { return e.trail.fixed(l) != unset }
	isFixedTrue := func(l cnf.Lit) bool { return e.trail.fixed(l) == isTrue }
	for ref := range e.arena.clausesFrom(firstClause) {
		lits := e.arena.lits(ref)
		if e.arena.header(ref).Has(garbageFlag) || !slices.ContainsFunc(lits, isFixed) {
			continue
		}
		first = min(first, ref)
		if slices.ContainsFunc(lits, isFixedTrue) {
			e.discard(ref)
		} else {
			e.strengthen(ref, isFixed)
		}
	}
	e.removeFixedBinaries()
	return first
}

// strengthen drops literals that are false at level 0. None of them is watched, or the clause would be true at level 0.
func (e *Engine) strengthen(ref clauseRef, drop func(cnf.Lit) bool) {
	r := &e.reducer
	r.before = append(r.before[:0], e.arena.lits(ref)...)
	e.arena.removeLiterals(ref, drop)
	lits, header := e.arena.lits(ref), e.arena.header(ref)
	// A clause that is never deleted from the proof needs no step: given the units, a checker propagates it as if it
	// were the shorter clause.
	if header.Has(cnf.OwnedFlag) {
		e.proof.Hint(r.before...)
		e.proof.Add(lits...)
		e.proof.Delete(r.before...)
	} else {
		e.proof.Restate(r.before, lits, header)
	}
	if len(lits) > 2 {
		return
	}
	e.arena.setHeader(ref, header&^cnf.OwnedFlag)
	e.discard(ref)
	e.attach(lits, header)
	for i, l := range lits {
		if a := &e.trail.vars[l.Var()]; e.trail.values[l] == isTrue && a.reason == reason(ref) {
			a.reason = binaryReason(lits[1-i])
		}
	}
}

// removeFixedBinaries drops the binary clauses on fixed variables, which are all true. They stay in the proof, since a
// binary clause has no header to say whether this worker may delete it.
func (e *Engine) removeFixedBinaries() {
	w := &e.watches
	for i := range w.lists {
		list := &w.lists[i]
		keep := list.long
		if e.trail.fixed(cnf.Lit(i)) == unset {
			for _, word := range slices.Backward(w.binaries(cnf.Lit(i))) {
				if e.trail.fixed(word&^redundantBinary) == unset {
					keep--
					w.pool[keep] = word
				}
			}
		}
		list.start = keep
	}
}

// collect compacts the arena. No garbage lies before from.
func (e *Engine) collect(from clauseRef) {
	a := &e.arena
	// Each clause's scan word temporarily holds its new clauseRef, or 0 if it is garbage.
	end, firstRedundant := from, clauseRef(0)
	for ref := range a.clausesFrom(from) {
		moved := clauseRef(0)
		if header := a.header(ref); !header.Has(garbageFlag) {
			moved = end
			end += span(len(a.lits(ref)))
			if firstRedundant == 0 && header.Has(cnf.RedundantFlag) {
				firstRedundant = moved
			}
		}
		a.words[ref.offset()+scanWord] = cnf.Lit(moved)
	}
	e.forwardWatches(from)
	for _, l := range e.trail.assigned() {
		if v := &e.trail.vars[l.Var()]; !v.reason.isBinary() && clauseRef(v.reason) >= from {
			v.reason = reason(a.words[clauseRef(v.reason).offset()+scanWord])
		}
	}
	for ref := range a.clausesFrom(from) {
		clause := a.words[ref.offset():][:headerWords+len(a.lits(ref))]
		if moved := clauseRef(clause[scanWord]); moved != 0 {
			clause[scanWord] = firstUnwatched
			copy(a.words[moved.offset():], clause)
		}
	}
	a.words = a.words[:end.offset()]
	e.reducer.firstRedundant = cmp.Or(firstRedundant, end)
	e.recent = recentClauses{}
	e.watches.defragment()
}

func (e *Engine) forwardWatches(from clauseRef) {
	pool, words := e.watches.pool, e.arena.words
	for i := range e.watches.lists {
		list := &e.watches.lists[i]
		keep := list.long
		for at := list.long; at < list.end; at += watchWords {
			ref := pool[at+1]
			if clauseRef(ref) >= from {
				ref = words[clauseRef(ref).offset()+scanWord]
			}
			pool[keep], pool[keep+1] = pool[at], ref
			keep += watchWords * min(uint32(ref), 1)
		}
		list.end = keep
	}
}
