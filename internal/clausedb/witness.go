package clausedb

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// A witness must work for all clauses that are live in the proof, not only for those of the database. It does if each
// of them follows from the irredundant clauses by propagation, once replaced variables take their representatives'
// images. That holds for the input until a variable is eliminated. Learnt clauses are deleted first.

// MayWitness reports whether clauses that are only redundant may be added: there is no proof, or that is reserved.
func (db *DB) MayWitness() bool { return db.proof == nil || db.proof.Reserved() }

// EndWitnesses lets the other workers commit their proof steps. MayWitness is false from then on, if there is a proof.
func (db *DB) EndWitnesses() { db.proof.EndReservation() }

// PrepareWitnesses drops the redundant clauses, and each lemma that is not a clause of the flushed database.
func (db *DB) PrepareWitnesses() {
	if db.proof == nil {
		return
	}
	irredundant := make(map[uint64]bool, db.irredundant)
	for r := range db.every {
		if db.Redundant(r) {
			db.discard(r)
		} else {
			irredundant[cnf.Fingerprint(db.Lits(r))] = true
		}
	}
	db.Meter.Scan(len(db.words))
	var internal []cnf.Lit
	db.proof.Retract(func(lemma []cnf.Lit) bool {
		internal = internal[:0]
		for _, external := range lemma {
			l, known := db.number(external)
			if !known {
				return false
			}
			internal = append(internal, l)
		}
		lits, satisfied := db.normalize(internal)
		return satisfied || irredundant[cnf.Fingerprint(lits)]
	})
}

// NoteSymmetry keeps a symmetry of the irredundant clauses, for local search.
func (db *DB) NoteSymmetry(p cnf.Permutation) {
	external := make(cnf.Permutation, len(p))
	for i, m := range p {
		external[i] = cnf.Move{From: db.varMap.External(m.From), To: db.varMap.External(m.To)}
	}
	db.symmetries = append(db.symmetries, external)
}

// Symmetries returns those that were noted, in external literals. The result never changes.
func (db *DB) Symmetries() []cnf.Permutation { return slices.Clip(db.symmetries) }

// Witness logs a lemma that is redundant by a substitution which also makes its first literal true. In each move, From
// takes the value that To had. None of their variables is replaced. The lemma stays in the proof.
func (db *DB) Witness(lemma []cnf.Lit, moves cnf.Permutation) {
	if db.proof == nil {
		return
	}
	pivot := lemma[0]
	var w proof.Witness
	move := func(from, to cnf.Lit) {
		// The witness is applied where the lemma is false, so its literals have known values.
		switch {
		case slices.Contains(lemma, to):
			w.True = append(w.True, db.varMap.External(from.Not()))
		case slices.Contains(lemma, to.Not()):
			w.True = append(w.True, db.varMap.External(from))
		default:
			w.Pairs = append(w.Pairs, db.varMap.External(from), db.varMap.External(to))
		}
	}
	images := map[cnf.Lit]cnf.Lit{pivot: pivot.Not(), pivot.Not(): pivot}
	for _, m := range moves {
		if m.From.Var() != pivot.Var() {
			move(m.From, m.To)
			images[m.From], images[m.From.Not()] = m.To, m.To.Not()
		}
	}
	for _, x := range db.changed {
		if to, moved := images[db.Representative(x.Pos())]; moved && db.flags[x]&replaced != 0 {
			move(x.Pos(), to)
		}
	}
	db.Meter.Visit(len(moves) + len(db.changed)/8)
	db.proof.AddWitnessed(lemma, w)
}
