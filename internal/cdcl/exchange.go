package cdcl

import (
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/proof"
)

// exchange holds the clauses on their way to and from other workers. The owner empties and fills it between slices.
type exchange struct {
	// Learnt clauses are exported up to this glue and size.
	maxGlue cnf.Glue
	maxSize int
	outbox  batch
	inbox   batch
	// open has the literals of an import that are not false at level 0, if some are.
	open []cnf.Lit
	// recorded has a copy of each learnt clause of up to recordedSize literals, for the learn callback.
	recorded     batch
	recordedSize int
	// usedFrom splits ImportedUsed by source.
	usedFrom [Sources]effort.Count
}

// A batch is a queue of clauses, each stored as size, header and literals.
type batch struct {
	words []cnf.Lit
	next  int
}

func (b *batch) push(clause []cnf.Lit, header cnf.Header) {
	b.words = append(append(b.words, cnf.Lit(len(clause)), cnf.Lit(header)), clause...)
}

func (b *batch) empty() bool { return len(b.words) == 0 }

// pop returns a slice that lasts until the next push.
func (b *batch) pop() ([]cnf.Lit, cnf.Header) {
	entry := b.words[b.next:]
	size := int(entry[0])
	b.next += 2 + size
	if b.next == len(b.words) {
		b.words, b.next = b.words[:0], 0
	}
	return entry[2 : 2+size], cnf.Header(entry[1])
}

// SetExportLimits makes the engine export its units, and the clauses that it learns up to a glue and a size. Until the
// first call it exports nothing. An exported clause is never deleted from the proof.
func (e *Engine) SetExportLimits(maxGlue cnf.Glue, maxSize int) {
	e.exchange.maxGlue, e.exchange.maxSize = maxGlue, maxSize
}

// Exports drains the clauses queued for export. The owner must commit the proof before it passes them on.
func (e *Engine) Exports() iter.Seq2[[]cnf.Lit, cnf.Glue] { return e.exchange.outbox.drained() }

func (b *batch) drained() iter.Seq2[[]cnf.Lit, cnf.Glue] {
	return func(yield func([]cnf.Lit, cnf.Glue) bool) {
		for !b.empty() {
			clause, header := b.pop()
			if !yield(clause, header.Glue()) {
				return
			}
		}
	}
}

// RecordLearnt makes the engine record the clauses that it learns up to a size.
func (e *Engine) RecordLearnt(size int) { e.exchange.recordedSize = size }

// RecordedLearnt drains the recorded clauses.
func (e *Engine) RecordedLearnt() iter.Seq2[[]cnf.Lit, cnf.Glue] {
	return e.exchange.recorded.drained()
}

// Export queues a clause for export if it is within the limits, and reports whether it did. The proof must hold it.
func (e *Engine) Export(clause []cnf.Lit, glue cnf.Glue) bool {
	x := &e.exchange
	if glue > x.maxGlue || len(clause) > x.maxSize {
		return false
	}
	lifetime := proof.Brief
	if len(clause) == 1 {
		lifetime = proof.Lasting
	}
	e.proof.Publish(clause, lifetime)
	x.outbox.push(clause, cnf.LearntHeader(glue))
	return true
}

// exportUnit logs and exports a unit that this engine derived.
func (e *Engine) exportUnit(l cnf.Lit) {
	unit := [1]cnf.Lit{l}
	e.proof.Add(unit[:]...)
	e.Export(unit[:], 0)
}

// noteFixed is called for each literal assigned at level 0. If propagation implied the literal, it is logged as a unit,
// so that its reason may be deleted.
func (e *Engine) noteFixed(l cnf.Lit) {
	e.stats.Fixed++
	if a := &e.trail.vars[l.Var()]; a.reason != noReason {
		e.hintReason(l, a.reason)
		a.reason = noReason
		e.exportUnit(l)
	}
}

// Import queues a copy of a clause for the next Run. The formula must imply it, the proof must hold it already, and no
// variable may occur in it twice.
func (e *Engine) Import(clause []cnf.Lit, glue cnf.Glue, from Source) {
	e.exchange.inbox.push(clause, importedHeader(glue, from))
}

// ImportMapped is Import for a clause in other variables. It reports false, and queues nothing, if internal lacks one.
func (e *Engine) ImportMapped(clause []cnf.Lit, internal func(cnf.Lit) (cnf.Lit, bool), glue cnf.Glue, from Source) bool {
	inbox := &e.exchange.inbox
	words := inbox.words
	words = append(words, cnf.Lit(len(clause)), cnf.Lit(importedHeader(glue, from)))
	for _, external := range clause {
		l, present := internal(external)
		if !present {
			return false
		}
		words = append(words, l)
	}
	inbox.words = words
	return true
}

// UsedFrom splits ImportedUsed by source.
func (e *Engine) UsedFrom() [Sources]effort.Count { return e.exchange.usedFrom }

func (e *Engine) importing() bool { return !e.exchange.inbox.empty() }

// attachTicks is the cost of storing a clause: one tick for the arena, and one for each of two watch lists.
const attachTicks = 3

// importNext imports one clause at the current level, without a restart, and propagates it.
func (e *Engine) importNext() {
	before := e.stats.Ticks
	e.importClause(e.exchange.inbox.pop())
	if !e.refuted {
		e.propagate()
	}
	e.stats.ImportTicks += e.stats.Ticks - before
}

func (e *Engine) importClause(clause []cnf.Lit, header cnf.Header) {
	t := &e.trail
	lits, anyFalse := clause, false
	for _, l := range clause {
		if t.fixed(l) == isTrue {
			return
		}
		anyFalse = anyFalse || t.fixed(l) == isFalse
	}
	if anyFalse {
		lits = slices.DeleteFunc(append(e.exchange.open[:0], clause...), func(l cnf.Lit) bool { return t.fixed(l) == isFalse })
		e.exchange.open = lits
	}
	if !e.proof.Import(clause) && header.Redundant() {
		return
	}
	e.proof.Restate(clause, lits, header)
	if header.Redundant() {
		e.stats.Imported++
	}
	e.stats.Ticks += attachTicks
	switch len(lits) {
	case 0:
		e.Refute()
	case 1:
		e.addUnit(lits[0])
	default:
		e.chooseWatches(lits)
		why := e.attach(lits, header.WithGlue(min(header.Glue(), cnf.Glue(len(lits)-1))))
		if t.values[lits[1]] == isFalse {
			e.repair(lits[0], t.levelOf(lits[1]), why)
		}
	}
}
