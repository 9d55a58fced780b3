package cdcl

import (
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// Simplifiers that need every occurrence of a literal work on their own copy of the clauses. The engine hands them over
// and frees its memory, keeps only what it knows about variables, and later loads the result under new numbers.

// PropagateRoot returns to level 0, takes in all clauses that wait, and propagates. It reports false if the formula is
// refuted.
func (e *Engine) PropagateRoot() bool {
	e.endWarmUp()
	e.backtrack(0)
	for !e.refuted {
		switch {
		case !e.propagate():
			e.Refute()
		case e.adding():
			e.addNext()
		case e.importing():
			e.importNext()
		default:
			return true
		}
	}
	return false
}

// Units returns the literals that hold, after Settle.
func (e *Engine) Units() []cnf.Lit { return e.trail.assigned() }

// Words bounds the literals that Clauses yields, plus two for each clause.
func (e *Engine) Words() int {
	words := len(e.arena.words)
	for _, list := range e.watches.lists {
		words += 2 * int(list.long-list.start)
	}
	return words
}

// Clauses yields the clauses of two or more literals, binary ones first. Each slice lasts until the next is yielded.
func (e *Engine) Clauses() iter.Seq2[[]cnf.Lit, cnf.Header] { return e.clausesFrom(firstClause) }

// Redundant is Clauses without most of the long irredundant ones.
func (e *Engine) Redundant() iter.Seq2[[]cnf.Lit, cnf.Header] {
	return e.clausesFrom(e.reducer.firstRedundant)
}

// Fixed yields the literals that hold at level 0, whatever the level is.
func (e *Engine) Fixed() iter.Seq[cnf.Lit] {
	return func(yield func(cnf.Lit) bool) {
		for _, l := range e.trail.assigned() {
			if e.trail.levelOf(l) == 0 && !yield(l) {
				return
			}
		}
	}
}

func (e *Engine) clausesFrom(first clauseRef) iter.Seq2[[]cnf.Lit, cnf.Header] {
	return func(yield func([]cnf.Lit, cnf.Header) bool) {
		var pair [2]cnf.Lit
		for i := range e.watches.lists {
			l := cnf.Lit(i)
			for _, word := range e.watches.binaries(l) {
				pair = [2]cnf.Lit{l, word &^ redundantBinary}
				if l < pair[1] && !yield(pair[:], cnf.Header(0).With(cnf.RedundantFlag, word != pair[1])) {
					return
				}
			}
		}
		for ref := range e.arena.clausesFrom(first) {
			if header := e.arena.header(ref); !header.Has(garbageFlag) && !yield(e.arena.lits(ref), header) {
				return
			}
		}
	}
}

// Irredundant yields what is left of the formula under the values at level 0. Each slice lasts until the next is
// yielded.
func (e *Engine) Irredundant() iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		var open []cnf.Lit
	clauses:
		for clause, header := range e.Clauses() {
			if header.Redundant() {
				continue
			}
			open = open[:0]
			for _, l := range clause {
				switch e.trail.fixed(l) {
				case isTrue:
					continue clauses
				case unset:
					open = append(open, l)
				}
			}
			if !yield(slices.Clip(open)) {
				return
			}
		}
	}
}

// Unload drops all clauses, values, assumptions and preferences, after Settle. Until the next Load the engine can only
// be renumbered or refuted, and pass on offers.
func (e *Engine) Unload() {
	clear(e.trail.values)
	e.heap.refill(e.trail.values)
	e.queue.rewind()
	mem.Release(e.trail.values)
	mem.Release(e.trail.vars)
	mem.Release(e.trail.lits)
	mem.Release(e.arena.words)
	mem.Release(e.watches.lists)
	mem.Release(e.watches.pool)
	e.trail, e.arena, e.watches, e.recent = trail{}, arena{}, watches{}, recentClauses{}
	e.amender.unsortedEnd, e.assumptions.lits, e.preferences.lits = 0, nil, nil
	e.stats.Fixed, e.stats.Learnt, e.reducer.fixedSeen = 0, 0, 0
	e.phases.targetLength, e.phases.bestLength = 0, 0
	e.guidance.root = cnf.NoVar
}

// Free gives back the engine's memory. It is of no use afterwards.
func (e *Engine) Free() {
	e.Unload()
	e.Renumber(nil)
}

// Renumber gives an unloaded engine new variables. Each takes the scores and phases of the old one in its place in
// from. One that is cnf.NoVar there starts last in both orders.
func (e *Engine) Renumber(from []cnf.Var) {
	e.heap.renumber(from)
	e.queue.renumber(from)
	p := &e.phases
	p.saved, p.target, p.best = carry(p.saved, from, p.original), carry(p.target, from, unset), carry(p.best, from, unset)
}

// carry moves the entries of an array to their variables' new numbers.
func carry[T any](old []T, from []cnf.Var, initial T) []T {
	carried := mem.Make[T](len(from), len(from))
	for v, source := range from {
		carried[v] = initial
		if source != cnf.NoVar {
			carried[v] = old[source]
		}
	}
	mem.Release(old)
	return carried
}
