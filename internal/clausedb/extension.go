package clausedb

import "github.com/psat-solver/psat/internal/cnf"

// An Extension logs steps on variables that only the proof has. It speaks in names.
type Extension struct{ db *DB }

// WithExtension runs work, which must not change the store. Like NewVar, it is only for the maker of the common
// formula.
func (s *DB) WithExtension(work func(Extension)) {
	s.proof.SetVarMap(nil)
	defer s.proof.SetVarMap(s.varMap)
	work(Extension{s})
}

// External returns the name of one of the store's literals.
func (a Extension) External(l cnf.Lit) cnf.Lit { return a.db.varMap.External(l) }

// Room is how many more names Fresh can give.
func (a Extension) Room() int {
	if a.db.reserved {
		return 0
	}
	return a.db.room() + a.db.gap.Len()
}

// NewVar returns a name that no step has used. It is above the input's, unless the input's numbers reach so high that a
// gap among them has more room.
func (a Extension) NewVar() cnf.Lit {
	next := &a.db.nextExternal
	if a.db.gap.Len() > a.db.room() {
		next = &a.db.gap.From
	}
	*next++
	return (*next - 1).Pos()
}

// Add logs a clause that follows by propagation, or is a RAT on its first literal.
func (a Extension) Add(lits ...cnf.Lit) { a.db.proof.Add(lits...) }

// Delete takes a clause of Add out again.
func (a Extension) Delete(lits ...cnf.Lit) { a.db.proof.Delete(lits...) }
