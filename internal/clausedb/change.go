package clausedb

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// This file changes clauses and logs each change. A clause is deleted from the proof only if it has three or more
// literals, this worker logged it, and it is neither shared nor on the extension stack.

// Add adds an irredundant clause. It must follow by propagation, or be a RAT on its first literal.
func (db *DB) Add(lits ...cnf.Lit) { db.derive(lits, 0) }

// AddResolvent is Add for the resolvent of two clauses.
func (db *DB) AddResolvent(lits []cnf.Lit, antecedents [2]Ref) { db.derive(lits, 0, antecedents[:]...) }

// Learn adds a redundant clause that follows by propagation.
func (db *DB) Learn(lits ...cnf.Lit) {
	header := cnf.RedundantFlag
	if len(lits) > 2 {
		header = cnf.LearntHeader(cnf.Glue(len(lits)))
	}
	db.derive(lits, header)
}

// Lemma logs a clause that only the proof needs.
func (db *DB) Lemma(lits ...cnf.Lit) { db.proof.Add(lits...) }

// DropLemma deletes a Lemma from the proof, unless it is a unit.
func (db *DB) DropLemma(lits ...cnf.Lit) {
	if len(lits) > 1 {
		db.proof.Delete(lits...)
	}
}

// SideProof returns a buffer for steps that rest on clauses for which StaysInProof holds, and on the units and
// equivalences so far. Any goroutine may fork it.
func (db *DB) SideProof() *proof.Buffer {
	// A failure stays with the buffer, for its owner to find.
	_ = db.proof.Commit()
	return db.proof.Fork()
}

// Proving reports whether a proof is being written.
func (db *DB) Proving() bool { return db.proof != nil }

// derive may be given the clauses that the new one follows from, as hints: first the one that ends up false.
func (db *DB) derive(given []cnf.Lit, header cnf.Header, from ...Ref) {
	lits, satisfied := db.normalize(given)
	if !satisfied {
		if len(lits) > 1 {
			db.hint(from)
			db.proof.Add(lits...)
		}
		db.insert(lits, header.With(cnf.OwnedFlag, len(lits) > 2))
	}
}

// hint names clauses for the next lemma, and the equivalences by which it has replaced their variables.
func (db *DB) hint(from []Ref) {
	if !db.proof.Checked() {
		return
	}
	for _, r := range from {
		db.proof.Hint(db.Lits(r)...)
	}
	for _, r := range from {
		for _, l := range db.Lits(r) {
			if other := db.Representative(l); other != l {
				db.proof.Hint(l.Not(), other)
			}
		}
	}
}

// insert stores a normalised clause, which must be in the proof already. It logs only a unit or the empty clause.
func (db *DB) insert(lits []cnf.Lit, header cnf.Header) {
	switch len(lits) {
	case 0:
		db.Refute()
	case 1:
		db.Fix(lits[0])
	default:
		if r := db.place(lits, header); db.connected && !header.Redundant() {
			db.link(r)
		} else {
			for _, l := range lits {
				db.flags[l.Var()] |= flags(Subsumable)
			}
		}
	}
}

// Refute records that the empty clause follows by propagation.
func (db *DB) Refute() {
	db.refuted = true
	db.proof.Add()
}

func (db *DB) export(clause []cnf.Lit, glue cnf.Glue) {
	if db.owner != nil {
		db.owner.Export(clause, glue)
	}
}

// Remove drops a clause that is redundant, or that other irredundant ones imply.
func (db *DB) Remove(r Ref) {
	if db.header(r).Owned() {
		db.proof.Delete(db.Lits(r)...)
	} else {
		db.proof.Forget(db.Lits(r), db.header(r))
	}
	db.discard(r)
}

func (db *DB) discard(r Ref) {
	if db.connected && !db.Redundant(r) {
		db.unlink(r)
	}
	db.words[r] |= garbageFlag
	db.garbage += prefixWords + db.Size(r)
}

// Promote makes a redundant clause irredundant.
func (db *DB) Promote(r Ref) {
	db.words[r+headerWord] = cnf.Lit(db.header(r) & cnf.OwnedFlag)
	db.link(r)
}

// Strengthen replaces a clause by a subset of its literals, which must follow by propagation. It returns the new
// clause, or false if that was satisfied or too short to store.
func (db *DB) Strengthen(r Ref, lits []cnf.Lit) (Ref, bool) {
	end := len(db.words)
	db.derive(lits, db.header(r))
	db.Remove(r)
	return Ref(end), len(db.words) > end
}

// weaken moves an irredundant clause to the extension stack. In a model of the other clauses that falsifies it,
// flipping the witness may falsify only clauses that are weakened with it. The clause stays in the proof, for Restore.
func (db *DB) weaken(r Ref, witness cnf.Lit) {
	db.stack.Push(db.varMap, witness, db.Lits(r))
	db.discard(r)
}

// Block weakens a clause that is blocked on the witness. The witness's variable stays active.
func (db *DB) Block(r Ref, witness cnf.Lit) {
	db.witnesses = true
	db.weaken(r, witness)
}

// Eliminate weakens all clauses of x and drops x. The other clauses must imply their resolvents on x. Like Block, it
// needs complete occurrence lists, so there must have been no Merge since the last Flush.
func (db *DB) Eliminate(x cnf.Var) {
	for _, l := range [...]cnf.Lit{x.Pos(), x.Neg()} {
		for _, r := range db.Occurrences(l) {
			db.weaken(r, l)
		}
	}
	db.flags[x] |= dropped
	db.dirty = true
}

// An Extension logs proof steps over extension variables, which only the proof has. All its literals are external.
type Extension struct{ db *DB }

// WithExtension runs work, which must not change the database. Only the preprocessing worker may call it.
func (db *DB) WithExtension(work func(Extension)) {
	db.proof.SetVarMap(nil)
	defer db.proof.SetVarMap(db.varMap)
	work(Extension{db})
}

// External returns the external literal for one of the database's literals.
func (e Extension) External(l cnf.Lit) cnf.Lit { return e.db.varMap.External(l) }

// Room is how many more variables NewVar can give.
func (e Extension) Room() int {
	if e.db.reserved {
		return 0
	}
	return e.db.room() + e.db.gap.Len()
}

// NewLit returns the positive literal of a variable that no step has used. The variable is above those of the input,
// unless a gap among the input's numbers has more room.
func (e Extension) NewLit() cnf.Lit {
	next := &e.db.nextExternal
	if e.db.gap.Len() > e.db.room() {
		next = &e.db.gap.From
	}
	*next++
	return (*next - 1).Pos()
}

// Add logs a clause that follows by propagation, or is a RAT on its first literal.
func (e Extension) Add(lits ...cnf.Lit) { e.db.proof.Add(lits...) }

// Delete logs the deletion of a clause that Add has logged.
func (e Extension) Delete(lits ...cnf.Lit) { e.db.proof.Delete(lits...) }
