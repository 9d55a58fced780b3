package clauses

import "github.com/psat-solver/psat/internal/cnf"

// An Annex logs steps on variables that only the proof has. It speaks in names.
type Annex struct{ store *Store }

// InAnnex runs work, which must not change the store. Like NewVar, it is only for the maker
// of the common formula.
func (s *Store) InAnnex(work func(Annex)) {
	s.proof.Rename(nil)
	defer s.proof.Rename(s.names)
	work(Annex{s})
}

// Name returns the name of one of the store's literals.
func (a Annex) Name(l cnf.Lit) cnf.Lit { return a.store.names.Outer(l) }

// Room is how many more names Fresh can give.
func (a Annex) Room() int {
	if a.store.reserved {
		return 0
	}
	return a.store.room() + a.store.gap.Len()
}

// Fresh returns a name that no step has used. It is above the input's, unless the input's
// numbers reach so high that a gap among them has more room.
func (a Annex) Fresh() cnf.Lit {
	next := &a.store.unnamed
	if a.store.gap.Len() > a.store.room() {
		next = &a.store.gap.From
	}
	*next++
	return (*next - 1).Pos()
}

// Add logs a clause that follows by propagation, or is a RAT on its first literal.
func (a Annex) Add(lits ...cnf.Lit) { a.store.proof.Add(lits...) }

// Delete takes a clause of Add out again.
func (a Annex) Delete(lits ...cnf.Lit) { a.store.proof.Delete(lits...) }
