package clausedb

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// This file changes clauses and logs each change. A clause leaves the proof only if it has three or more literals, this
// worker logged it, and it is neither shared nor on the stack.

// Add adds an irredundant clause. It must follow by propagation, or be a RAT on its first literal.
func (s *DB) Add(lits ...cnf.Lit) { s.derive(lits, 0) }

// Learn adds a redundant clause that follows by propagation.
func (s *DB) Learn(lits ...cnf.Lit) {
	header := cnf.RedundantFlag
	if len(lits) > 2 {
		header = cnf.LearntHeader(cnf.Glue(len(lits)))
	}
	s.derive(lits, header)
}

// Lemma logs a clause that only the proof needs.
func (s *DB) Lemma(lits ...cnf.Lit) { s.proof.Add(lits...) }

// DropLemma takes a Lemma out of the proof again.
func (s *DB) DropLemma(lits ...cnf.Lit) {
	if len(lits) > 1 {
		s.proof.Delete(lits...)
	}
}

// SideProof returns a buffer for steps that rest on Lasting clauses, and on the units and equivalences so far. Any
// goroutine may fork it.
func (s *DB) SideProof() *proof.Buffer {
	// A failure stays with the buffer, for its owner to find.
	_ = s.proof.Commit()
	return s.proof.Fork()
}

// Proving reports whether lemmas go anywhere.
func (s *DB) Proving() bool { return s.proof != nil }

func (s *DB) derive(given []cnf.Lit, header cnf.Header) {
	lits, satisfied := s.normalize(given)
	if !satisfied {
		if len(lits) > 1 {
			s.proof.Add(lits...)
		}
		s.insert(lits, header.With(cnf.OwnedFlag, len(lits) > 2))
	}
}

// insert stores a normalized clause. The proof has it, unless it is too short to store.
func (s *DB) insert(lits []cnf.Lit, header cnf.Header) {
	switch len(lits) {
	case 0:
		s.Refute()
	case 1:
		s.Fix(lits[0])
	default:
		if r := s.place(lits, header); s.connected && !header.Redundant() {
			s.link(r)
		} else {
			for _, l := range lits {
				s.flags[l.Var()] |= flags(Grown)
			}
		}
	}
}

// Refute records that the empty clause follows by propagation.
func (s *DB) Refute() {
	s.refuted = true
	s.proof.Add()
}

func (s *DB) export(clause []cnf.Lit, glue cnf.Glue) {
	if s.owner != nil {
		s.owner.Export(clause, glue)
	}
}

// Remove drops a clause that is redundant, or that other irredundant ones imply.
func (s *DB) Remove(r Ref) {
	if s.header(r).Owned() {
		s.proof.Delete(s.Lits(r)...)
	}
	s.discard(r)
}

func (s *DB) discard(r Ref) {
	if s.connected && !s.Redundant(r) {
		s.unlink(r)
	}
	s.words[r] |= garbageFlag
	s.garbage += prefixWords + s.Size(r)
}

// Promote makes a redundant clause irredundant.
func (s *DB) Promote(r Ref) {
	s.words[r+headerWord] = cnf.Lit(s.header(r) & cnf.OwnedFlag)
	s.link(r)
}

// Strengthen replaces a clause by some of its literals, which must follow by propagation. It returns the new clause, or
// false if that is not stored.
func (s *DB) Strengthen(r Ref, lits []cnf.Lit) (Ref, bool) {
	end := len(s.words)
	s.derive(lits, s.header(r))
	s.Remove(r)
	return Ref(end), len(s.words) > end
}

// weaken moves an irredundant clause to the stack. In a model of the other clauses that leaves it false, flipping the
// witness must falsify none of them, or none that is not suspended with it. It stays in the proof, for Restore.
func (s *DB) weaken(r Ref, witness cnf.Lit) {
	s.stack.Push(s.varMap, witness, s.Lits(r))
	s.discard(r)
}

// Block suspends a clause that is blocked on the witness, whose variable stays.
func (s *DB) Block(r Ref, witness cnf.Lit) {
	s.witnesses = true
	s.weaken(r, witness)
}

// Eliminate suspends all clauses of x and retires it. The formula must imply their resolvents on x without them. Like
// Block, it needs every occurrence in the lists: there may have been no Equate since Settle.
func (s *DB) Eliminate(x cnf.Var) {
	for _, l := range [...]cnf.Lit{x.Pos(), x.Neg()} {
		for _, r := range s.Occurrences(l) {
			s.weaken(r, l)
		}
	}
	s.flags[x] |= dropped
	s.dirty = true
}
