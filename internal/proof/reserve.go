package proof

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A witness must work for every clause that is live in the proof, and learnt clauses have no symmetry. So the
// preprocessing worker reserves the output until it has broken symmetries. The other workers keep their steps back
// meanwhile, and it takes back its own lemmas.
//
// The others' steps rest on input clauses, which are never deleted. So they are valid wherever they are appended.

// A ledger lists the steps that were logged under a reservation, in external literals.
type ledger struct{ added, deleted cnf.Formula }

// Reserve keeps all other buffers from committing, unless they refute the formula. It must come before any step.
func (b *Buffer) Reserve() {
	if b != nil {
		b.ledger = new(ledger)
		b.output.reserved.Store(true)
	}
}

// Reserved reports whether the buffer has the reservation, and so may log witnesses.
func (b *Buffer) Reserved() bool { return b != nil && b.ledger != nil }

// EndReservation does nothing unless the buffer is Reserved.
func (b *Buffer) EndReservation() {
	if b.Reserved() {
		// A failure stays with the buffer, for its owner to find.
		_ = b.Commit()
		b.ledger = nil
		b.output.reserved.Store(false)
	}
}

// Retract deletes each live lemma of a Reserved buffer that is no unit, unless keep wants it. keep is given external
// literals.
func (b *Buffer) Retract(keep func([]cnf.Lit) bool) {
	steps, varMap := b.ledger, b.varMap
	b.ledger, b.varMap = new(ledger), nil
	keyOf := func(clause []cnf.Lit) string {
		return string(cnf.AppendClause(nil, slices.Sorted(slices.Values(clause)), nil))
	}
	gone := make(map[string]int)
	for clause := range steps.deleted.Clauses() {
		gone[keyOf(clause)]++
	}
	kept := new(ledger)
	for clause := range steps.added.Clauses() {
		switch key := keyOf(clause); {
		case gone[key] > 0:
			gone[key]--
		case len(clause) < 2 || keep(clause):
			kept.added.Add(clause...)
		default:
			b.Delete(clause...)
		}
	}
	b.ledger, b.varMap = kept, varMap
}
